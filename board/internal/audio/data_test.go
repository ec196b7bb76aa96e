package audio_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
)

// An alarm's tones arrive whole, in turn and with no pause to speak of between
// question and answer.
func TestAlarmTonesPassBothWays(t *testing.T) {
	var single []int16
	for _, hz := range []float64{1400, 2300, 697, 1633, 941, 1209} {
		single = slices.Concat(single, tone(40*ms, -15, hz), silence(20*ms))
	}
	for _, settings := range []audio.Settings{defaults, {EchoCanceller: true, AlarmMode: true}} {
		for _, echo := range []float64{0, 0.25} {
			lifted(t, settings, func(r *rig) {
				r.echo = echo
				far := r.call()
				message := slices.Concat(single, alarmReport())
				turn := silence(len(message) + 100*ms)
				far.say(message, turn, silence(100*ms), message)
				r.user.say(turn, message, turn, silence(100*ms), message)
				r.finish()
				for name, heard := range map[string][]int16{"user": r.user.heard, "far end": far.heard} {
					if at := find(heard, message); at < 0 || find(heard[at+1:], message) < 0 {
						r.Errorf("%+v, echo %v: the %s did not get both messages exactly", settings, echo, name)
					}
				}
			})
		}
	}
}

func TestAlarmModeMendsAndDoesNotRelay(t *testing.T) {
	lifted(t, audio.Settings{AlarmMode: true}, func(r *rig) {
		far, steady := r.call(withEvents), tone(1000*ms, -15, 1400)
		r.user.say(alarmReport())
		far.say(steady)
		r.run(500 * ms)
		far.lose = 1
		r.finish()
		if mended := r.user.heard[560*ms:][:10*ms]; findAround(r.user.heard, steady, 500*ms, 10*ms) != 60*ms || levelAt(mended, 1400) < -15.5 {
			r.Errorf("a lost packet changed good sound, or left %.1f dBm0 of the tone", levelAt(mended, 1400))
		}
		if find(far.heard, alarmReport()) != 0 || len(far.presses) > 0 {
			r.Errorf("the report changed; events %v", far.presses)
		}
	})
}

func TestDataPassesBitForBitUntilItEnds(t *testing.T) {
	for name, signal := range map[string][]int16{
		"answer tone":  answerTone(false),
		"reversals":    answerTone(true),
		"calling tone": slices.Concat(tone(500*ms, -12, 1100), silence(2200*ms)),
	} {
		for _, fromLine := range []bool{false, true} {
			t.Run(fmt.Sprint(name, ", from the line: ", fromLine), func(t *testing.T) {
				lifted(t, audio.Settings{EchoCanceller: true, GainToLine: -3, GainFromLine: 3}, func(r *rig) {
					far := r.call(withEvents)
					announcer := map[bool]*voice{false: &far.voice, true: &r.user}[fromLine]
					announcer.say(signal)
					r.run(len(signal))
					up, down := slices.Concat(noise(1, 2000*ms, -13), key('5', 100*ms)), noise(2, 2000*ms, -13)
					r.user.say(up)
					far.say(down)
					r.run(1000 * ms)
					far.lose = 2
					r.finish()
					if at := findAround(r.user.heard, down, 1000*ms, 20*ms); at < 0 || find(far.heard, up) < 0 {
						r.Errorf("found to the line at %d, from it at %d", at, find(far.heard, up))
					}
					r.run(8000 * ms)
					r.user.say(key('6', 100*ms))
					if r.finish(); len(far.presses) != 1 || far.presses[0].code != 6 || far.stream.Stats().Transparent {
						r.Errorf("afterwards: events %v, %+v", far.presses, far.stream.Stats())
					}
				})
			})
		}
	}
}

func TestOnlyReversalsSwitchTheCancellerOff(t *testing.T) {
	for _, reversals := range []bool{false, true} {
		lifted(t, defaults, func(r *rig) {
			r.echo = 0.25
			far := r.call()
			far.say(noise(1, 1000*ms, -18), answerTone(reversals), noise(2, 1000*ms, -18))
			r.run(len(far.says))
			if back := level(last(far.heard, 500*ms)); reversals && back < -31 || !reversals && back > -55 {
				r.Errorf("reversals %v: the echo is at %.0f dBm0", reversals, back)
			}
		})
	}
}

// findAround finds a sound that is exact but for one stretch.
func findAround(heard, sound []int16, from, length int) int {
	at := find(heard, sound[:from])
	if at < 0 || find(heard[at+from+length:], sound[from+length:]) != 0 {
		return -1
	}
	return at
}

func TestTextWithNoCarrierBeforeItIsRepeatedBeforeItIsRecognised(t *testing.T) {
	var text []int16
	var phase float64
	for n := range 200 * ms {
		hz := 980 + 200*float64(int(0x2d4b6a)>>(n*300/dsp.Rate%24)&1)
		phase += 2 * math.Pi * hz / dsp.Rate
		text = append(text, int16(peak(-13)*math.Sin(phase)))
	}
	for name, c := range map[string]struct {
		sound    []int16
		repeated bool
	}{"text": {text, true}, "a tone": {tone(200*ms, -13, 1000), false}, "noise": {noise(1, 200*ms, -13), false}} {
		lifted(t, defaults, func(r *rig) {
			far := r.call(withRedundancy)
			r.user.say(silence(200*ms), c.sound)
			r.run(270 * ms)
			if far.repeats > 0 != c.repeated || far.stream.Stats().Transparent {
				r.Errorf("70 ms into %s, %d packets have had redundancy", name, far.repeats)
			}
		})
	}
}
