package audio

import (
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// slowPulse divides the breaks of a dial that keeps time, 63 to 72 ms, from a
// telephone's recall, usually 80 ms or more.
const slowPulse = 78 * time.Millisecond

// LikeRecall reports whether a digit is a lone break that is more likely to have
// been recall than a dial's 1.
func (e Event) LikeRecall(t slic.Timing) bool {
	return e.Pulse && e.Key == '1' && e.Break >= max(slowPulse, t.MinRecall)
}

func (l *Loop) collecting() bool { return l.collection != slic.NoDigits }

func (l *Loop) collect(mode slic.Collection) {
	if l.collection = mode; !l.collecting() && l.settings.PulseKeys {
		mode = slic.Digits
	}
	l.line.Collect(mode)
}

// pulsed takes a digit from the dial.
func (l *Loop) pulsed(e slic.Event) {
	switch digit := (Event{Kind: Digit, Key: e.Key, Pulse: true, Break: e.Break}); {
	case l.collecting():
		l.events.put(digit)
	case digit.LikeRecall(l.settings.Timing):
		l.recall(e.Break)
	default:
		l.pulseKey.press(e.Key)
	}
}

// A pulseKey sounds a digit as if the user had keyed it, so that it goes on in
// whatever way keys do.
type pulseKey struct {
	generator dsp.DTMFGenerator
	left      int // frames
}

const (
	pulseKeyTime  = 100 * time.Millisecond
	pulseKeyLevel = -7 // dBm0, as from a telephone on a short line
)

func (k *pulseKey) press(key byte) {
	k.generator.Press(key, pulseKeyLevel)
	k.left = frameCount(pulseKeyTime)
}

func (k *pulseKey) sound(microphone *dsp.Frame) {
	if k.left > 0 {
		k.left--
		k.generator.Generate(microphone[:])
	}
}
