package audio_test

import (
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

func handshake() []int16 {
	return slices.Concat(tone(100*ms, -11, 1400), silence(100*ms), tone(100*ms, -11, 2300), silence(250*ms))
}

// keysIn hears as an alarm receiver does, for which a short gap ends a key.
func keysIn(sound []int16) (keys int) {
	was := false
	for step := range slices.Chunk(sound, 5*ms) {
		is := level(step) > -30
		if is && !was {
			keys++
		}
		was = is
	}
	return keys
}

func TestALostPacketSplitsNoKeyOfAnAlarm(t *testing.T) {
	for _, settings := range []audio.Settings{defaults, {AlarmMode: true}} {
		for _, packetTime := range []time.Duration{10 * time.Millisecond, 20 * time.Millisecond} {
			lifted(t, settings, func(r *rig) {
				far := r.call(func(s *media.Session) { s.PacketTime = packetTime })
				r.user.say(handshake())
				r.run(600 * ms)
				far.say(silence(27), alarmReport())
				for len(far.says) > 0 {
					far.lose = 1
					r.run(140 * ms)
				}
				r.finish()
				data := far.stream.Stats().Data
				if got, want := keysIn(r.user.heard), keysIn(alarmReport()); got != want || data.Machine != dsp.Alarm || data.Lost < 10 || data.Mended != data.Lost {
					r.Errorf("%+v, %v: %d keys of %d, %+v", settings, packetTime, got, want, data)
				}
			})
		}
	}
}

func TestAHandshakeKeepsKeysInBandAndGainsAsTheyWere(t *testing.T) {
	lifted(t, audio.Settings{EchoCanceller: true, GainFromLine: 6}, func(r *rig) {
		far := r.call(withEvents)
		far.say(handshake())
		r.user.say(silence(600*ms), alarmReport())
		r.finish()
		if gain := float64(loudest(far.heard)) / float64(loudest(alarmReport())); len(far.presses) > 0 || keysIn(far.heard) != keysIn(alarmReport()) || gain < 1.9 {
			r.Errorf("events %v, %d keys in band, a gain of %.1f", far.presses, keysIn(far.heard), gain)
		}
	})
}

// A new echo is the worst that a canceller meets: it lets all of it through.
func TestAlarmsHearNoEchoOfHandshakeOrKeys(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far := r.call()
		r.echo = 0.25
		far.say(silence(30), handshake(), alarmReport())
		r.finish()
		for step := range slices.Chunk(far.heard, 10*ms) {
			if level(step) > -50 {
				r.Fatalf("an echo at %.0f dBm0", level(step))
			}
		}
	})
}

func TestOurOwnSoundsCountAsAlteringData(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far := r.call()
		far.say(answerTone(false))
		r.run(1000 * ms)
		r.Overlay(beep(400, 100*time.Millisecond).Once())
		if r.finish(); far.stream.Stats().Data.Altered != 10 {
			r.Errorf("%+v", far.stream.Stats().Data)
		}
	})
}

func TestMutingAfterABreakCountsAsAlteringData(t *testing.T) {
	lifted(t, audio.Settings{AlarmMode: true}, func(r *rig) {
		far := r.call()
		r.user.say(alarmReport())
		r.run(300 * ms)
		r.current = slic.LoopClosed &^ 1
		r.run(10 * ms)
		r.current = slic.LoopClosed
		if r.finish(); far.stream.Stats().Data.Altered == 0 {
			r.Errorf("%+v", far.stream.Stats().Data)
		}
	})
}

// A centre tries each format in turn, and a modem's two ends send at once.
func TestAModemAfterAHandshakeIsNotMadeToTakeTurns(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far, faint := r.call(), noise(1, 1000*ms, -26)
		far.say(handshake(), tone(3000*ms, -10, 2225))
		r.user.say(silence(1500*ms), faint)
		if r.finish(); find(far.heard, faint) < 0 {
			r.Errorf("the panel's sound changed: %+v", far.stream.Stats().Data)
		}
	})
}
