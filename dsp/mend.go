package dsp

import (
	"math"
	"slices"
)

// What [Mend] takes, in samples.
const (
	MendSpan   = 6 * FrameSize // the longest gap
	MendMargin = longestLesson // the most that it reads on either side
)

const (
	// landing is how far each side is carried into the other, to see if it fits.
	landing = 8
	// seam is the length of the fade where one sound gives way to another.
	seam = 8
)

var (
	mendFloor  = logOf(energyAt(-48) / FrameSize) // the power of what counts as silence
	lowestTone = cosineOf(300)                    // anything lower is a voice, or hum
)

// Mend fills a gap in a machine's signal, sound[from:to], from what lies on both
// sides. It changes nothing else.
//
// Each side is carried on across the gap. One that lands on the other side is
// right all the way, so a tone or a key keeps its pitch, level and phase. If
// neither does, the signal changed in the gap: the two then meet near the
// middle, where they are in phase, as those of FSK are.
//
// Mend reports false, and does nothing, if the gap is too long or too little
// comes before it; and with tonesOnly, unless it is a gap in steady tones or
// between them and silence.
func Mend(sound []int16, from, to int, tonesOnly bool) bool {
	gap := sound[from:to]
	before, after := sound[max(0, from-MendMargin):from], sound[to:min(len(sound), to+MendMargin)]
	if len(gap) > MendSpan || len(before) < shortestLesson {
		return false
	}
	var onward, back shore
	if onward.reach(before, len(gap)); len(after) < shortestLesson {
		if tonesOnly && !onward.tone && !onward.stopped {
			return false
		}
		copy(gap, onward.sound[:])
		return true
	}
	var reversed [MendMargin]int16
	slices.Reverse(reversed[:copy(reversed[:], after)])
	back.reach(reversed[:len(after)], len(gap))
	slices.Reverse(back.sound[:len(gap)+landing])

	lasts, began := lands(onward.sound[len(gap):], after[:landing]), lands(back.sound[:], before[len(before)-landing:])
	tones := onward.tone && (lasts || back.tone || back.silent) || back.tone && (began || onward.silent) || onward.stopped && back.silent
	switch early, late := onward.sound[:len(gap)], back.sound[landing:][:len(gap)]; {
	case tonesOnly && !tones:
		return false
	case lasts && began:
		blend(gap, early, late, 0, len(gap))
	case lasts:
		copy(gap, early)
	case began:
		copy(gap, late)
	default:
		blend(gap, early, late, meeting(early, late), seam)
	}
	return true
}

// A shore is one side of a gap, carried on across it.
type shore struct {
	sound        [MendSpan + landing]int16
	tone, silent bool
	stopped      bool // it is silent, and was loud a moment before
}

// reach takes the sound that leads up to the gap.
func (s *shore) reach(x []int16, gap int) {
	const predictable, fading = -24 * decibel, 2 * decibel
	const abrupt, halfCycle = 25 * decibel, 4 // of 1 kHz: no loud tone is so faint for so long
	earlier, last := meanPower(x), meanPower(x[len(x)-halfCycle:])
	s.stopped = last < mendFloor && last < earlier-abrupt
	if s.silent = s.stopped || meanPower(x[len(x)-shortestLesson:]) < mendFloor; s.silent {
		return
	}
	p := learnEnd(x)
	carried := s.sound[:gap+landing]
	p.carryOn(carried)
	s.tone = p.unsure < predictable && p.reflection[0] < lowestTone && meanPower(carried[gap/2:]) > p.power-fading
}

// lands reports whether a guess is within 9 dB of the truth, which is not silence.
func lands(guess, truth []int16) bool {
	return 8*distance(guess[:len(truth)], truth) < inner(truth, truth) && meanPower(truth) >= mendFloor
}

// distance is the energy of the difference between two sounds.
func distance(a, b []int16) int64 { return inner(a, a) + inner(b, b) - 2*inner(a, b) }

// meeting returns where a seam should begin: at the place nearest the middle at
// which the two sounds are in phase. Tones 200 Hz apart are so every 5 ms.
func meeting(early, late []int16) int {
	const reach = 20
	middle := (len(early) - seam) / 2
	best, least := middle, int64(math.MaxInt64)
	for at := max(0, middle-reach); at <= min(len(early)-seam, middle+reach); at++ {
		if d := distance(early[at:][:seam], late[at:][:seam]); d < least {
			best, least = at, d
		}
	}
	return best
}

// blend writes one sound, then a fade that begins at start, and then the other.
func blend(dst, early, late []int16, start, length int) {
	for i := range dst {
		switch {
		case i < start:
			dst[i] = early[i]
		case i < start+length:
			dst[i] = int16(crossFade(int32(early[i]), int32(late[i]), i-start, length))
		default:
			dst[i] = late[i]
		}
	}
}
