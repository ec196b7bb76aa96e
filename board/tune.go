package board

import (
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

// heapGrowth is the percentage by which the heap may grow between collections.
// Go's own 100 lets even the smallest heap reach 4 MB.
const heapGrowth = 25

const (
	// startingTime is ample for reading the configuration and opening the ports.
	startingTime = time.Second
	// tidyInterval is just short of the two minutes after which Go would collect
	// anyway, but keep much of the memory.
	tidyInterval = 110 * time.Second
)

// tune fits Go's runtime to a small box that has other work to do. The usual
// environment variables still have the last word.
func tune() {
	// Nothing that the adapter does keeps a core busy, and with a second one
	// the scheduler wakes a thread for every frame, which doubles a call's cost.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	go staySmall()
}

// staySmall waits for the start, so that no collection delays the first REGISTER.
func staySmall() {
	time.Sleep(startingTime)
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(heapGrowth)
	}
	debug.FreeOSMemory()
	for range time.Tick(tidyInterval) {
		debug.FreeOSMemory()
	}
}
