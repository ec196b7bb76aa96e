package dsp

import "math"

// energy is the sum of the squares of a frame's samples. It is under 2^37.
func (f *Frame) energy() int64 { return f.inner(f) }

func (f *Frame) inner(g *Frame) int64 { return innerKernel(&f[0], &g[0], FrameSize) }

// tilt returns the correlation between neighbouring samples: near unity for a
// low sound, 0 for white noise or 2 kHz, and near -unity for a high one.
func (f *Frame) tilt() int32 {
	now, before := f[lanes:], f[lanes-1:FrameSize-1]
	alike := inner(now, before)
	tilt := fraction(2*magnitude(alike), inner(now, now)+inner(before, before))
	if alike < 0 {
		return -tilt
	}
	return tilt
}

// treble is the energy of the steps between samples. Hum has next to none.
func (f *Frame) treble() int64 { return distance(f[lanes:], f[lanes-1:FrameSize-1]) }

// energyAt returns the energy of a frame at the given level.
func energyAt(dBm0 float64) int64 {
	a := amplitude(dBm0)
	return int64(math.Round(a * a / 2 * FrameSize))
}

// inDecibels is for reports.
func (l logarithm) inDecibels() float64 {
	return float64(l) * (10 * math.Ln2 / math.Ln10 / float64(octave))
}

var milliwatt = logOf(energyAt(0))
