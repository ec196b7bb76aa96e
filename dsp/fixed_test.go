package dsp

import (
	"math"
	"testing"
)

func TestLogarithmsAreWithinOnePercent(t *testing.T) {
	rng := seeded(1)
	for range 20_000 {
		x, y := 1+rng.Int64N(1<<rng.IntN(62)), 1+rng.Int64N(1<<rng.IntN(62))
		near := func(what string, got, want, slack float64) {
			if math.Abs(got-want) > 0.012*want+slack {
				t.Fatalf("%s of %d and %d is %g, want %g", what, x, y, got, want)
			}
		}
		near("the logarithm", math.Exp2(float64(logOf(x))/256), float64(x), 0)
		near("the sum", math.Exp2(float64(logOf(x).plus(logOf(y)))/256), float64(x)+float64(y), 0.02*float64(min(x, y)))
		near("the fraction", float64(fraction(x, y)), min(float64(x)/float64(y)*unity, math.MaxInt32), 1)
		near("the root", float64(rootOf(x)), math.Sqrt(float64(x)), 1)
	}
}

func TestPhaseAndSineAgreeWithFloatingPoint(t *testing.T) {
	rng := seeded(2)
	for range 20_000 {
		a := angle(rng.Uint32())
		sin, cos := math.Sincos(float64(a) / (1 << 31) * math.Pi)
		if math.Abs(float64(a.sin())-sin*unity) > 3.1 || math.Abs(float64(a.cos())-cos*unity) > 3.1 {
			t.Fatalf("angle %#x: sine %d and cosine %d, want %.1f and %.1f", a, a.sin(), a.cos(), sin*unity, cos*unity)
		}
		size := math.Exp2(16 + 46*rng.Float64())
		if p := (phasor{int64(size * cos), int64(size * sin)}); (p.phase() - a).size() > degree/100 {
			t.Fatalf("the phase of %v is %#x, want %#x", p, p.phase(), a)
		}
	}
}

func TestProbeGivesEnergyAndPhase(t *testing.T) {
	for _, level := range []float64{-40, fullScale} {
		f := sinusoid(1000, level, 1, FrameSize).frames()[0]
		got := newProbes(1000)[0].measure(&f)
		want := math.Mod(1-math.Pi/2+2*math.Pi*1000/Rate*(FrameSize-1)/2, 2*math.Pi) / math.Pi * 180
		if math.Abs(float64(got.power())/float64(energyAt(level))-1) > 0.01 || math.Abs(float64(got.phase())/float64(degree)-want) > 0.5 {
			t.Errorf("%v dBm0: energy %d at %d degrees, want %d at %.0f", level, got.power(), got.phase()/degree, energyAt(level), want)
		}
	}
}
