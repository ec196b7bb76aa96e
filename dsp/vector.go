package dsp

// dot returns the inner product of a with the start of b.
func dot(a, b []float32) float32 {
	b = b[:len(a)]
	if haveVectors {
		return vectorDot(&a[0], &b[0], len(a))
	}
	return portableDot(a, b)
}

// dots sets out[i] to the inner product of a with b[i*stride:]. The length
// of out is a multiple of 4.
func dots(out, a, b []float32, stride int) {
	b = b[:(len(out)-1)*stride+len(a)]
	for i := 0; i < len(out); i += 4 {
		if four := (*[4]float32)(out[i:]); haveVectors {
			vectorDots(four, &a[0], &b[i*stride], len(a), stride)
		} else {
			portableDots(four, a, b[i*stride:], stride)
		}
	}
}

func portableDot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for i := 0; i+4 <= len(a); i += 4 {
		p, q := (*[4]float32)(a[i:i+4]), (*[4]float32)(b[i:i+4])
		s0 += p[0] * q[0]
		s1 += p[1] * q[1]
		s2 += p[2] * q[2]
		s3 += p[3] * q[3]
	}
	return s0 + s1 + s2 + s3
}

func portableDots(out *[4]float32, a, b []float32, stride int) {
	b0, b1, b2, b3 := b[:len(a)], b[stride:][:len(a)], b[2*stride:][:len(a)], b[3*stride:][:len(a)]
	var s0, s1, s2, s3 float32
	for i, x := range a {
		s0 += x * b0[i]
		s1 += x * b1[i]
		s2 += x * b2[i]
		s3 += x * b3[i]
	}
	*out = [4]float32{s0, s1, s2, s3}
}
