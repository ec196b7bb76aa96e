package ag1171

import (
	"sync"
	"sync/atomic"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/slic/internal/hooklog"
)

const (
	// persistence is how long SHK must keep a level to be believed, ringing or
	// not (3.4). Both edges are late by it, so a pulse keeps its length.
	persistence = 10 * time.Millisecond

	edgeTimeout = 100 * time.Millisecond // bounds the wait to close, and to notice ringing
	pollTime    = 2 * time.Millisecond   // for a pin that has no interrupt
	closeLook   = time.Millisecond       // while a level is on trial, or may be a ring trip
)

// A timedPin also gives its edges, oldest first, as the kernel timed them. With
// one, no pulse is lost while the process is held up.
type timedPin interface {
	NextEdge() (to gpio.Level, at time.Time, ok bool)
}

// A hookWatch notes when SHK changes.
type hookWatch struct {
	pin      gpio.PinIn
	log      *hooklog.Log
	ringing  atomic.Bool
	stopping atomic.Bool
	watching sync.WaitGroup

	mu       sync.Mutex
	believed gpio.Level
	differed time.Time // since when SHK has been otherwise, or zero
	deaf     time.Time // until when it means nothing
}

func watchHook(pin gpio.PinIn) (*hookWatch, error) {
	// With a pull-down, a loose wire is on-hook. Not every pin has one.
	interrupts := pin.In(gpio.PullDown, gpio.BothEdges) == nil || pin.In(gpio.PullNoChange, gpio.BothEdges) == nil
	if !interrupts {
		if err := pin.In(gpio.PullNoChange, gpio.NoEdge); err != nil {
			return nil, pinError("SHK", err)
		}
	}
	w := &hookWatch{pin: pin, log: hooklog.New()}
	w.watching.Go(func() { w.watch(interrupts) })
	return w, nil
}

func (w *hookWatch) watch(interrupts bool) {
	for !w.stopping.Load() {
		switch {
		case w.look() || w.ringing.Load():
			time.Sleep(closeLook)
		case !interrupts || !w.pin.WaitForEdge(edgeTimeout):
			time.Sleep(pollTime) // a wait that fails at once must not make this loop spin
		}
	}
}

func (w *hookWatch) stop() {
	w.stopping.Store(true)
	w.watching.Wait()
}

// ignoreFor keeps the hook as it is for a time.
func (w *hookWatch) ignoreFor(d time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.deaf = time.Now().Add(d)
}

// look reads SHK, and reports whether it is at a level that is not yet believed.
func (w *hookWatch) look() (onTrial bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if pin, timed := w.pin.(timedPin); timed {
		for to, at, ok := pin.NextEdge(); ok; to, at, ok = pin.NextEdge() {
			w.see(!to, at)
			w.see(to, at)
		}
	}
	now := time.Now() // first, or a hold-up here would pass for persistence
	level := w.pin.Read()
	w.see(level, now)
	return level != w.believed
}

// see takes the level that SHK had at a time.
func (w *hookWatch) see(level gpio.Level, at time.Time) {
	switch {
	case level == w.believed || at.Before(w.deaf):
		w.differed = time.Time{}
	case w.differed.IsZero():
		w.differed = at
	case at.Sub(w.differed) >= persistence:
		w.log.Record(level == gpio.High, w.differed.Add(persistence))
		w.believed, w.differed = level, time.Time{}
	}
}

// nextFrame returns the loop during the next 10 ms.
func (w *hookWatch) nextFrame() uint16 {
	w.look() // in case an edge was lost
	return w.log.Frame()
}
