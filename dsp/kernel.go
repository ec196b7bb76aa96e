package dsp

// Nearly all of the package's multiplications are in two kernels, which have
// assembly for each processor. Both are exact, so all give the same results.

// lanes is how many samples the assembly of inner takes at a time.
const lanes = 8

// inner returns the inner product of a with the start of b. It cannot overflow.
func inner(a, b []int16) int64 {
	b = b[:len(a)]
	whole := len(a) &^ (lanes - 1)
	var sum int64
	if whole > 0 {
		sum = innerKernel(&a[0], &b[0], whole)
	}
	if whole < len(a) {
		sum += plainInner(a[whole:], b[whole:])
	}
	return sum
}

// A wideFrame is a frame with room to spare, on its way through a calculation.
type wideFrame [FrameSize]int32

// slide sets out[i] to the inner product of taps with x[i:]. The number of taps
// is a multiple of lanes. Sums wrap around, so the result is true if it fits.
func slide(out *wideFrame, taps, x []int16) {
	x = x[:len(taps)+FrameSize-1]
	slideKernel(out, &taps[0], &x[0], len(taps))
}

func plainInner(a, b []int16) (sum int64) {
	for i, s := range b[:len(a)] {
		sum += int64(int32(a[i]) * int32(s))
	}
	return sum
}

func plainSlide(out *wideFrame, taps, x []int16) {
	for i := 0; i < FrameSize; i += 4 {
		var s0, s1, s2, s3 int32
		x0, x1, x2 := int32(x[i]), int32(x[i+1]), int32(x[i+2])
		for j, next := range x[i+3:][:len(taps)] {
			tap, x3 := int32(taps[j]), int32(next)
			s0, s1, s2, s3 = s0+tap*x0, s1+tap*x1, s2+tap*x2, s3+tap*x3
			x0, x1, x2 = x1, x2, x3
		}
		*(*[4]int32)(out[i:]) = [4]int32{s0, s1, s2, s3}
	}
}
