//go:build bench

package benchmark

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
)

// A hearing is how many digits a receiver found, and its time for a frame.
type hearing struct{ digits, micros float64 }

// receive gives s to both DTMF receivers in turn, five times over.
func receive(t *testing.T, peers func(...string) string, s sound) (ours, theirs hearing) {
	frames, path := s.frames(), s.save(t, filepath.Join(t.TempDir(), "sound"))
	var us, them []float64
	for range 5 {
		var r dsp.DTMFReceiver
		ours.digits = 0
		us = append(us, microsEach(threadTime(t, func() {
			for i := range frames {
				if r.Process(&frames[i]).Pressed {
					ours.digits++
				}
			}
		}), len(s)))
		var took time.Duration
		_, err := fmt.Sscan(peers("dtmf", path), &took, &theirs.digits)
		must(t, err)
		them = append(them, microsEach(took, len(s)))
	}
	ours.micros, theirs.micros = median(us), median(them)
	return ours, theirs
}

// keyTones goes round the keypad at 50 ms on and 50 ms off.
func keyTones(count int) sound {
	const period = dsp.Rate / 10
	s := make(sound, count*period)
	for key := range count {
		for _, hz := range []float64{[]float64{697, 770, 852, 941}[key/4%4], []float64{1209, 1336, 1477, 1633}[key%4]} {
			for i := range period / 2 {
				s[key*period+key%dsp.FrameSize+i] += 6000 * math.Sin(2*math.Pi*hz*float64(i)/dsp.Rate)
			}
		}
	}
	return s.throughALaw()
}

func TestDetectors(t *testing.T) {
	peers := buildPeers(t)
	var talkers []sound
	for _, voice := range voices {
		talkers = append(talkers, recording(t, voice, 15*60).atLevel(-12).throughALaw())
	}
	speech := slices.Concat(talkers...)

	b := newTable(t, "spandsp")
	us, them := receive(t, peers, speech)
	b.judge(fmt.Sprintf("False digits in %d minutes of speech", len(speech)/dsp.Rate/60), "%.0f", us.digits, them.digits, "none", us.digits == 0)
	b.noMore("Time for a frame of speech", "%.2f µs", us.micros, them.micros)
	const keys = 4000
	us, them = receive(t, peers, keyTones(keys))
	b.judge("Digits heard", "%.0f", us.digits, them.digits, fmt.Sprint(keys), us.digits == keys)
	b.noMore("Time for a frame of digits", "%.2f µs", us.micros, them.micros)

	t.Run("speech is not data, and ends it", func(t *testing.T) { dataInSpeech(t, talkers) })
	t.Run("speech is not echo", func(t *testing.T) { echoInSpeech(t, talkers) })
}

func dataInSpeech(t *testing.T, talkers []sound) {
	answerTone := make(sound, dsp.Rate)
	for i := range answerTone {
		answerTone[i] = 6000 * math.Sin(2*math.Pi*2100*float64(i)/dsp.Rate)
	}
	var longest, suspect, all int
	for v, s := range talkers {
		var d dsp.DataDetector
		var silence dsp.Frame
		var modes []dsp.DataMode
		for _, f := range slices.Concat(answerTone, s).frames() {
			modes = append(modes, d.Process(&f, &silence))
			if all++; d.Suspects() {
				suspect++
			}
		}
		modes = modes[len(answerTone)/dsp.FrameSize:]
		back := slices.Index(modes, dsp.Voice)
		if back <= 0 || slices.Max(modes[back:]) != dsp.Voice {
			t.Errorf("%s: voice began in frame %d, and must last", voices[v], back)
		}
		longest = max(longest, back)
	}
	t.Logf("back to voice within %v; %.2f %% of frames may be text", time.Duration(longest)*dsp.FrameTime, 100*float64(suspect)/float64(all))
}

// echoInSpeech has the voices talk over one another on a line with no echo. Each
// call cuts into both in mid-word, which now and then looks like an echo's start.
func echoInSpeech(t *testing.T, talkers []sound) {
	const call = 20 * dsp.Rate
	var calls, altered int
	for v, far := range talkers {
		near := talkers[(v+2)%len(talkers)].atLevel(-24).throughALaw()
		for at := 0; at+call <= min(len(far), len(near)); at += call {
			r := echoRun{played: far[at:][:call], line: near[at:][:call]}
			out, _ := r.ours(t, dsp.EchoSuppress)
			if calls++; !slices.Equal(out, r.line) {
				altered++
			}
			if start := dsp.Rate / 10; !slices.Equal(out[start:], r.line[start:]) {
				t.Errorf("%s from %d s: the other voice was altered", voices[v], at/dsp.Rate)
			}
		}
	}
	t.Logf("the first 100 ms were altered in %d calls of %d", altered, calls)
}
