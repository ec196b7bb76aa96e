package audio_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

func muLawEvery30ms(s *media.Session) {
	s.Codec, s.PayloadType, s.PacketTime = media.PCMU, 0, 30*time.Millisecond
}

// hearsOnly checks the last 200 ms for a tone at each frequency, and nothing else.
func (r *rig) hearsOnly(name string, v *voice, hz ...float64) {
	r.Helper()
	heard := last(v.heard, 200*ms)
	rest := math.Pow(10, level(heard)/10)
	floor := rest/1000 + 1e-6
	for _, f := range hz {
		got := levelAt(heard, f)
		if rest -= math.Pow(10, got/10); got < -20 {
			r.Errorf("%s hears %v Hz at %.0f dBm0", name, f, got)
		}
	}
	if rest > floor {
		r.Errorf("%s hears %.0f dBm0 besides %v Hz", name, 10*math.Log10(rest), hz)
	}
}

func TestHoldSwapAndConference(t *testing.T) {
	for _, loudness := range []float64{-15, 0} {
		lifted(t, defaults, func(r *rig) {
			first, second := r.call(withEvents), r.call(muLawEvery30ms)
			r.user.say(tone(3000*ms, loudness, 510))
			first.say(tone(3000*ms, loudness, 820))
			second.say(tone(3000*ms, loudness, 1730))
			stage := func(user, toFirst, toSecond []float64) {
				r.Helper()
				r.run(600 * ms)
				r.hearsOnly("the user", &r.user, user...)
				r.hearsOnly("the first party", &first.voice, toFirst...)
				r.hearsOnly("the second party", &second.voice, toSecond...)
			}
			stage([]float64{1730}, nil, []float64{510})
			r.Join(first.stream)
			stage([]float64{820}, []float64{510}, nil)
			r.Join(first.stream, second.stream)
			stage([]float64{820, 1730}, []float64{510, 1730}, []float64{510, 820})
			r.Join()
			stage(nil, nil, nil)
			// What they heard is laid out by timestamp.
			if len(first.heard) != 2400*ms || len(second.heard) != 2400*ms || first.packets != 240 || second.packets != 80 {
				r.Errorf("in 2400 ms, timestamps moved %d and %d ms", len(first.heard)/ms, len(second.heard)/ms)
			}
			r.Detach(first.stream)
			if r.run(100 * ms); first.packets != 240 {
				r.Error("a detached stream still sends")
			}
		})
	}
}

func TestFeedIsHeardOnlyByItsStreamUntilJoined(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		waiting, talking := r.call(), r.call()
		r.Feed(waiting.stream, beep(400, time.Second).Repeat())
		r.run(300 * ms)
		r.hearsOnly("the waiting party", &waiting.voice, 400)
		r.hearsOnly("the other party", &talking.voice)
		r.hearsOnly("the user", &r.user)
		r.Join(waiting.stream)
		r.Join()
		r.run(300 * ms)
		r.hearsOnly("once answered and held, the waiting party", &waiting.voice)
	})
}

func TestEchoStaysOutOfAConference(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		r.echo = 0.25
		first, second := r.call(), r.call()
		r.Join(first.stream, second.stream)
		first.say(noise(1, 4000*ms, -18))
		r.run(4000 * ms)
		if back, on := level(last(first.heard, 2000*ms)), level(last(second.heard, 2000*ms)); back > -62 || on < -19 {
			r.Errorf("the talker hears %.0f dBm0, and the listener %.0f", back, on)
		}
		if loss := first.stream.Stats().EchoLoss; loss < 35 {
			r.Errorf("the echo loss is given as %.0f dB", loss)
		}
	})
}

func TestEchoPathOutlastsAnOpenLoop(t *testing.T) {
	for name, open := range map[string]int{"recall": 90 * ms, "hanging up": 1000 * ms} {
		lifted(t, audio.Settings{EchoCanceller: true, AlarmMode: true}, func(r *rig) {
			r.echo = 0.25
			far := r.call()
			far.say(noise(1, 2000*ms+open, -18), silence(200*ms), noise(2, 300*ms, -18))
			r.run(2000 * ms)
			r.current, r.echo = 0, -0.7
			r.run(open)
			r.current, r.echo = slic.LoopClosed, 0.25
			if r.run(500 * ms); level(last(far.heard, 300*ms)) > -55 {
				r.Errorf("after %s the far end hears %.0f dBm0", name, level(last(far.heard, 300*ms)))
			}
		})
	}
}

