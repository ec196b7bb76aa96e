package jitter

import (
	"math"
	"slices"
)

const (
	tapeLength = 8192 // about a second, and a power of two

	// blank marks a sample that has not arrived. G.711 never decodes to it.
	blank = math.MinInt16
)

// A tape keeps the last tapeLength samples before end, played or not.
type tape struct {
	samples  [tapeLength]int16
	invented [tapeLength]bool // the sample was mended, and the real one may still come
	end      int64
}

func slot(at int64) int { return int(at) & (tapeLength - 1) }

func (t *tape) write(at int64, samples []int16) {
	for gap := max(t.end, at-tapeLength); gap < at; gap++ {
		t.samples[slot(gap)], t.invented[slot(gap)] = blank, false
	}
	n := copy(t.samples[slot(at):], samples)
	copy(t.samples[:], samples[n:])
	clear(t.invented[slot(at):][:n])
	clear(t.invented[:len(samples)-n])
	t.end = max(t.end, at+int64(len(samples)))
}

func (t *tape) invent(at int64, samples []int16) {
	t.write(at, samples)
	for i := range samples {
		t.invented[slot(at+int64(i))] = true
	}
}

func (t *tape) start() int64 { return max(0, t.end-tapeLength) }

func (t *tape) arrived(at int64) bool {
	return at >= t.start() && at < t.end && t.samples[slot(at)] != blank && !t.invented[slot(at)]
}

// holds reports whether a stretch has arrived, going by its two ends.
func (t *tape) holds(at int64, length int) bool {
	return t.arrived(at) && t.arrived(at+int64(length)-1)
}

// peek copies a stretch, blanks and all.
func (t *tape) peek(at int64, dst []int16) {
	length := int64(len(dst))
	from, to := int(max(0, min(t.start()-at, length))), int(max(0, min(t.end-at, length)))
	for _, outside := range [...][]int16{dst[:from], dst[to:]} {
		for i := range outside {
			outside[i] = blank
		}
	}
	n := copy(dst[from:to], t.samples[slot(at+int64(from)):])
	copy(dst[from+n:to], t.samples[:])
}

// read copies a stretch, with silence for blanks, and reports whether it had none.
func (t *tape) read(at int64, dst []int16) bool {
	if at >= t.end {
		clear(dst)
		return false
	}
	t.peek(at, dst)
	first := slices.Index(dst, blank)
	if first < 0 {
		return true
	}
	for i, sample := range dst[first:] {
		if sample == blank {
			dst[first+i] = 0
		}
	}
	return false
}
