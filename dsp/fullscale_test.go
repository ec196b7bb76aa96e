package dsp

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// harsh makes sound that strains integers: square waves of any period, up to
// both ends of the range, and noise of the extremes.
func harsh(t *rapid.T, frames int) signal {
	var s signal
	for len(s) < frames*FrameSize {
		level := rapid.OneOf(rapid.SampledFrom([]float64{math.MinInt16, math.MaxInt16, 0}), rapid.Float64Range(math.MinInt16, math.MaxInt16))
		levels := [2]float64{math.Round(level.Draw(t, "one level")), math.Round(level.Draw(t, "the other"))}
		period, rng := rapid.IntRange(0, 170).Draw(t, "period"), seeded(len(s))
		for i := range rapid.IntRange(1, 10*FrameSize).Draw(t, "length") {
			if period < 2 {
				s = append(s, levels[rng.IntN(2)])
			} else {
				s = append(s, levels[i%period*2/period])
			}
		}
	}
	return s[:frames*FrameSize]
}

// apart returns the greatest difference between samples and exact values, clipped.
func apart(got, want signal) (most float64) {
	for i := range got {
		most = max(most, math.Abs(got[i]-float64(sample(want[i]))))
	}
	return most
}

func (s signal) convolved(response []float64) signal {
	out := quiet(len(s) + len(response))
	for i, x := range s {
		for j, h := range response {
			out[i+j] += x * h
		}
	}
	return out[:len(s)]
}

func TestFullScaleGainClipsAndNeverWraps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, dB := harsh(t, 1), rapid.Float64Range(-60, 120).Draw(t, "gain")
		f := s.frames()
		NewGain(dB).Apply(&f[0])
		if wrong := apart(signalOf(f), s.scaled(dB)); wrong > 1 {
			t.Errorf("a sample is out by %v", wrong)
		}
	})
}

func TestFullScaleFilterClipsAndNeverWraps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		response := rapid.SliceOfN(rapid.Float64Range(-1, 1), 0, 20).Draw(t, "response")
		src, dst := harsh(t, 4), harsh(t, 4)
		filter, in, out := NewFilter(response), src.frames(), dst.frames()
		for i := range in {
			filter.Add(&out[i], &in[i])
		}
		// Each tap is rounded to one part in 2^14 of them all.
		if wrong := apart(signalOf(out), dst.plus(src.convolved(response))); wrong > float64(1+len(response)*len(response)) {
			t.Errorf("a sample is out by %v", wrong)
		}
	})
}

func TestFullScaleMixKeepsItsSignAndNeverGrows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := harsh(t, 4), harsh(t, 4), harsh(t, 4)
		var m Mixer
		out, others := a.frames(), [][]Frame{b.frames(), c.frames()}
		for i := range out {
			m.Mix(&out[i], &out[i], &others[0][i], &others[1][i])
		}
		got := signalOf(out)
		for i, sum := range a.plus(b).plus(c) {
			if size := math.Abs(sum); got[i]*sum < 0 || math.Abs(got[i]) > size || math.Abs(got[i]) < size/3-2 {
				t.Fatalf("sample %d: a sum of %v became %v", i, sum, got[i])
			}
		}
	})
}

// Scaling the sound must scale the result, unless something has overflowed.
func TestFullScaleResamplerAndNotchStayLinear(t *testing.T) {
	resampled := func(from, to int) func(signal) signal {
		return func(s signal) (out signal) {
			r, _ := NewResampler(from, to)
			for _, f := range s.frames() {
				room := make([]int16, r.Room(FrameSize))
				for _, x := range room[:r.Resample(room, f[:])] {
					out = append(out, float64(x))
				}
			}
			return out
		}
	}
	notched := func(s signal) signal {
		var n dialToneNotch
		frames := s.frames()
		for i := range frames {
			n.filter(&frames[i], &frames[i])
		}
		return signalOf(frames)
	}
	const eighth = -18.061799739838872 // dB
	rapid.Check(t, func(t *rapid.T) {
		s := harsh(t, 3)
		for i, block := range []func(signal) signal{resampled(8000, 16000), resampled(16000, 8000), notched} {
			if wrong := apart(block(s), block(s.scaled(eighth)).scaled(-eighth)); wrong > 200 {
				t.Errorf("block %d: a sample is out by %v", i, wrong)
			}
		}
	})
}

func TestFullScaleKeysAreHeard(t *testing.T) {
	loudest := keying{row: fullScale - 6.1, column: fullScale - 6.1, on: 40 * perMs, off: 40 * perMs}
	if got := keysIn(loudest.dial(seeded(1), everyKey)); got != everyKey {
		t.Errorf("heard %q", got)
	}
}

func TestFullScaleEchoIsCancelled(t *testing.T) {
	for name, far := range map[string]signal{
		"noise": whiteNoise(seeded(1), 20, 2*Rate), "a square wave": sinusoid(333, 60, 0, 2*Rate), "speech": babble(seeded(1), 6, 2*Rate),
	} {
		far = signalOf(far.frames())
		line := far.echoed(10, 0)
		if gain := line[Rate:].level() - cancelled(newCanceller(), EchoCancel, far, line)[Rate:].level(); gain < 25 {
			t.Errorf("%s: the echo is %.1f dB down", name, gain)
		}
	}
}

func TestFullScaleSoundIsNeverMadeMuchLouderByTheCanceller(t *testing.T) {
	knowing := afterACall(6)
	rapid.Check(t, func(t *rapid.T) {
		far := harsh(t, 20)
		line := signalOf(far.echoed(rapid.Float64Range(-6, 20).Draw(t, "loss"), 0).plus(harsh(t, 20).scaled(-rapid.Float64Range(0, 60).Draw(t, "near"))).frames())
		e := newCanceller()
		if rapid.Bool().Draw(t, "knows a path") {
			e.proven = knowing.proven
		}
		got := cancelled(e, EchoCancel, far, line)
		for frame := range slices.Chunk(got, FrameSize) {
			if before := line[:FrameSize].level(); frame.level() > max(before+7.5, -55) {
				t.Fatalf("a frame of %.1f dBm0 became %.1f", before, frame.level())
			}
			line = line[FrameSize:]
		}
	})
}
