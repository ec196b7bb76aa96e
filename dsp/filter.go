package dsp

import "math"

// A Filter passes sound through a finite impulse response, such as an echo's.
type Filter struct {
	taps     []int16 // longest delay first
	fraction uint    // bits of it in a tap
	history  []int16 // as much as the taps span, then the present frame
	silent   int     // samples in the latest frames of silence
}

// NewFilter returns a filter with this response, shortest delay first.
func NewFilter(response []float64) *Filter {
	n := max(1, (len(response)+lanes-1)/lanes) * lanes
	f := &Filter{taps: make([]int16, n), history: make([]int16, n-1+FrameSize)}
	var sum float64
	for _, tap := range response {
		sum += math.Abs(tap)
	}
	// The taps are as fine as they can be while no sum overflows.
	room := math.MaxInt16 / sum
	f.fraction = uint(max(1, min(math.Floor(math.Log2(room)), 30)))
	scale := min(room, math.Ldexp(1, int(f.fraction)))
	for i, tap := range response {
		f.taps[n-1-i] = int16(math.Round(tap * scale))
	}
	return f
}

// Add filters the next frame of src and adds it to dst, clipping at full scale.
func (f *Filter) Add(dst, src *Frame) {
	switch {
	case src.energy() != 0:
		f.silent = 0
	case f.silent < len(f.history):
		f.silent += FrameSize
	default:
		return
	}
	kept := copy(f.history, f.history[FrameSize:])
	copy(f.history[kept:], src[:])
	var sums wideFrame
	slide(&sums, f.taps, f.history)
	fraction := f.fraction & 31
	half := int32(1) << fraction >> 1
	for i, sum := range &sums {
		dst[i] = clamp(int32(dst[i]) + (sum+half)>>fraction)
	}
}
