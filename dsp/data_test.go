package dsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// modes returns the mode after each frame, with s sent in one direction.
func modes(s signal, direction int) []DataMode {
	var d DataDetector
	var got []DataMode
	for _, f := range s.frames() {
		var both [2]Frame
		both[direction] = f
		got = append(got, d.Process(&both[0], &both[1]))
	}
	return got
}

// answerTone jumps in phase every so many milliseconds. ANSam has depth 0.2.
func answerTone(hz, dBm0, depth, degrees float64, every int) signal {
	s := quiet(2600 * perMs)
	for i := range s {
		t, jumps := float64(i)/Rate, float64(i/(every*perMs))
		s[i] = amplitude(dBm0) * (1 + depth*math.Sin(2*math.Pi*15*t)) * math.Sin(2*math.Pi*hz*t+jumps*degrees*math.Pi/180)
	}
	return s
}

// keyed is frequency-shift keying.
func keyed(mark, space float64, baud, samples int, bit func(n int) bool) signal {
	s, phase, hz := quiet(samples), 0.0, 0.0
	for i := range s {
		if n := i * baud / Rate; i == 0 || n != (i-1)*baud/Rate {
			if hz = space; bit(n) {
				hz = mark
			}
		}
		phase += radians(hz)
		s[i] = amplitude(-14) * math.Sin(phase)
	}
	return s
}

func v21Flags() signal {
	return keyed(1650, 1850, 300, 850*perMs, func(n int) bool { return 0x7e>>(n%8)&1 == 1 })
}

// carrier is 16-point quadrature amplitude modulation.
func carrier(rng *rand.Rand, hz float64, baud, samples int) signal {
	s := quiet(samples)
	var re, im float64
	for i := range s {
		if i*baud/Rate != (i-1)*baud/Rate {
			re, im = float64(rng.IntN(4))-1.5, float64(rng.IntN(4))-1.5
		}
		sin, cos := math.Sincos(radians(hz) * float64(i))
		s[i] = 3000 * (re*cos + im*sin)
	}
	return s
}

func TestG168ToneDisabler(t *testing.T) {
	rng := seeded(1)
	for n := range 240 {
		hz, level := []float64{2079, 2100, 2121}[n%3], []float64{-6, -31}[n/3%2]
		depth, degrees := 0.2*float64(n/6%2), []float64{0, 110, 155, 180, 205}[n/12%5]
		every := 425 + rng.IntN(51)
		s := quiet(rng.IntN(FrameSize)).then(answerTone(hz, level, depth, degrees, every))
		got := modes(s.plus(whiteNoise(rng, level-20, len(s))), n/60%2)
		want := Data
		if degrees > 110 {
			want = DataWithReversals
		}
		if got[40] != Data || got[100] != want || got[len(got)-1] != want {
			t.Errorf("%v Hz at %v dBm0, depth %v, %v degrees every %d ms: %v at 0.4 s, %v at 1 s, %v at the end",
				hz, level, depth, degrees, every, got[40], got[100], got[len(got)-1])
		}
	}
}

func TestDataIsAnnouncedBy(t *testing.T) {
	lossy := sinusoid(2100, -12, 0, 450*perMs)
	clear(lossy.during(200, 220))
	for name, s := range map[string]signal{
		"low, short CNG":         sinusoid(1062, -30, 0, 425*perMs),
		"high, long CNG":         sinusoid(1138, -10, 0, 575*perMs),
		"short calling tone":     sinusoid(1285, -20, 0, 500*perMs),
		"long calling tone":      sinusoid(1315, -20, 0, 700*perMs),
		"Bell answer tone":       sinusoid(2225, -20, 0, 500*perMs),
		"V.21 flags":             v21Flags(),
		"CED with a lost packet": lossy,
	} {
		for offset := 0; offset < FrameSize; offset += 3 {
			s := quiet(offset).then(s, quiet(100*perMs))
			got := modes(s.plus(whiteNoise(seeded(offset), -50, len(s))), offset%2)
			if last := got[len(got)-1]; last != Data {
				t.Errorf("%s at offset %d: %v", name, offset, last)
			}
		}
	}
}

func TestDataIsNotAnnouncedBy(t *testing.T) {
	rng := seeded(2)
	sounds := map[string]signal{
		"speech":             babble(rng, -15, 60*Rate),
		"noise":              whiteNoise(rng, -15, 10*Rate),
		"DTMF":               keying{row: -10, column: -8, on: 500 * perMs, off: 100 * perMs}.dial(rng, everyKey),
		"caller display":     keyed(1300, 2100, 1200, Rate, func(n int) bool { return n > 300 && n < 480 || n%2 == 0 }),
		"information tone":   sinusoid(950, -12, 0, 330*perMs).then(sinusoid(1400, -12, 0, 330*perMs), sinusoid(1800, -12, 0, 330*perMs)),
		"Contact ID kissoff": sinusoid(1400, -12, 0, 800*perMs),
	}
	for name, s := range sounds {
		if i := slices.Index(modes(s.then(quiet(Rate)), 0), Data); i >= 0 {
			t.Errorf("%s: data in frame %d", name, i)
		}
	}
	for hz := 300.0; hz <= 3400; hz += 25 {
		if (hz < 2050 || hz > 2275) && !slices.Contains([]float64{975, 1650}, hz) { // those are answer tones and carriers
			if slices.Contains(modes(sinusoid(hz, -10, 0, 2*Rate).then(quiet(Rate/10)), 1), Data) {
				t.Errorf("a steady %v Hz is taken for data", hz)
			}
		}
	}
}

