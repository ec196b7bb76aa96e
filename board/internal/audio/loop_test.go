package audio_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

func beep(hz float64, length time.Duration) dsp.Tone {
	return dsp.Tone{{Hz: []float64{hz}, Level: -18, Time: length}}
}

func (r *rig) open(samples int) {
	r.current = 0
	r.run(samples)
	r.current = slic.LoopClosed
}

func TestDigitsAreReportedOnlyWhenAskedFor(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		press := func(symbol byte) { r.user.say(key(symbol, 60*ms)); r.finish() }
		press('1')
		r.Monitor(true)
		press('2')
		r.Collect(slic.Digits)
		press('3')
		r.Monitor(false)
		r.Collect(slic.NoDigits)
		press('4')
		r.expect(
			audio.Event{Kind: audio.Digit, Key: '2', Level: -10, ForShow: true},
			audio.Event{Kind: audio.Digit, Key: '3', Level: -10},
		)
	})
}

func TestDigitsAreHeardThroughTheEchoOfDialTone(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		r.echo = 0.5
		r.Collect(slic.Digits)
		r.Play(dsp.Tone{{Hz: []float64{350, 440}, Level: -18, Time: time.Second}}.Repeat(), 1)
		r.user.say(silence(500*ms), tone(50*ms, -25, 852, 1477))
		r.finish()
		r.expect(audio.Event{Kind: audio.Digit, Key: '9', Level: -22})
	})
}

func TestSoundsDuringABreakAreNeitherDigitsNorSent(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far := r.call()
		r.Collect(slic.DigitsOrRecall)
		r.user.say(key('5', 100*ms))
		r.open(80 * ms)
		r.run(500 * ms)
		if r.expect(audio.Event{Kind: audio.Recall, Break: 80 * time.Millisecond}); loudest(far.heard) > idle {
			r.Error("the far end heard the click")
		}
	})
}

func TestOnlyASoundThatRunsOutIsReported(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		r.Play(beep(400, 50*time.Millisecond).Once(), 1)
		r.run(10 * ms)
		if level(r.user.heard) < -19 {
			r.Error("the sound did not start in the next frame")
		}
		r.Play(beep(400, 50*time.Millisecond).Once(), 2)
		r.run(100 * ms)
		r.Play(beep(400, 50*time.Millisecond).Once(), 3)
		r.Play(nil, 0)
		r.run(100 * ms)
		r.expect(audio.Event{Kind: audio.SoundEnded, Tag: 2})
	})
}

func TestNoEventIsLostToASlowReader(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		const count = 300
		for tag := range uint32(count) {
			r.Play(dsp.Sequence(), tag)
			r.run(10 * ms)
		}
		for tag := range uint32(count) {
			if e := <-r.Events(); e.Tag != tag {
				r.Fatalf("event %d is %+v", tag, e)
			}
			r.run(10 * ms)
		}
	})
}

func TestFailedPortReadsAsOnHook(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		if err := r.unplug(); !errors.Is(err, errUnplugged) {
			r.Errorf("Run returned %v", err)
		}
		r.expect(audio.Event{Kind: audio.OnHook, PortFailed: true})
		for range 1000 {
			r.Reverse(true)
		}
		r.plugIn()
		r.run(300 * ms)
		r.expect(audio.Event{Kind: audio.OffHook})
		if r.drive.Feed != slic.FeedReversed {
			r.Errorf("the feed is %v", r.drive.Feed)
		}
	})
}

func TestFramesAreCounted(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		time.Sleep(35 * time.Millisecond)
		if r.run(100 * ms); r.Frames() != 30 || r.LateFrames() != 3 {
			r.Errorf("%d frames, %d late", r.Frames(), r.LateFrames())
		}
	})
}

func TestGains(t *testing.T) {
	lifted(t, defaults, func(r *rig) {
		far := r.call()
		r.Configure(audio.Settings{GainToLine: -6, GainFromLine: 3})
		far.say(tone(500*ms, -15, 1000))
		r.user.say(tone(500*ms, -15, 600))
		r.run(500 * ms)
		if to, from := level(last(r.user.heard, 200*ms)), level(last(far.heard, 200*ms)); math.Abs(to+21) > 0.3 || math.Abs(from+12) > 0.3 {
			r.Errorf("%.1f dBm0 to the line, %.1f from it", to, from)
		}
	})
}
