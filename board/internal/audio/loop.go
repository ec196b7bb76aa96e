package audio

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// Settings are the parts of a line's configuration that the loop applies.
type Settings struct {
	Timing        slic.Timing
	EchoCanceller bool
	// AlarmMode makes every call transparent from its start, since alarms do
	// not announce themselves as fax machines do.
	AlarmMode                bool
	GainToLine, GainFromLine float64 // dB
	PulseKeys                bool    // digits that are pulsed but not collected become keys
}

// A Loop serves one line. Its methods may be called from any goroutine.
type Loop struct {
	commands     commandQueue
	events       eventQueue
	frames, late atomic.Uint64
	carriesData  atomic.Bool

	// The rest belongs to Run, and between runs to whoever holds commands.
	line       *slic.Line
	settings   Settings
	collection slic.Collection
	monitoring bool

	canceller        *dsp.EchoCanceller
	sinceEchoLoss    int // frames
	toLine, fromLine dsp.Gain
	keys             keyFinder
	hurried          hurried
	pulseKey         pulseKey
	detector         dsp.DataDetector
	mode             dsp.DataMode
	mute             mute
	sounds           sounds
	bridge           bridge

	sense slic.Sense
	drive slic.Drive
}

// New returns a loop that is not yet running.
func New(s Settings) *Loop {
	l := &Loop{line: slic.NewLine(s.Timing), events: newEventQueue(), bridge: newBridge()}
	l.configure(s)
	return l
}

func (l *Loop) configure(s Settings) {
	if s.EchoCanceller != l.settings.EchoCanceller && l.canceller != nil {
		l.canceller.Reset()
	}
	l.settings, l.toLine, l.fromLine = s, dsp.NewGain(s.GainToLine), dsp.NewGain(s.GainFromLine)
	l.line.SetTiming(s.Timing)
	l.collect(l.collection)
}

// Run serves a port until ctx ends, when it returns nil, or the port fails,
// which reads as on-hook. The caller closes the port, and may then run the loop
// again on another.
func (l *Loop) Run(ctx context.Context, port slic.Port) error {
	l.commands.start()
	defer l.commands.stop()
	l.line.Suit(port)
	l.canceller = dsp.NewEchoCanceller(port.EchoDelay())
	l.mute.echoFrames = frameCount(port.EchoDelay() + echoTail)
	err := l.serve(ctx, port)
	if err != nil {
		l.dropLine()
		l.events.drain(ctx)
	}
	return err
}

func (l *Loop) serve(ctx context.Context, port slic.Port) error {
	var last time.Time
	for ctx.Err() == nil {
		if err := port.Read(&l.sense); err != nil {
			return fmt.Errorf("reading the line: %w", err)
		}
		now := time.Now()
		if gap := now.Sub(last); gap >= 2*dsp.FrameTime && !last.IsZero() {
			l.late.Add(uint64(gap/dsp.FrameTime) - 1)
		}
		last = now
		l.commands.run()
		l.step()
		if err := port.Write(&l.drive); err != nil {
			return fmt.Errorf("writing to the line: %w", err)
		}
		l.events.flush()
		l.frames.Add(1)
	}
	return nil
}

// dropLine treats a failed port as a telephone put down, so that its calls are
// cleared. One that is still lifted when the port returns is a new off-hook.
func (l *Loop) dropLine() {
	l.line.Reset()
	for l.line.OffHook() {
		l.line.Sense(0)
		l.line.Drive(&l.drive)
		if !l.line.OffHook() {
			l.events.put(Event{Kind: OnHook, PortFailed: true})
		}
	}
}

// Frames returns how many frames have been served. It stands still if the port
// or the loop hangs.
func (l *Loop) Frames() uint64 { return l.frames.Load() }

// LateFrames returns how many frames were served a whole frame late, or never.
func (l *Loop) LateFrames() uint64 { return l.late.Load() }

// CarriesData reports whether, in the last frame, the user was in a call that is
// in alarm mode or in which a machine has been recognised.
func (l *Loop) CarriesData() bool { return l.carriesData.Load() }

func frameCount(d time.Duration) int { return int((d + dsp.FrameTime - 1) / dsp.FrameTime) }
