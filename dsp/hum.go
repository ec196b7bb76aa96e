package dsp

import "math"

// humShapes span what an offset and mains hum at 50 or 60 Hz can look like in
// one frame. They are orthonormal, with humBits of fraction.
var humShapes = func() (shapes [4]Frame) {
	var exact [len(shapes)][FrameSize]float64
	for i := range FrameSize {
		t := 2*i + 1 - FrameSize
		mains := advance(55.0/2) * angle(t)
		for k, v := range [...]int32{1, int32(t), mains.cos(), mains.sin()} {
			exact[k][i] = float64(v)
		}
	}
	product := func(a, b *[FrameSize]float64) (sum float64) {
		for i := range a {
			sum += a[i] * b[i]
		}
		return sum
	}
	for k := range exact {
		shape := &exact[k]
		if k >= 2 { // an even shape is already at right angles to an odd one
			plain := &exact[k-2]
			shared := product(shape, plain) / product(plain, plain)
			for i := range shape {
				shape[i] -= shared * plain[i]
			}
		}
		size := math.Sqrt(product(shape, shape))
		for i, v := range shape {
			shapes[k][i] = int16(math.Round(v / size * (1 << humBits)))
		}
	}
	return shapes
}()

const (
	humBits  = 16
	partBits = 4 // of fraction, in how much there is of a shape
)

// A hum keeps mains hum and an offset out of the canceller's judgement, where
// they would pass for the near end talking. They stay in the sound.
//
// A high-pass filter would have a memory, and each path would need its own.
// This looks at one frame alone. That hides the lowest 150 Hz of the echo too,
// so it is done only on a line that hums.
type hum struct {
	offset, mains lowLevel // in the first shape, and in the rest
	shapes        int      // how many of them to look for
}

// follow takes each frame, with as much of the echo gone as may be.
func (m *hum) follow(f *Frame, played int64) {
	parts, all := humIn(f, len(humShapes))
	offset := int64(parts[0]) * int64(parts[0]) >> (2 * partBits)
	m.offset.follow(offset, played)
	m.mains.follow(all-offset, played)
	switch {
	case m.mains.least > nearFloor:
		m.shapes = len(humShapes)
	case m.offset.least > 2*nearFloor:
		m.shapes = 1
	default:
		m.shapes = 0
	}
}

// A lowLevel is an energy in the quietest of recent frames.
type lowLevel struct{ least int64 }

// follow is slow to believe in what could be the echo of what was played.
func (l *lowLevel) follow(energy, played int64) {
	switch {
	case energy < l.least:
		l.least = energy
	case energy > played:
		l.least = min(energy, 2*l.least+nearFloor/2)
	case energy > played/1024:
		l.least = min(energy, l.least+l.least/16+nearFloor/32)
	}
}

func humIn(f *Frame, shapes int) (parts [len(humShapes)]int32, energy int64) {
	for k := range parts[:shapes] {
		part := f.inner(&humShapes[k]) >> (humBits - partBits)
		parts[k], energy = int32(part), energy+part*part
	}
	return parts, energy >> (2 * partBits)
}

// energyBeside returns the energy of f without its hum.
func (m *hum) energyBeside(f *Frame) int64 {
	_, energy := humIn(f, m.shapes)
	return max(0, f.energy()-energy)
}

// without returns f less its hum, using spare if there is any.
func (m *hum) without(f, spare *Frame) *Frame {
	if m.shapes == 0 {
		return f
	}
	parts, _ := humIn(f, m.shapes)
	const dropped = 3 // from the shapes, so that the sum fits
	for k := range parts {
		parts[k] = rounded(parts[k], partBits)
	}
	for i, s := range f {
		sum := parts[0]*int32(humShapes[0][i]>>dropped) + parts[1]*int32(humShapes[1][i]>>dropped) +
			parts[2]*int32(humShapes[2][i]>>dropped) + parts[3]*int32(humShapes[3][i]>>dropped)
		spare[i] = clamp(int32(s) - rounded(sum, humBits-dropped))
	}
	return spare
}