func TestDataLastsUntilSilenceOrSpeech(t *testing.T) {
	rng := seeded(3)
	random := func(int) bool { return rng.IntN(2) == 0 }
	call := sinusoid(2100, -12, 0, Rate).then(quiet(7*Rate), v21Flags(), quiet(3*Rate),
		carrier(rng, 1800, 2400, 10*Rate), carrier(rng, 1200, 600, 30*Rate),
		keyed(980, 1180, 300, 10*Rate, random), keyed(390, 450, 75, 10*Rate, random))
	for name, ending := range map[string]signal{"silence": quiet(8 * Rate), "speech": babble(rng, -18, 4*Rate)} {
		got := modes(call.then(ending), 0)
		if i := slices.Index(got[40:len(call)/FrameSize], Voice); i >= 0 {
			t.Errorf("voice in frame %d of the data", 40+i)
		}
		if got[len(got)-1] != Voice {
			t.Errorf("%s did not end the data", name)
		}
	}
}

func TestPlainFaxAfterV8GetsItsCancellerBack(t *testing.T) {
	got := modes(answerTone(2100, -12, 0.2, 180, 450).then(quiet(75*perMs), v21Flags()), 1)
	if got[250] != DataWithReversals || got[len(got)-1] != Data {
		t.Errorf("%v, then %v", got[250], got[len(got)-1])
	}
}

// machineIn returns what a detector makes of a sound, in noise 25 dB down.
func machineIn(s signal, direction int) Machine {
	var d DataDetector
	for _, f := range s.plus(whiteNoise(seeded(len(s)), -39, len(s))).frames() {
		var both [2]Frame
		both[direction] = f
		d.Process(&both[0], &both[1])
	}
	return d.Machine()
}

// typed sends characters of so many bits with no pause between them.
func typed(rng *rand.Rand, bits int) func(int) bool {
	return func(n int) bool { return n%(bits+2) == bits+1 || n%(bits+2) != 0 && rng.IntN(2) == 0 }
}

func alarmHandshake(low, high float64) signal {
	return sinusoid(low, -14, 0, 95*perMs).then(quiet(105*perMs), sinusoid(high, -14, 0, 95*perMs))
}

func TestMachinesAreToldApart(t *testing.T) {
	for offset := 0; offset < FrameSize; offset += 7 {
		rng, answer := seeded(offset), sinusoid(2100, -14, 0, Rate).then(quiet(75*perMs))
		lossy := alarmHandshake(1400, 2300)
		clear(lossy.during(40, 50))
		clear(lossy.during(230, 240))
		for name, c := range map[string]struct {
			sound signal
			want  Machine
		}{
			"a calling fax":             {sinusoid(1100, -14, 0, Rate/2), Fax},
			"an answering fax":          {answer.then(v21Flags(), keyed(1650, 1850, 300, Rate, typed(rng, 8))), Fax},
			"V.22bis":                   {answer.then(carrier(rng, 1200, 600, 5*Rate), carrier(rng, 2400, 600, 5*Rate)), Modem},
			"V.8 and V.34":              {answer.then(keyed(980, 1180, 300, Rate, typed(rng, 8)), carrier(rng, 1800, 2400, 5*Rate)), Modem},
			"V.21 with an answer tone":  {answer.then(sinusoid(1650, -14, 0, 600*perMs)), TextphoneV21},
			"V.21 at rest":              {sinusoid(985, -14, 0, 600*perMs), TextphoneV21},
			"V.21 that types at once":   {keyed(980, 1180, 300, 600*perMs, typed(rng, 8)), TextphoneV21},
			"and on the other channel":  {keyed(1650, 1850, 300, 600*perMs, typed(rng, 8)), TextphoneV21},
			"V.21 at 110 bit/s":         {keyed(980, 1180, 110, 600*perMs, typed(rng, 8)), TextphoneV21},
			"V.23 as it is typed":       {keyed(1300, 2100, 1200, 3*Rate, func(n int) bool { return n%301 >= 9 || n%301 != 0 && rng.IntN(2) == 0 }), TextphoneV23},
			"V.23 that types at once":   {keyed(1300, 2100, 1200, 2*Rate, typed(rng, 8)), TextphoneV23},
			"Baudot":                    {keyed(1400, 1800, 45, 500*perMs, typed(rng, 5)), TextphoneBaudot},
			"Baudot, off pitch":         {keyed(1345, 1730, 50, 500*perMs, typed(rng, 5)), TextphoneBaudot},
			"a low handshake":           {alarmHandshake(1360, 2235), Alarm},
			"a high handshake":          {alarmHandshake(1440, 2365), Alarm},
			"a handshake with an echo":  {alarmHandshake(1400, 2300).plus(quiet(175 * perMs).then(sinusoid(1400, -30, 0, 20*perMs))), Alarm},
			"a handshake with two gaps": {lossy, Alarm},
		} {
			if got := machineIn(quiet(offset).then(c.sound, quiet(100*perMs)), offset%2); got != c.want {
				t.Errorf("%s at offset %d: %q, want %q", name, offset, got, c.want)
			}
		}
	}
}

