package dsp

import (
	"math"
	"math/cmplx"
)

// A dialToneNotch removes the UK's 350 + 440 Hz. Its two notches are wide
// enough to take 400 and 425 Hz as well, and to stop ringing within 3 ms.
type dialToneNotch struct {
	x1, x2, y1, y2, z1, z2 int32 // the last inputs, and outputs of each notch
}

const (
	notchBits = 12 // of fraction in these

	notchLow  = 7884 // twice the cosine of the turn that 350 Hz makes in a sample
	notchHigh = 7708 // and 440 Hz

	// The poles lie behind the zeros, at a radius of 0.9.
	poleLow, poleHigh, poleSquared = 7096, 6937, 3318

	// The notches lift the keypad's tones a little, so the sound is halved to
	// keep the loudest from clipping.
	notchLoss = 4
)

// notchGain is the power gain at each of the keypad's tones.
var notchGain = func() (gain [len(keypadHz)]logarithm) {
	const one = 1 << notchBits
	for i, hz := range keypadHz {
		z := cmplx.Rect(1, -2*math.Pi*hz/Rate)
		h := cmplx.Abs((one - notchLow*z + one*z*z) / (one - poleLow*z + poleSquared*z*z) *
			(one - notchHigh*z + one*z*z) / (one - poleHigh*z + poleSquared*z*z))
		gain[i] = logFor(h * h / notchLoss)
	}
	return gain
}()

func (n *dialToneNotch) filter(out, in *Frame) {
	x1, x2, y1, y2, z1, z2 := n.x1, n.x2, n.y1, n.y2, n.z1, n.z2
	for i, s := range in {
		x := int32(s)
		y := x + x2 + (poleLow*y1-notchLow*x1-poleSquared*y2)>>notchBits
		z := y + y2 + (poleHigh*z1-notchHigh*y1-poleSquared*z2)>>notchBits
		x1, x2, y1, y2, z1, z2 = x, x1, y, y1, z, z1
		out[i] = clamp(z >> 1)
	}
	*n = dialToneNotch{x1, x2, y1, y2, z1, z2}
}
