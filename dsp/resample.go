package dsp

import (
	"fmt"
	"math"
	"math/bits"
	"time"
)

// The resampling filter is a Kaiser-windowed sinc. Taking 8 kHz as the lower
// rate, it is flat to 3500 Hz and 70 dB down from 4200 Hz, so that what little
// folds back lands above the telephone band.
const (
	resampleSpan   = 52            // its length, in samples at the lower rate
	resampleCutoff = 3850.0 / Rate // as a fraction of the lower rate
	resampleBeta   = 7.0

	maxResampleRate = 384_000
	maxResampleTaps = 1 << 19 // bounds the memory taken by an awkward ratio
)

// A Resampler converts a stream from one sample rate to another. Its output
// does not depend on how the input is divided between calls.
type Resampler struct {
	// In effect the input is raised to a common rate by the factor up,
	// filtered, and lowered by the factor down.
	up, down int
	taps     []int16 // a row for each of up phases, oldest sample first
	fraction uint    // bits of it in a tap
	history  []int16 // a row's worth of input, twice, so that a window never wraps
	oldest   int
	phase    int // of the next output, after the latest input
	delay    time.Duration
}

// NewResampler returns a Resampler between two rates in Hz.
func NewResampler(from, to int) (*Resampler, error) {
	if min(from, to) < 1 || max(from, to) > maxResampleRate {
		return nil, fmt.Errorf("cannot resample %d Hz to %d Hz: a rate must be from 1 to %d Hz", from, to, maxResampleRate)
	}
	if from == to {
		return &Resampler{up: 1, down: 1, taps: []int16{2}, fraction: 1, history: make([]int16, 2)}, nil
	}
	common := gcd(from, to)
	r := &Resampler{up: to / common, down: from / common, delay: resampleSpan / 2 * time.Second / time.Duration(min(from, to))}
	period := max(r.up, r.down) // of the lower rate, in samples at the common one
	if resampleSpan*period > maxResampleTaps {
		return nil, fmt.Errorf("cannot resample %d Hz to %d Hz: the ratio is too awkward", from, to)
	}

	width := (resampleSpan*period/r.up + lanes) / lanes * lanes
	r.taps, r.history = make([]int16, r.up*width), make([]int16, 2*width)
	r.fraction = unityBits - 1 + uint(bits.Len(uint(period/r.up))) // as much as the middle tap has room for
	gain := math.Ldexp(float64(r.up)/float64(period), int(r.fraction))
	for phase := range r.up {
		for age := range width {
			t := float64(age*r.up+phase)/float64(period) - resampleSpan/2
			r.taps[(phase+1)*width-1-age] = int16(math.Round(gain * resampleKernel(t)))
		}
	}
	return r, nil
}

// Delay is how much later a sound leaves than it entered.
func (r *Resampler) Delay() time.Duration { return r.delay }

// Room is the most that Resample can give for n samples. Where that is a
// whole number without rounding, as for 10 ms at 48 kHz, it gives just that.
func (r *Resampler) Room(n int) int {
	return int((int64(n)*int64(r.up) + int64(r.down) - 1) / int64(r.down))
}

// Resample takes all of src and returns how many samples it put in dst, which
// must have [Resampler.Room] for them. It does not allocate.
func (r *Resampler) Resample(dst, src []int16) int {
	n, width := 0, len(r.history)/2
	for _, sample := range src {
		r.history[r.oldest], r.history[r.oldest+width] = sample, sample
		if r.oldest++; r.oldest == width {
			r.oldest = 0
		}
		for ; r.phase < r.up; r.phase += r.down {
			dst[n] = clamp(int32(rounded(inner(r.history[r.oldest:][:width], r.taps[r.phase*width:]), r.fraction)))
			n++
		}
		r.phase -= r.up
	}
	return n
}

// resampleKernel is the filter's response t samples from its centre.
func resampleKernel(t float64) float64 {
	edge := 2 * t / resampleSpan
	switch {
	case t == 0:
		return 2 * resampleCutoff
	case math.Abs(edge) > 1:
		return 0
	}
	window := besselI0(resampleBeta*math.Sqrt(1-edge*edge)) / besselI0(resampleBeta)
	return window * math.Sin(2*math.Pi*resampleCutoff*t) / (math.Pi * t)
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
