package jitter

import (
	"slices"

	"github.com/nga-t/ngata/dsp"
)

// longestGuess is how far a sound is carried on when nothing follows it yet.
const longestGuess = 20*ms + dsp.GlideMargin

// mend bridges the first gap within so many samples of the head, and reports
// whether it did. Unless the buffer is frozen it mends only tones, and leaves
// speech to the concealer.
func (b *Buffer) mend(within int) bool {
	if b.head >= b.newest+longestGuess {
		return false
	}
	const head = dsp.MendMargin + dsp.MendSpan/2
	var window [head + frame + dsp.GlideMargin + dsp.MendSpan + dsp.MendMargin]int16
	start := b.head - head
	b.tape.peek(start, window[:])
	from := head + run(window[head:], false)
	if from >= head+within {
		return false
	}
	to := from + run(window[from:], true)
	// Its start may have been guessed or concealed before its end was in hand.
	for from > 0 && !b.tape.arrived(start+int64(from)-1) {
		from--
	}
	if to-from > dsp.MendSpan {
		if to = head + within; to-from > longestGuess {
			return false
		}
	}
	first, last := from, to+run(window[to:], false)
	for first > 0 && window[first-1] != blank {
		first--
	}
	if !dsp.Mend(window[first:last], from-first, to-first, !b.frozen) {
		return false
	}
	for i, sample := range window[from:to] {
		window[from+i] = max(sample, blank+1)
	}
	b.tape.invent(start+int64(from), window[from:to])
	return true
}

// run counts the samples at the start of x that are blank, or that are not.
func run(x []int16, blanks bool) int {
	if n := slices.IndexFunc(x, func(sample int16) bool { return (sample == blank) != blanks }); n >= 0 {
		return n
	}
	return len(x)
}
