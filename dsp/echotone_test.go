package dsp

import (
	"math"
	"slices"
	"testing"
)

// A new canceller meets a receiving centre's handshake and then an alarm's
// digits, as on a new box's first call.
func TestEchoOfTheFirstTonesIsCancelled(t *testing.T) {
	pair := func(low, high float64, ms int) signal {
		return sinusoid(low, -16, 0, ms*perMs).plus(sinusoid(high, -16, 0, ms*perMs))
	}
	ring := pair(400, 450, 400).then(quiet(200 * perMs))
	for name, before := range map[string]signal{"at once": nil, "after ringback": pair(350, 440, 600).then(quiet(Rate/2), ring, ring)} {
		t.Run(name, func(t *testing.T) { firstTones(t, before, 0, -200, false) })
	}
	for name, hz := range map[string]float64{"an offset": 0, "50 Hz": 50, "60 Hz": 60, "100 Hz": 100, "150 Hz": 150} {
		t.Run("both lines have "+name, func(t *testing.T) { firstTones(t, quiet(Rate/2), hz, -32-hz/15, false) })
	}
	t.Run("the hybrid returns little of ringback", func(t *testing.T) { firstTones(t, ring.then(ring), 0, -200, true) })
}

// shrill returns a sound with its lowest notes taken out.
func (s signal) shrill() signal {
	return s.minus(quiet(1).then(s).scaled(5.3)).plus(quiet(2).then(s).scaled(-0.7)).scaled(-7)
}

func firstTones(t *testing.T, before signal, humHz, humLevel float64, shrill bool) {
	const every = 200 * perMs
	for offset := 0; offset < FrameSize; offset += 7 {
		rng := seeded(offset)
		tones := []signal{sinusoid(1400, -11, float64(offset), 100*perMs), sinusoid(2300, -11, 0, 100*perMs)}
		for _, key := range "159D" {
			tones = append(tones, keying{row: -10, column: -10, on: 50 * perMs}.tone(rng, key))
		}
		far := before.then(quiet(every + offset))
		for _, tone := range tones {
			far = far.then(tone, quiet(every-len(tone)))
		}
		hum, farHum := sinusoid(humHz, humLevel, 1, len(far)), sinusoid(humHz, humLevel, 2, len(far))
		far = far.plus(farHum).throughALaw()
		echo := far.echoed(12, offset/2)
		if shrill {
			echo = echo.shrill()
		}
		got := cancelled(newCanceller(), EchoCancel, far, echo.plus(hum).throughALaw())[:len(far)].minus(hum)
		for i, tone := range tones {
			// What comes round both hybrids must be too short or too faint for a tone.
			start, loud := len(before)+every*(i+1)+offset+portDelay, 0
			for at := start; at < start+len(tone)+20*perMs; at += 2 * perMs {
				if got[at:][:2*perMs].level() > -33 {
					loud += 2
				}
			}
			if loud > 12 {
				t.Errorf("offset %d: tone %d came back for %d ms", offset, i, loud)
			}
		}
	}
}

// A V.21 textphone's carrier comes back from the far end's hybrid. Only a path
// with gain could make the one from the other.
func TestOwnCarrierIsNotTakenForEcho(t *testing.T) {
	own := sinusoid(980, -12, 0, 8*Rate)
	played := func(returned float64) signal {
		return sinusoid(1650, -12, 0, len(own)).plus(sinusoid(980, returned, 1, len(own)))
	}
	if line := own.throughALaw(); !slices.Equal(cancelled(newCanceller(), EchoSuppress, played(-24), line), line) {
		t.Error("a line with no echo was altered")
	}
	for _, returned := range []float64{-24, -18} {
		far := played(returned)
		for name, e := range map[string]*EchoCanceller{"new": newCanceller(), "learnt": afterACall(12)} {
			wrong := cancelled(e, EchoCancel, far, far.echoed(12, 0).plus(own).throughALaw()).minus(own)
			if level := wrong.during(4000, 8000).level(); level > returned-10 {
				t.Errorf("%s, returned at %v dBm0: %.1f dBm0 beside the carrier", name, returned, level)
			}
		}
	}
}

