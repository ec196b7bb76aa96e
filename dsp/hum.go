package dsp

import "math"

// humShapes span what hum can look like in one frame: the first an offset, four
// the mains at 50 or 60 Hz, and all six its harmonics up to 150 Hz. They are
// orthonormal, with humBits of fraction.
var humShapes = func() (shapes [6]Frame) {
	var exact [len(shapes)][FrameSize]float64
	for i := range FrameSize {
		t := 2*i + 1 - FrameSize
		mains, third := advance(55.0/2)*angle(t), advance(145.0/2)*angle(t)
		for k, v := range [...]int32{1, int32(t), mains.cos(), mains.sin(), third.cos(), third.sin()} {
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
		for j := k - 2; j >= 0; j -= 2 { // an even shape is already at right angles to an odd one
			plain := &exact[j]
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
// This looks at one frame alone. That hides the lowest of the echo too, so
// it takes no more shapes than the line's hum needs.
type hum struct {
	offset, mains lowLevel // in the first shape, and in the next three
	harmonics     harmonics
	shapes        int // how many to look for
}

// follow takes each frame, with as much of the echo gone as may be.
func (m *hum) follow(f *Frame, played int64) {
	parts, all := humIn(f, len(humShapes))
	energy := func(k int) int64 { return int64(parts[k]) * int64(parts[k]) >> (2 * partBits) }
	offset, harmonics := energy(0), energy(4)+energy(5)
	m.offset.follow(offset, played)
	m.mains.follow(all-offset-harmonics, played)
	m.harmonics.follow([2]int32(parts[4:]), harmonics, all, f.energy(), played)
	switch {
	case m.harmonics.least > nearFloor:
		m.shapes = len(humShapes)
	case m.mains.least > nearFloor:
		m.shapes = 4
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

// harmonics is the hum in the last two shapes, which it shares with low voices.
type harmonics struct {
	lowLevel
	// The learner cannot do without these shapes, so it is spared only their mean
	// in every other frame. That is all of a harmonic of 50 Hz.
	usual [2][2]int32 // for this frame, and the next
}

func (h *harmonics) begin() { h.usual[0], h.usual[1] = h.usual[1], h.usual[0] }

// follow takes a frame's energy in these shapes, in all six, and as a whole.
func (h *harmonics) follow(parts [2]int32, energy, all, whole, played int64) {
	const memory = 8
	for k, part := range parts {
		h.usual[0][k] += (part - h.usual[0][k]) / memory
	}
	switch {
	case whole >= 2*all: // other sound leaks in, and may as well cancel the hum as add to it
		h.least = min(h.least, whole, max(energy, h.least-h.least/memory))
	case energy < h.least/4: // a voice fades, and hum does not
		h.least = 0
	default:
		h.lowLevel.follow(energy, played)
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
	parts, _ := humIn(f, min(m.shapes, 4))
	if m.shapes > 4 {
		copy(parts[4:], m.harmonics.usual[0][:])
	}
	const dropped = 3 // from the shapes, so that the sum fits
	for k := range parts {
		parts[k] = rounded(parts[k], partBits)
	}
	for i, s := range f {
		sum := parts[0]*int32(humShapes[0][i]>>dropped) + parts[1]*int32(humShapes[1][i]>>dropped) +
			parts[2]*int32(humShapes[2][i]>>dropped) + parts[3]*int32(humShapes[3][i]>>dropped) +
			parts[4]*int32(humShapes[4][i]>>dropped) + parts[5]*int32(humShapes[5][i]>>dropped)
		spare[i] = clamp(int32(s) - rounded(sum, humBits-dropped))
	}
	return spare
}

// A lowCut takes hum out of a sound that is only listened to: 28 dB of 50 Hz and
// 12 dB of 150 Hz. From 950 Hz up it changes the level by under 1 dB.
type lowCut struct{ first, second int32 } // what each stage takes, with 8 bits of fraction

func (c *lowCut) filter(out, in *Frame) {
	first, second := c.first, c.second
	for i, s := range in {
		x := int32(s)<<8 - first
		first += x >> 2
		second += (x - second) >> 3
		out[i] = clamp((x - second) >> 8)
	}
	*c = lowCut{first, second}
}
