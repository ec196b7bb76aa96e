package slictest

import (
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

const (
	ms = time.Millisecond
	// lag is the longest that a port may take to pass on a change, either way.
	lag = 50 * ms
)

// A bench is both ends of a port: the audio loop and the telephone.
type bench struct {
	*testing.T
	port  slic.Port
	drive slic.Drive
	sense slic.Sense
	// fine is whether the port has ever placed a change of loop within a frame.
	fine bool

	loop   string // what the telephone does in the coming ms; the last stays
	says   dsp.Frame
	echoes bool
	finds  slic.Drive
}

func (b *bench) Exchange(d *slic.Drive, s *slic.Sense) {
	if b.finds, s.Sound = *d, b.says; b.echoes {
		s.Sound = d.Sound
	}
	for n := range 10 {
		s.Loop |= uint16(b.loop[0]-'0') << n
		b.loop = b.loop[min(1, len(b.loop)-1):]
	}
}

// run passes frames, and calls each between Read and Write.
func (b *bench) run(d time.Duration, each func()) {
	b.Helper()
	for range d / dsp.FrameTime {
		if err := b.port.Read(&b.sense); err != nil {
			b.Fatal(err)
		}
		b.fine = b.fine || b.sense.Loop != 0 && b.sense.Loop != slic.LoopClosed
		if each != nil {
			each()
		}
		if err := b.port.Write(&b.drive); err != nil {
			b.Fatal(err)
		}
	}
}

// holds checks that something comes true within lag, and stays so.
func (b *bench) holds(what string, condition func() bool) {
	b.Helper()
	b.run(lag, nil)
	b.run(300*ms, func() {
		if !condition() {
			b.Fatalf("not so: %s (feed %d, ringing %v, loop %#x)", what, b.finds.Feed, b.finds.Ringing, b.sense.Loop)
		}
	})
}

// line returns a Line for the port.
func (b *bench) line() *slic.Line {
	line := slic.NewLine(slic.Timing{})
	line.Suit(b.port)
	return line
}

// decode puts a Line on the port for a time, and returns its events.
func (b *bench) decode(line *slic.Line, d time.Duration) (events []slic.Event) {
	b.Helper()
	b.run(d, func() {
		events = append(events, line.Sense(b.sense.Loop)...)
		line.Drive(&b.drive)
	})
	return events
}

// lacks reports whether the port has declared a limit, and so is excused.
func (b *bench) lacks(limit slic.Limits) bool { return slic.LimitsOf(b.port)&limit != 0 }

// feed is what the telephone should find.
func (b *bench) feed() slic.Feed {
	if b.lacks(slic.NoPolarity) && b.drive.Feed == slic.FeedReversed {
		return slic.FeedNormal
	}
	return b.drive.Feed
}

// carriesSound reports whether sound should pass, with the line as it now is.
func (b *bench) carriesSound() bool {
	return b.loop == "1" || !b.lacks(slic.NoOnHookSound) && (!b.lacks(slic.NoReversedSound) || b.drive.Feed != slic.FeedReversed)
}

// alike reports whether a frame has passed with no more harm than G.711 does.
func alike(got, sent dsp.Frame) bool {
	for i := range sent {
		if want := int(sent[i]); max(int(got[i])-want, want-int(got[i])) > 16+max(want, -want)/16 {
			return false
		}
	}
	return true
}
