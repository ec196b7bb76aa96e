package dsp

// GlideMargin is how many samples [Glide] reads on either side of a frame.
const GlideMargin = glideTaps / 2

// glideTaps keeps the error 45 dB down as far as 3,400 Hz.
const glideTaps = 32

// GlideUnit is one sample, as a measure of the places between samples.
const GlideUnit = 1 << 16

// Glide reads a frame from between the samples of sound, which holds it with a
// margin on either side. The frame begins so far on from its first sample, and
// the next will begin so far on from its own. Each is from 0 to about GlideUnit, and
// they differ by little: this is how one clock's samples are played by another.
func Glide(dst *Frame, sound *[FrameSize + 2*GlideMargin]int16, begins, next int32) {
	const tapBits = 14 // the taps' sizes add up to under 4, so no sum overflows
	var sums [2]wideFrame
	for i, place := range [...]int32{begins, next} {
		var taps [glideTaps]int16
		for k := range taps {
			taps[k] = int16(rounded(windowedSinc(int32(k+1-GlideMargin)*GlideUnit-place), unityBits-tapBits))
		}
		slide(&sums[i], taps[:], sound[1:])
	}
	for i := range dst {
		from, to := rounded(sums[0][i], tapBits), rounded(sums[1][i], tapBits)
		dst[i] = clamp(from + (to-from)*int32(i)/FrameSize)
	}
}

// windowedSinc is the part, as a gain, that a sample has in a place so far from it.
func windowedSinc(apart int32) int32 {
	const perSample, overPi = halfTurn / GlideUnit, 20861 // GlideUnit / π
	if magnitude(apart) < GlideUnit/64 {
		return unity // nearer than the table of sines can tell
	}
	sinc := (angle(apart) * perSample).sin() * overPi / apart
	hann := (unity + (angle(apart) * (perSample / GlideMargin)).cos()) / 2
	return rounded(sinc*hann, unityBits)
}
