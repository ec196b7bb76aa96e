package dsp

import (
	"math"
	"math/rand/v2"
)

// A signal is test sound, made without the generators under test.
type signal []float64

const perMs = Rate / 1000

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1033)) }

func quiet(samples int) signal { return make(signal, samples) }

func sinusoid(hz, dBm0, phase float64, samples int) signal {
	s, a := quiet(samples), amplitude(dBm0)
	for i := range s {
		s[i] = a * math.Sin(phase+2*math.Pi*hz*float64(i)/Rate)
	}
	return s
}

func whiteNoise(rng *rand.Rand, dBm0 float64, samples int) signal {
	s, rms := quiet(samples), amplitude(dBm0)/math.Sqrt2
	for i := range s {
		s[i] = rms * rng.NormFloat64()
	}
	return s
}

// babble is like speech: syllables of a gliding pulse train, or of hiss,
// through three resonances, with pauses between some.
func babble(rng *rand.Rand, dBm0 float64, samples int) signal {
	var s signal
	for len(s) < samples {
		syllable := quiet((100 + rng.IntN(200)) * perMs)
		pitch, glide, phase := 90+160*rng.Float64(), 0.4*rng.Float64()-0.2, 0.0
		hiss := 0.01
		if rng.IntN(5) == 0 {
			hiss = 0.5
		}
		for i := range syllable {
			t := float64(i) / float64(len(syllable))
			phase += pitch * (1 + glide*t) / Rate
			whole := math.Floor(phase)
			phase -= whole
			syllable[i] = (whole + hiss*rng.NormFloat64()) * math.Sin(math.Pi*t)
		}
		for _, band := range [][2]float64{{300, 850}, {900, 2200}, {2300, 3200}} {
			c := 2 * 0.95 * math.Cos(radians(band[0]+(band[1]-band[0])*rng.Float64()))
			var y1, y2 float64
			for i, x := range syllable {
				y1, y2 = x+c*y1-0.95*0.95*y2, y1
				syllable[i] = y1
			}
		}
		s = append(s, syllable.scaled(-syllable.level()-10*rng.Float64())...)
		s = append(s, quiet(rng.IntN(2)*rng.IntN(150)*perMs)...)
	}
	s = s[:samples]
	return s.scaled(dBm0 - s.level())
}

func (s signal) then(more ...signal) signal {
	out := append(signal{}, s...)
	for _, m := range more {
		out = append(out, m...)
	}
	return out
}

// plus adds as much of other as s has room for.
func (s signal) plus(other signal) signal {
	out := s.then()
	for i := range min(len(s), len(other)) {
		out[i] += other[i]
	}
	return out
}

func (s signal) minus(other signal) signal {
	out := s.then()
	for i := range out {
		out[i] -= other[i]
	}
	return out
}

func (s signal) scaled(dB float64) signal {
	out, k := s.then(), math.Pow(10, dB/20)
	for i := range out {
		out[i] *= k
	}
	return out
}

// during cuts out the part between two times in milliseconds.
func (s signal) during(from, to int) signal { return s[from*perMs : to*perMs] }

// level is in dBm0.
func (s signal) level() float64 {
	sum := 1e-9
	for _, x := range s {
		sum += x * x
	}
	return 10*math.Log10(2*sum/float64(len(s))) - 20*math.Log10(amplitude(0))
}

func (s signal) frames() []Frame {
	frames := make([]Frame, (len(s)+FrameSize-1)/FrameSize)
	for i, x := range s {
		frames[i/FrameSize][i%FrameSize] = sample(x)
	}
	return frames
}

func signalOf(frames []Frame) signal {
	s := quiet(len(frames) * FrameSize)
	for i := range s {
		s[i] = float64(frames[i/FrameSize][i%FrameSize])
	}
	return s
}

func sample(x float64) int16 { return int16(max(math.MinInt16, min(math.Round(x), math.MaxInt16))) }

// radians returns the phase that a tone gains with each sample.
func radians(hz float64) float64 { return 2 * math.Pi * hz / Rate }
