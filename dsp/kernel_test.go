package dsp

import (
	"math"
	"testing"
)

func TestKernelsAgreeWithPlainArithmetic(t *testing.T) {
	rng := seeded(1)
	for name, next := range map[string]func() int16{
		"any samples":    func() int16 { return int16(rng.Uint32()) },
		"the lowest":     func() int16 { return math.MinInt16 },
		"either extreme": func() int16 { return math.MaxInt16 + int16(rng.IntN(2)) },
	} {
		x := make([]int16, 700)
		for i := range x {
			x[i] = next()
		}
		for n := 1; n <= 260; n++ {
			a, b := x[rng.IntN(9):][:n], x[300+rng.IntN(9):]
			product := func(b []int16) (sum int64) {
				for i := range a {
					sum += int64(a[i]) * int64(b[i])
				}
				return sum
			}
			if got, plain := inner(a, b), plainInner(a, b); got != product(b) || plain != got {
				t.Fatalf("%s, length %d: inner gives %d and plain Go %d, want %d", name, n, got, plain, product(b))
			}
			if n%lanes != 0 {
				continue
			}
			var got, plain, want wideFrame
			for i := range want {
				got[i], want[i] = 1, int32(product(b[i:]))
			}
			slide(&got, a, b)
			if plainSlide(&plain, a, b); got != want || plain != want {
				t.Fatalf("%s, %d taps: slide gives %v and plain Go %v, want %v", name, n, got, plain, want)
			}
		}
	}
}
