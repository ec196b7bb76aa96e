package dsp

import "math"

// The limiter holds its gain from one syllable to the next, so that it does
// not pump, and then gives back 6 dB in about half a second.
const (
	limiterBits    = 24 // of fraction in its gain
	limiterOpen    = 1 << limiterBits
	limiterHold    = 20               // frames
	limiterRelease = limiterOpen / 90 // each frame
)

// A Mixer adds sounds together for one listener. The sum is exact while it
// fits; when it would not, a limiter turns it down smoothly and without
// delay. The zero value is ready to use.
type Mixer struct {
	cut  int32 // what the gain lacks
	hold int   // frames until the gain may rise
}

// Mix writes the sum of the inputs to dst, which may be one of them. A single
// input passes bit for bit, and none gives silence.
func (m *Mixer) Mix(dst *Frame, inputs ...*Frame) {
	switch len(inputs) {
	case 0:
		*dst, *m = Frame{}, Mixer{}
		return
	case 1:
		*dst, *m = *inputs[0], Mixer{}
		return
	}
	var sum wideFrame
	for _, in := range inputs {
		for i, s := range in {
			sum[i] += int32(s)
		}
	}
	gain := limiterOpen - m.cut
	slope, lowest := m.plan(&sum)
	if lowest == limiterOpen {
		for i, s := range &sum {
			dst[i] = int16(s)
		}
		return
	}
	for i, s := range &sum {
		gain = min(limiterOpen, max(lowest, gain+slope))
		dst[i] = clamp(int32(rounded(int64(s)*int64(gain), limiterBits)))
	}
	m.cut = limiterOpen - gain
}

// plan returns the gentlest ramp of gain that keeps every sample in range,
// and the gain at which it may level off.
func (m *Mixer) plan(sum *wideFrame) (slope, lowest int32) {
	if m.hold > 0 {
		m.hold--
	} else {
		slope = limiterRelease / FrameSize
	}
	gain := limiterOpen - m.cut
	lowest = gain
	for i, s := range sum {
		if s > math.MaxInt16 || s < math.MinInt16 {
			room := math.MaxInt16 * unity / magnitude(s) << (limiterBits - unityBits)
			slope, lowest = min(slope, (room-gain)/int32(i+1)), min(lowest, room)
		}
	}
	if slope < 0 {
		m.hold = limiterHold
	}
	return slope, lowest
}

// A Gain makes sound louder or softer. The zero value is 0 dB, which passes
// it bit for bit.
type Gain struct{ excess int32 }

// NewGain returns a gain of so many decibels.
func NewGain(dB float64) Gain {
	const most = math.MaxInt16 // times, at which the faintest sample clips
	return Gain{int32(math.Round(min(math.Pow(10, dB/20), most)*unity)) - unity}
}

// Apply scales f, clipping at full scale.
func (g Gain) Apply(f *Frame) {
	if g.excess == 0 {
		return
	}
	whole, part := 1+g.excess>>unityBits, g.excess&(unity-1)
	for i, s := range f {
		f[i] = clamp(int32(s)*whole + rounded(int32(s)*part, unityBits))
	}
}