// throughHandset cuts below 300 Hz, and lifts 3 kHz by 6 dB.
func throughHandset(s signal) signal {
	out := s.then()
	for _, c := range [][2]float64{{1, 0.79}, {1, 0.79}, {0.38, 0}} { // a zero and a pole
		var x1, y1 float64
		for i, x := range out {
			x1, y1 = x, x-c[0]*x1+c[1]*y1
			out[i] = y1
		}
	}
	return out.scaled(s.level() - out.level())
}

func TestSpeechThroughAHandsetEndsDataWithinFourSeconds(t *testing.T) {
	for seed := range 20 {
		speech := throughHandset(babble(seeded(seed), -26+float64(seed%3)*6, 4*Rate))
		if got := modes(sinusoid(2100, -12, 0, Rate).then(speech), seed%2); got[99] != Data || got[len(got)-1] != Voice {
			t.Errorf("voice %d: %v, then %v", seed, got[99], got[len(got)-1])
		}
	}
}

func TestTextphonesAndAlarmsMayPauseAndSendKeys(t *testing.T) {
	rng := seeded(4)
	keys := keying{row: -10, column: -8, on: 50 * perMs, off: 50 * perMs}.dial(rng, strings.Repeat(everyKey, 5))
	for _, start := range []signal{keyed(1400, 1800, 45, Rate, typed(rng, 5)), alarmHandshake(1400, 2300)} {
		for _, delay := range []int{13, 25, 37, 62, 80} {
			sent := start.then(quiet(10*Rate), keys)
			echo := quiet(delay * perMs).then(sent.scaled(-12)).frames()
			var d DataDetector
			for i, f := range sent.plus(whiteNoise(rng, -45, len(sent))).frames() {
				if d.Process(&f, &echo[i]) == Voice && i > 100 {
					t.Fatalf("with an echo after %d ms: voice in frame %d", delay, i)
				}
			}
		}
	}
}

func TestSteadyTonesAreV23OnlyIfTheyAreItsTwoCarriers(t *testing.T) {
	pitches := [][]float64{{390}, {400}, {1000}, {1300}, {1700}, {1950}, {1300, 1700}, {1300, 1950}, {1700, 1950}, {1000, 1300}}
	sounds := make([][]Frame, len(pitches))
	for i, mixture := range pitches {
		s := quiet(2 * Rate)
		for _, hz := range mixture {
			s = s.plus(sinusoid(hz, -16, 0, len(s)))
		}
		sounds[i] = s.frames()
	}
	for i, from := range sounds {
		for j, to := range sounds {
			var d DataDetector
			for n := range from {
				d.Process(&from[n], &to[n])
			}
			if carriers := min(i, j) == 0 && slices.Contains(pitches[max(i, j)], 1300); d.Machine() != map[bool]Machine{true: TextphoneV23}[carriers] {
				t.Errorf("%v Hz against %v Hz: %q", pitches[i], pitches[j], d.Machine())
			}
		}
	}
}

func TestFaintMachinesAreRecognisedThroughHum(t *testing.T) {
	rng := seeded(5)
	for want, s := range map[Machine]signal{
		Alarm:           alarmHandshake(1400, 2300),
		Fax:             v21Flags(),
		Modem:           sinusoid(2100, -14, 0, Rate),
		TextphoneV21:    keyed(1650, 1850, 300, Rate, typed(rng, 8)),
		TextphoneBaudot: keyed(1400, 1800, 45, Rate, typed(rng, 5)),
	} {
		for hz, level := range map[float64]float64{0: -30, 50: -30, 60: -30, 100: -36, 150: -40} {
			sound := quiet(Rate/5).then(s.scaled(-16), quiet(Rate/10))
			var d DataDetector
			for _, f := range sound.plus(sinusoid(hz, level, 1, len(sound))).frames() {
				d.Process(&f, new(Frame))
			}
			if d.Machine() != want {
				t.Errorf("%q at -30 dBm0, with hum of %v Hz: %q", want, hz, d.Machine())
			}
		}
	}
}
