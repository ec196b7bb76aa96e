//go:build bench

package machine

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nga-t/ngata/dsp"
)

// These alarms are models of ours. They have the pace of real ones but not
// their codes, and hear keys with spandsp's receiver.

// fastFormat sends 13 keys twice, between a handshake and a kiss-off.
func fastFormat(random *rand.Rand, _ string) (Call, error) {
	message := randomText(random, "123456789", 4) + randomText(random, "135555", 8) + "7"
	return newTurns(
		turn{Answerer, "dh", 100 * ms, 100 * ms},
		turn{Caller, message + message, 50 * ms, 50 * ms},
		turn{Answerer, "d", 800 * ms, 0},
	), nil
}

// telecareKeys has no handshake that we recognise: the centre asks with a key.
func telecareKeys(random *rand.Rand, _ string) (Call, error) {
	return newTurns(
		turn{Answerer, "B", 80 * ms, 80 * ms},
		turn{Caller, "A" + randomText(random, "0123456789", 24) + "#", 80 * ms, 80 * ms},
		turn{Answerer, "D", 80 * ms, 80 * ms},
	), nil
}

// telecareTones is the same in single tones.
func telecareTones(random *rand.Rand, _ string) (Call, error) {
	return newTurns(
		turn{Answerer, "b", 100 * ms, 0},
		turn{Caller, randomText(random, "abcefg", 26), 60 * ms, 40 * ms},
		turn{Answerer, "g", 100 * ms, 0},
	), nil
}

// pitches are the single tones that the letters from a stand for.
var pitches = [...]float64{650, 900, 1150, 1400, 1600, 1850, 2050, 2300}

// A turn is one end's symbols, each a key or a small letter.
type turn struct {
	end     End
	symbols string
	on, off int
}

func (t turn) sound() (sound []int16) {
	for _, symbol := range t.symbols {
		var hz []float64
		if key := strings.IndexRune("123A456B789C*0#D", symbol); key >= 0 {
			hz = []float64{[...]float64{697, 770, 852, 941}[key/4], [...]float64{1209, 1336, 1477, 1633}[key%4]}
		} else {
			hz = []float64{pitches[symbol-'a']}
		}
		sound = slices.Concat(sound, tone(t.on, hz...), silence(t.off))
	}
	return sound
}

// turns is a call in which each end speaks once it has heard the other exactly.
// It does not listen while it speaks, but does from the moment that it stops.
type turns struct {
	left    []turn
	keypads [2]keypad
	tones   [2]toneListener
	saying  [2][]int16
	heard   string
}

// replyAfter is the pause before each turn.
const replyAfter = 300 * ms

func newTurns(script ...turn) *turns {
	t := &turns{left: script, keypads: [2]keypad{newKeypad(), newKeypad()}}
	t.begin()
	return t
}

func (t *turns) begin() {
	if t.heard = ""; len(t.left) > 0 {
		t.saying[t.left[0].end] = append(silence(replyAfter), t.left[0].sound()...)
	}
}

func (t *turns) Exchange(end End, heard, said *dsp.Frame) {
	if play(&t.saying[end], said) || t.Over() || t.left[0].end == end {
		return
	}
	now := t.left[0]
	if now.symbols[0] >= 'a' {
		t.heard += t.tones[end].hear(heard, now.on)
	} else {
		t.heard += t.keypads[end].hear(heard)
	}
	if t.heard == now.symbols {
		t.left = t.left[1:]
		t.begin()
	}
}

func (t *turns) Over() bool { return len(t.left) == 0 }

func (t *turns) Finish() error {
	t.keypads[Caller].close()
	t.keypads[Answerer].close()
	if !t.Over() {
		return fmt.Errorf("the %v sent %q, which was heard as %q", t.left[0].end, t.left[0].symbols, t.heard)
	}
	return nil
}

// A toneListener times single tones in steps of 5 ms. One bad step ends a tone.
type toneListener struct {
	pitch, length int
}

// hear returns the tones that end in the frame, if they had within a third of
// the right length.
func (l *toneListener) hear(f *dsp.Frame, right int) (symbols string) {
	for step := range slices.Chunk(f[:], 5*ms) {
		pitch := pitchOf(step)
		if pitch != l.pitch {
			if l.pitch >= 0 && 3*max(l.length-right, right-l.length) <= right {
				symbols += string(rune('a' + l.pitch))
			}
			l.pitch, l.length = pitch, 0
		}
		l.length += len(step)
	}
	return symbols
}

// pitchOf returns which of the pitches holds most of a sound, or -1.
func pitchOf(sound []int16) int {
	const faintest = -33 // dBm0
	var energy float64
	for _, s := range sound {
		energy += float64(s) * float64(s)
	}
	if math.Sqrt(2*energy/float64(len(sound))) < peakOf(faintest) {
		return -1
	}
	return slices.IndexFunc(pitches[:], func(hz float64) bool {
		c, now, before := 2*math.Cos(2*math.Pi*hz/dsp.Rate), 0.0, 0.0
		for _, s := range sound {
			now, before = float64(s)+c*now-before, now
		}
		return 2*(now*now+before*before-c*now*before)/float64(len(sound)) > energy/2
	})
}
