package dsp

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestSpectrumIsTheFourierTransform(t *testing.T) {
	for name, sound := range map[string]signal{
		"faint noise": whiteNoise(seeded(2), -50, fftSize), "loud noise": whiteNoise(seeded(2), 20, fftSize),
		"a square wave": sinusoid(1000, 60, 1, fftSize), "an offset": sinusoid(0, 60, -1, fftSize), "4 kHz": sinusoid(4000, 60, 1, fftSize),
	} {
		var x, back [fftSize]int32
		for i, v := range sound {
			x[i] = int32(sample(v))
		}
		var s spectrum
		s.analyse(x[:], 0)
		var whole, wrong, wrongBack float64
		for k, b := range s.bins {
			var want complex128
			for i, v := range x {
				want += cmplx.Rect(float64(v), -2*math.Pi*float64(k*i)/fftSize)
			}
			got := complex(math.Ldexp(float64(b.re), s.scale), math.Ldexp(float64(b.im), s.scale))
			wrong += math.Pow(cmplx.Abs(got-want), 2) / fftHalf
		}
		scale := s.synthesise(&back)
		for i, v := range x {
			whole += float64(v) * float64(v)
			wrongBack += math.Pow(math.Ldexp(float64(back[i]), scale)-float64(v), 2)
		}
		if there, andBack := 10*math.Log10(wrong/whole), 10*math.Log10(wrongBack/whole); there > -48 || andBack > -45 {
			t.Errorf("%s: an error of %.1f dB, and %.1f dB there and back", name, there, andBack)
		}
	}
}
