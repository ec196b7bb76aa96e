package proslic

import (
	"context"
	"time"

	"github.com/nga-t/ngata/slic"
)

// A Link is one line's use of a bus. It remembers its first error and then
// does nothing, so that a sequence reads like the data sheet and is checked
// once, and no step runs after one that failed.
type Link struct {
	Bus     *Bus
	Address int
	err     error
	faults  chan<- slic.Fault
}

// Send sends whole frames, uninterrupted.
func (l *Link) Send(data ...byte) {
	if l.err == nil {
		_, l.err = l.Bus.transfer(data, false)
	}
}

// Ask sends a frame that ends in padding, and returns what the chip put in the
// last byte of that, or zero after an error.
func (l *Link) Ask(data ...byte) (reply byte) {
	if l.err == nil {
		reply, l.err = l.Bus.transfer(data, true)
	}
	return reply
}

// Report tells of trouble that does not end the sequence.
func (l *Link) Report(fault slic.Fault) {
	if l.err == nil {
		report(l.faults, fault)
	}
}

func report(to chan<- slic.Fault, fault slic.Fault) {
	select {
	case to <- fault:
	default:
	}
}

// Sleep waits between steps.
func (l *Link) Sleep(ctx context.Context, d time.Duration) {
	if l.err == nil {
		l.err = sleep(ctx, d)
	}
}

// Await asks done at intervals, and reports whether it came true in time.
func (l *Link) Await(ctx context.Context, limit time.Duration, done func() bool) bool {
	interval := min(limit/50, 10*time.Millisecond)
	deadline := time.Now().Add(limit)
	for l.err == nil {
		// Read the clock first, so that a stalled process gets a last look.
		late := time.Now().After(deadline)
		if done() {
			return l.err == nil
		}
		if late {
			break
		}
		l.Sleep(ctx, interval)
	}
	return false
}

// Fail ends the sequence, unless an earlier error has.
func (l *Link) Fail(err error) {
	if l.err == nil {
		l.err = err
	}
}

// Failed reports whether the sequence has ended.
func (l *Link) Failed() bool { return l.err != nil }

// Finish returns the sequence's error, and readies the link for another.
func (l *Link) Finish() error {
	err := l.err
	l.err = nil
	return err
}
