package slic

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// A Port is one telephone socket: a line-interface chip and its codec. It
// carries only what the copper pair does. Hook, recall, digits, cadences and
// caller display are all worked out above it, the same way for every driver.
//
// One goroutine calls Read and Write in turn, once each per 10 ms frame, and
// neither may allocate. After an error the port is closed and opened again.
type Port interface {
	// Read waits for the port's clock to complete the next frame.
	Read(*Sense) error
	// Write applies a frame to the line without waiting for it to be played.
	Write(*Drive) error
	// EchoDelay is the shortest time in which a written sample can return
	// as echo. Samples are numbered from the first frame in each direction,
	// so an echo of one Write that arrives in the next Read has 10 ms.
	EchoDelay() time.Duration
	// Close stops any ringing and leaves the line safe.
	Close() error
}

// Feed is the DC supply to the line.
type Feed uint8

// The values are also those of the simulated line's wire format.
const (
	FeedNone Feed = iota
	FeedNormal
	FeedReversed
)

// Drive is what the adapter puts on the line for one frame. Sound must pass
// whether or not the telephone is off-hook, since caller display needs it. A
// port that cannot do all of this says so, as a [Limiter].
type Drive struct {
	Feed    Feed
	Ringing bool
	Sound   dsp.Frame
}

// Sense is what the port found on the line during one frame.
type Sense struct {
	// Loop has bit n set when loop current flowed during millisecond n,
	// before any debouncing.
	Loop  uint16
	Sound dsp.Frame
}

// LoopClosed is [Sense.Loop] for a whole frame off-hook.
const LoopClosed = 1<<10 - 1
