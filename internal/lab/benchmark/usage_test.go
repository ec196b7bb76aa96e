//go:build bench

package benchmark

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/internal/lab/interop"
)

// A program is ngata or baresip, running.
type program struct {
	*interop.Process
	x       *exchange
	startUp time.Duration // until its first REGISTER arrived
}

// start waits until each of the program's lines has sent its REGISTER.
func (x *exchange) start(lines int, name, path string, args ...string) program {
	x.Helper()
	began := time.Now()
	p := program{Process: x.Start(name, path, args...), x: x}
	p.startUp = x.registered().Sub(began)
	for range lines - 1 {
		x.registered()
	}
	return p
}

// A load is what a program took of the machine over some time.
type load struct {
	cpu      float64 // per cent of one core, in user and kernel mode
	switches float64 // of context, each second
}

func (p program) loadOver(d time.Duration) load {
	began, cpu, switches := time.Now(), p.cpuTime(), p.switches()
	time.Sleep(d)
	seconds := time.Since(began).Seconds()
	return load{100 * (p.cpuTime() - cpu).Seconds() / seconds, (p.switches() - switches) / seconds}
}

func (p program) cpuTime() time.Duration {
	const schedulerClock = 2 // see clock_getcpuclockid(3)
	var spent unix.Timespec
	p.x.Check(unix.ClockGettime(int32(^p.PID()<<3|schedulerClock), &spent))
	return time.Duration(spent.Nano())
}

func (p program) switches() (total float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.PID()))
	for _, status := range threads {
		total += p.field(status, "voluntary_ctxt_switches") + p.field(status, "nonvoluntary_ctxt_switches")
	}
	return total
}

// memory returns a field of /proc/PID/status, such as VmRSS, in MB.
func (p program) memory(name string) float64 {
	return p.field(fmt.Sprintf("/proc/%d/status", p.PID()), name) * 1024 / 1e6
}

func (p program) field(file, name string) (value float64) {
	text, err := os.ReadFile(file)
	p.x.Check(err)
	_, rest, _ := strings.Cut(string(text), "\n"+name+":")
	_, err = fmt.Sscan(rest, &value)
	p.x.Check(err)
	return value
}

// librarySize returns the size of the program and all that it has mapped, in MB.
func (p program) librarySize() (size float64) {
	maps, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", p.PID()))
	p.x.Check(err)
	seen := map[string]bool{}
	for _, word := range strings.Fields(string(maps)) {
		if info, err := os.Stat(word); err == nil && filepath.IsAbs(word) && !seen[word] {
			seen[word] = true
			size += float64(info.Size()) / 1e6
		}
	}
	return size
}