func TestOwnToneIsKeptWhenTheFarEndJoinsIn(t *testing.T) {
	for _, level := range []float64{-16, -24, -32} {
		for _, hiss := range []float64{-200, -50} {
			far, line := quiet(Rate).then(sinusoid(1000, -10, 2, 4*Rate)), quiet(Rate / 5).then(sinusoid(1000, level, 0, 5*Rate))[:5*Rate].throughALaw()
			far = far.plus(whiteNoise(seeded(1), hiss, len(far)))
			for name, e := range map[string]*EchoCanceller{"new": newCanceller(), "learnt": afterACall(12)} {
				if got := cancelled(e, EchoSuppress, far, line).during(1000, 5000).level(); math.Abs(got-level) > 1 {
					t.Errorf("%s, after noise at %v: a tone of %v dBm0 became %.1f", name, hiss, level, got)
				}
			}
		}
	}
}

func TestOwnToneIsKeptWhenItJoinsTheFarEnds(t *testing.T) {
	far := quiet(Rate / 5).then(sinusoid(1400, -10, 2, 3*Rate))
	for offset := 0; offset < FrameSize; offset += 19 {
		own := quiet(Rate + offset).then(sinusoid(1400, -26, 0, 3*Rate))[:len(far)]
		for _, loss := range []float64{12, 200} {
			got := cancelled(newCanceller(), EchoCancel, far, own.plus(far.echoed(loss, 0)).throughALaw())
			if wrong := got.minus(own).during(1100, 3200).level(); wrong > -40 {
				t.Errorf("offset %d, loss %v dB: %.1f dBm0 beside the tone", offset, loss, wrong)
			}
		}
	}
}

// Ringback teaches a path that may be far out for a handshake.
func TestTakingTurnsSilencesWhatAWrongPathAdds(t *testing.T) {
	tone := quiet(Rate / 5).then(sinusoid(1400, -11, 0, 100*perMs))
	for offset := 0; offset < FrameSize; offset += 7 {
		e, far := afterACall(12), babble(seeded(1), -15, Rate).then(quiet(offset), tone)
		line := far.echoed(12, 0)[:Rate+Rate/10].then(far.echoed(13, 3)[Rate+Rate/10:])
		got := cancelled(e, EchoTakeTurns, far, line.plus(whiteNoise(seeded(offset), -33, len(line))))
		if level := got.during(1250, 1300).level(); level > -50 {
			t.Errorf("offset %d: %.1f dBm0 came back", offset, level)
		}
	}
}

func TestPathWithGainIsNotTaken(t *testing.T) {
	far := babble(seeded(1), -25, 5*Rate)
	if line := far.echoed(-6, 0).throughALaw(); !slices.Equal(cancelled(newCanceller(), EchoSuppress, far, line), line) {
		t.Error("the line's sound was altered")
	}
}

func TestHumAndOffsetDoNotSpoilCancelling(t *testing.T) {
	far := babble(seeded(1), -18, 4*Rate)
	far = far.minus(quiet(1).then(far)).throughALaw() // babble has an offset of its own
	echo := far.echoed(12, 0)
	for name, hum := range map[string]signal{
		"50 Hz": sinusoid(50, -30, 1, len(far)), "60 Hz": sinusoid(60, -30, 1, len(far)), "an offset": sinusoid(0, -30, 1, len(far)),
		"100 Hz": sinusoid(100, -30, 1, len(far)), "150 Hz": sinusoid(150, -30, 1, len(far)),
	} {
		line := echo.plus(hum)
		for _, mode := range []EchoMode{EchoCancel, EchoSuppress} {
			left := cancelled(newCanceller(), mode, far, line).minus(hum)
			if gain := echo.during(2000, 4000).level() - left.during(2000, 4000).level(); gain < 28 {
				t.Errorf("%s, mode %d: the echo is %.1f dB down", name, mode, gain)
			}
		}
	}
}

func TestTakingTurnsSilencesTheFirstKeyOnAPoorHybrid(t *testing.T) {
	for offset := range FrameSize {
		key := keying{row: -10, column: -10, on: 50 * perMs}.tone(seeded(offset), rune(everyKey[offset%len(everyKey)]))
		far := quiet(Rate/5+offset).then(key, quiet(Rate/10))
		got := cancelled(newCanceller(), EchoTakeTurns, far, far.echoed(6, 0).throughALaw())
		if level := got.during(200, 300).level(); level > -50 {
			t.Errorf("offset %d: %.1f dBm0 came back", offset, level)
		}
	}
}