func TestOurSoundsAreHeardOnlyByOurUser(t *testing.T) {
	lifted(t, audio.Settings{}, func(r *rig) {
		r.echo = 0.5
		far := r.call()
		r.Overlay(beep(400, 300*time.Millisecond).Once())
		r.run(500 * ms)
		r.Play(beep(950, 300*time.Millisecond).Once(), 1)
		r.run(500 * ms)
		if level(r.user.heard) < -21 || loudest(far.heard) > idle {
			r.Errorf("the user hears %.0f dBm0, and the far end %.0f", level(r.user.heard), level(far.heard))
		}
		r.echo = 0
		far.say(tone(1000*ms, -15, 820))
		r.Overlay(beep(400, time.Second).Once())
		r.run(300 * ms)
		r.hearsOnly("under an overlay, the user", &r.user, 400, 820)
		r.Overlay(nil)
		r.Play(beep(950, time.Second).Once(), 2)
		r.run(300 * ms)
		r.hearsOnly("under a sound, the user", &r.user, 950)
	})
}

func TestDisplayAcknowledgementStaysOnTheLine(t *testing.T) {
	for _, option := range []func(*media.Session){withEvents, muLawEvery30ms} {
		lifted(t, defaults, func(r *rig) {
			r.echo = 0.25
			far := r.call(option)
			r.Monitor(true)
			display := slic.CallDisplay(slic.Caller{Number: "01632960123"}, slic.AfterReversal)
			r.Show(display)
			for r.run(10 * ms); levelAt(r.drive.Sound[:], 2750) < -30; r.run(10 * ms) {
				if len(r.user.heard) > 1000*ms {
					r.Fatal("no alert tone")
				}
			}
			r.user.say(silence(100*ms), key('D', 60*ms))
			r.run(1500 * ms)
			if len(r.user.heard) < 1500*ms || level(last(r.user.heard, 1250*ms)) < -25 {
				r.Error("no display followed the acknowledgement")
			}
			if r.expect(audio.Event{Kind: audio.Shown, Display: display}); loudest(far.heard) > 4*idle || len(far.presses) > 0 {
				r.Errorf("the far end got a peak of %d, and events %v", loudest(far.heard), far.presses)
			}
			r.user.say(tone(500*ms, -15, 510))
			r.run(500 * ms)
			r.hearsOnly("afterwards, the far end", &far.voice, 510)
		})
	}
}

func TestSwitchingOrderIsNotPassedOn(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		first, second := r.call(), r.call(withEvents)
		r.Join()
		r.user.say(key('3', 300*ms), silence(100*ms), key('4', 100*ms))
		r.run(50 * ms)
		r.Join(first.stream, second.stream)
		r.finish()
		if level(first.heard[400*ms:500*ms]) < -11 || loudest(first.heard[:400*ms]) > 3*idle || len(second.presses) != 1 {
			r.Errorf("in band, a peak of %d; events %v", loudest(first.heard[:400*ms]), second.presses)
		}
	})
}

func TestRelayedKeyLeaksNothingAtAnyOffset(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far := r.call(withEvents)
		for range dsp.FrameSize {
			r.user.say(silence(100*ms+1), key('5', 100*ms))
		}
		r.finish()
		if len(far.presses) != dsp.FrameSize || loudest(far.heard) > idle {
			r.Fatalf("%d presses, and a peak of %d beside them", len(far.presses), loudest(far.heard))
		}
		for offset, p := range far.presses {
			if p.code != 5 || p.duration != 100*ms {
				r.Errorf("offset %d: %+v", offset, p)
			}
		}
	})
}

const report = "0123456789*#ABCD"

func alarmReport() (sound []int16) {
	for _, symbol := range []byte(report) {
		sound = slices.Concat(sound, key(symbol, 50*ms), silence(50*ms))
	}
	return sound
}

func TestRelayedAlarmReportKeepsItsTiming(t *testing.T) {
	for offset := 0; offset < dsp.FrameSize; offset += 13 {
		lifted(t, defaults, func(r *rig) {
			far := r.call(withEvents)
			r.user.say(silence(100*ms+offset), alarmReport())
			if r.finish(); len(far.presses) != len(report) || loudest(far.heard) > idle {
				r.Fatalf("offset %d: %v, and a peak of %d beside them", offset, far.presses, loudest(far.heard))
			}
			for i, p := range far.presses {
				if late := p.start - (130+100*i)*ms - offset; int(p.code) != i || p.duration != 50*ms || max(late, -late) > 6*ms {
					r.Errorf("offset %d, digit %d: %+v", offset, i, p)
				}
			}
		})
	}
}

func TestEchoOfTheFarEndsKeysIsNotRelayedBack(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		r.echo = 0.25
		far := r.call(withEvents)
		far.say(silence(100*ms), alarmReport())
		if r.finish(); len(far.presses) > 0 {
			r.Errorf("the far end got back %v", far.presses)
		}
	})
}

func TestDelay(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far, word := r.call(), noise(1, 100*ms, -20)
		far.say(silence(1000*ms), word)
		r.user.say(silence(2000*ms), word)
		r.finish()
		// A frame is sent in the same turn of the loop that reads it.
		if in, out := find(r.user.heard, word)-1000*ms, find(far.heard, word)-2000*ms; in != 10*ms || out != 0 {
			r.Errorf("the loop holds sound for %d ms on the way in, and %d ms on the way out", in/ms, out/ms)
		}
	})
}
