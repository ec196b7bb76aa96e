package dsp

import (
	"math"
	"slices"
	"testing"
)

// coded returns the samples of s after A-law.
func coded(s signal) []int16 {
	var samples []int16
	for _, f := range s.frames() {
		samples = append(samples, f[:]...)
	}
	codes := make([]byte, len(samples))
	EncodeALaw(codes, samples)
	DecodeALaw(samples, codes)
	return samples[:len(s)]
}

func signalFrom(samples []int16) signal {
	s := quiet(len(samples))
	for i, x := range samples {
		s[i] = float64(x)
	}
	return s
}

// mended loses a stretch of s, and fails the test if anything else changes.
func mended(t *testing.T, s signal, from, length int) signal {
	t.Helper()
	sent := coded(s)
	got := slices.Clone(sent)
	for i := range length {
		got[from+i] = 12345 // what is in a gap must not matter
	}
	if !Mend(got, from, from+length, false) || !slices.Equal(got[:from], sent[:from]) || !slices.Equal(got[from+length:], sent[from+length:]) {
		t.Fatal("the gap was refused, or good sound was changed")
	}
	return signalFrom(got)
}

func TestMendCarriesATonesPhaseAcross(t *testing.T) {
	for hz := 350.0; hz < 3400; hz += 37 {
		for _, level := range []float64{3, -15, -36} {
			for _, gap := range []int{10 * perMs, 20 * perMs, 60 * perMs} {
				s := sinusoid(hz, level, hz, 40*perMs+gap)
				wrong := mended(t, s, 20*perMs, gap).minus(s)[20*perMs:][:gap].level() - level
				if most := map[bool]float64{true: -22, false: -12}[gap <= 20*perMs]; wrong > most {
					t.Errorf("%v Hz at %v dBm0, %d ms lost: the error is %.1f dB", hz, level, gap/perMs, wrong)
				}
			}
		}
	}
}

func TestMendKeepsAKeyWholeWhereverItIsHit(t *testing.T) {
	const lead, on = 40 * perMs, 50 * perMs
	for n, key := range []byte(keypadKeys) {
		s := quiet(lead).then(sinusoid(keypadHz[n/4], -12, float64(n), on).plus(sinusoid(keypadHz[4+n%4], -10, 1, on)), quiet(80*perMs))
		for _, gap := range []int{10 * perMs, 20 * perMs} {
			for from := lead - gap + n%7; from < lead+on; from += 7 {
				var keypad DTMFReceiver
				var heard []KeyReport
				for _, f := range mended(t, s, from, gap).frames() {
					if k := keypad.Process(&f); k.Released {
						heard = append(heard, k)
					}
				}
				if len(heard) != 1 || heard[0].Key != key || magnitude(heard[0].Duration-on) > gap/2+4*perMs {
					t.Errorf("%c with %d ms lost at sample %d: %+v", key, gap/perMs, from-lead, heard)
				}
			}
		}
	}
}

// bitAt tells mark from space over the middle half of a bit.
func bitAt(s signal, mark, space float64, from, length int) bool {
	power := func(hz float64) float64 {
		var re, im float64
		for i, x := range s[from+length/4:][:length/2] {
			sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / Rate)
			re, im = re+x*cos, im+x*sin
		}
		return re*re + im*im
	}
	return power(mark) > power(space)
}

func TestMendKeepsEveryBitOfBaudot(t *testing.T) {
	const baud, pattern = 50, 0b1101001110
	bit := func(n int) bool { return pattern>>n&1 == 1 }
	s := keyed(1400, 1800, baud, 10*Rate/baud, bit)
	for from := Rate / baud; from < 8*Rate/baud; from += 3 {
		got := mended(t, s, from, FrameSize)
		for n := range 10 {
			if bitAt(got, 1400, 1800, n*Rate/baud, Rate/baud) != bit(n) {
				t.Errorf("a loss at sample %d changed bit %d", from, n)
			}
		}
	}
}

func TestMendKeepsTheCarrierOfV21Up(t *testing.T) {
	rng := seeded(1)
	s := keyed(980, 1180, 300, Rate, func(int) bool { return rng.IntN(2) == 0 })
	for from := 20 * perMs; from < 900*perMs; from += 41 {
		if drop := s.level() - mended(t, s, from, FrameSize)[from:][:FrameSize].level(); drop > 6 {
			t.Errorf("a loss at sample %d lowered the carrier by %.1f dB", from, drop)
		}
	}
}

func TestMendLeavesSpeechToTheConcealer(t *testing.T) {
	speech, taken, tries := coded(babble(seeded(1), -15, 10*Rate)), 0, 0
	for from := MendMargin; from < len(speech)-Rate; from += 3 * FrameSize {
		if tries++; Mend(slices.Clone(speech[from-MendMargin:][:5*FrameSize]), MendMargin, MendMargin+FrameSize, true) {
			taken++
		}
	}
	if tone := coded(sinusoid(1400, -15, 0, 400)); taken > tries/25 || !Mend(tone, 160, 240, true) {
		t.Errorf("%d of %d gaps in speech were taken for gaps in tones, or a tone was not", taken, tries)
	}
}

func TestMendAndConcealerHoldAtFullScale(t *testing.T) {
	for period := 2; period < 40; period++ {
		square := make([]int16, 6*FrameSize)
		for i := range square {
			square[i] = map[bool]int16{true: math.MaxInt16, false: math.MinInt16}[i%period < period/2]
		}
		got := slices.Clone(square)
		Mend(got, 2*FrameSize, 3*FrameSize, false)
		want := signalFrom(square)
		if wrong := signalFrom(got).minus(want).during(20, 30).level() - want.level(); period <= mostPoles && wrong > -10 || wrong > 3 {
			t.Errorf("Mend, with a period of %d: the error is %.1f dB", period, wrong)
		}
		if wrong := concealed(want, 5, 1).minus(want).during(50, 60).level() - want.level(); wrong > -30 {
			t.Errorf("the concealer, with a period of %d: the error is %.1f dB", period, wrong)
		}
	}
}

func TestGlideReadsBetweenSamples(t *testing.T) {
	const step = GlideUnit / 50 // 250 parts in a million
	for hz := 300.0; hz <= 3400; hz += 100 {
		var sound [FrameSize + 2*GlideMargin]int16
		for i, x := range sinusoid(hz, 3, 0, len(sound)) {
			sound[i] = int16(math.Round(x))
		}
		for begins := int32(0); begins+step <= GlideUnit; begins += 997 {
			var f Frame
			Glide(&f, &sound, begins, begins+step)
			played := hz * (1 + float64(step)/GlideUnit/FrameSize)
			want := sinusoid(played, 3, 2*math.Pi*hz/Rate*(GlideMargin+float64(begins)/GlideUnit), FrameSize)
			if wrong := signalFrom(f[:]).minus(want).level() - 3; wrong > -45 {
				t.Fatalf("%v Hz at %d: the error is %.1f dB", hz, begins, wrong)
			}
		}
	}
}

func TestMendAndGlideDoNotAllocate(t *testing.T) {
	sound := coded(babble(seeded(1), -15, Rate))
	if n := testing.AllocsPerRun(5, func() {
		var f Frame
		Mend(sound, MendMargin, MendMargin+MendSpan, false)
		Glide(&f, (*[FrameSize + 2*GlideMargin]int16)(sound), 1000, 2000)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
