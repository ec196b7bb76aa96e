package jitter

import (
	"slices"

	"github.com/nga-t/ngata/dsp"
)

// longestGuess is how far a frozen buffer carries a sound on when nothing follows
// it yet.
const longestGuess = 20 * ms

// mend bridges a gap that begins within so many samples of the head, and reports
// whether it did. Unless the buffer is frozen it mends only tones, and leaves
// speech to the concealer.
func (b *Buffer) mend(within int) bool {
	if b.head >= b.newest+longestGuess {
		return false
	}
	var window [2*dsp.MendMargin + frame + dsp.GlideMargin + dsp.MendSpan]int16
	start := b.head - dsp.MendMargin
	b.tape.peek(start, window[:])
	from := dsp.MendMargin + run(window[dsp.MendMargin:], false)
	if from >= dsp.MendMargin+within {
		return false
	}
	first := from
	for first > 0 && window[first-1] != blank {
		first--
	}
	to := from + run(window[from:], true)
	if to-from > dsp.MendSpan {
		to = dsp.MendMargin + within
	}
	last := to + run(window[to:], false)
	if last == to && (!b.frozen || !b.followsSound(start+int64(from))) || !dsp.Mend(window[first:last], from-first, to-first, !b.frozen) {
		return false
	}
	for i, sample := range window[from:to] {
		window[from+i] = max(sample, blank+1)
	}
	b.tape.invent(start+int64(from), window[from:to])
	return true
}

// followsSound reports whether something real came shortly before a place.
func (b *Buffer) followsSound(at int64) bool {
	return b.tape.arrived(at-1) || b.tape.arrived(at-longestGuess+1)
}

// run counts the samples at the start of x that are blank, or that are not.
func run(x []int16, blanks bool) int {
	if n := slices.IndexFunc(x, func(sample int16) bool { return (sample == blank) != blanks }); n >= 0 {
		return n
	}
	return len(x)
}
