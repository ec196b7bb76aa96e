package proslic_test

import (
	"bytes"
	"io/fs"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
	"github.com/nga-t/ngata/slic/si3210"
)

func closed(n int) string { return strings.Repeat("1", n) }
func opened(n int) string { return strings.Repeat("0", n) }

// steady fails the test unless the adapter saw the hook in one state throughout.
func steady(t *testing.T, r *rig.Rig, lifted bool) {
	t.Helper()
	wrong := map[bool]byte{true: '0', false: '1'}[lifted]
	if at := bytes.IndexByte(r.Seen, wrong); at >= 0 {
		t.Errorf("the hook moved %d ms in, with the handset lifted: %v", at, lifted)
	}
}

// breaks returns the lengths of the gaps in the loop, in ms.
func breaks(seen []byte) (lengths []int) {
	for gap := range bytes.FieldsFuncSeq(seen, func(r rune) bool { return r == '1' }) {
		lengths = append(lengths, len(gap))
	}
	return lengths
}

func TestSoundPassesInEitherPolarityOnAndOffHook(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for _, r.Lifted = range []bool{false, true, false} {
			for _, r.Drive.Feed = range []slic.Feed{slic.FeedReversed, slic.FeedNormal} {
				r.Run(50 * ms)
				if !r.Audible() || r.Finds.Feed != r.Drive.Feed {
					t.Errorf("lifted %v, feed %d: silent, or the telephone finds feed %d", r.Lifted, r.Drive.Feed, r.Finds.Feed)
				}
				steady(t, r, r.Lifted)
			}
		}
	})
}

func TestSoundReturnsAfterAWettingPulse(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Drive.Feed, r.Script = slic.FeedReversed, opened(20)+closed(15)
		r.Run(50 * ms)
		if !r.Audible() || r.Finds.Feed != slic.FeedReversed {
			t.Error("caller display would be lost")
		}
	})
}

func TestOpenLoop(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Lifted = true
		r.Run(100 * ms)
		r.Drive.Feed, r.Drive.Ringing = slic.FeedNone, true
		r.Run(100 * ms)
		if r.Finds.Feed != slic.FeedNone || r.Sense.Loop != 0 || r.Rung != 0 {
			t.Errorf("the telephone finds %+v, and the loop is %#x", r.Finds.Feed, r.Sense.Loop)
		}
		r.Drive.Feed = slic.FeedNormal
		r.Run(30 * ms)
		if r.Sense.Loop != slic.LoopClosed {
			t.Error("the lifted handset is not seen again promptly")
		}
		if r.Run(time.Second); r.Rung != 0 {
			t.Error("rang the lifted handset as feed came back")
		}
	})
}

func TestDialPulsesKeepTheirLengths(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Lifted = true
		// 12 and 8 pulses a second, with 60 and 72 % break, at every phase.
		for _, pulse := range [][2]int{{50, 33}, {60, 23}, {75, 50}, {90, 35}} {
			for offset := range 5 {
				r.Run(300 * ms)
				r.Script = closed(offset) + strings.Repeat(opened(pulse[0])+closed(pulse[1]), 3)
				r.Run(420 * ms)
				got := breaks(r.Seen)
				if len(got) != 3 || !near(got[0], pulse[0], 5) || !near(got[1], pulse[0], 2) || !near(got[2], pulse[0], 2) {
					t.Errorf("three breaks of %d ms were seen as %v", pulse[0], got)
				}
			}
		}
	})
}

func near(got, want, by int) bool { return got >= want-by && got <= want+by }

func TestRingingCadenceAndTrip(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for range 2 {
			r.Rung, r.Drive.Ringing = 0, true
			r.Run(400 * ms)
			steady(t, r, false)
			r.Drive.Ringing = false
			r.Run(200 * ms)
			steady(t, r, false)
			if !near(r.Rung, 40, 2) {
				t.Errorf("a burst of 40 frames rang for %d", r.Rung)
			}
		}
		r.Drive.Ringing = true
		r.Run(100 * ms)
		r.Rung, r.Lifted = 0, true
		r.Run(time.Second)
		if gaps := breaks(r.Seen); r.Rung > 3 || len(gaps) != 1 || gaps[0] > 50 || !r.Audible() {
			t.Errorf("after the answer it rang for %d frames, and the loop was open for %v ms", r.Rung, gaps)
		}
		r.Rung, r.Lifted = 0, false
		if r.Run(200 * ms); r.Rung != 0 {
			t.Error("a tripped burst resumed")
		}
	})
}

func TestAnswerAtAnyMomentAroundABurst(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for delay := 0; delay < 160; delay += 7 {
			r.Lifted = false
			r.Run(60 * ms)
			r.Lifted, r.Script = true, opened(delay)
			for _, r.Drive.Ringing = range []bool{false, true, true, false, true, false} {
				r.Run(40 * ms)
			}
			steady(t, r, true)
		}
		if n := b.Line(0).State().RangLifted; n != 0 {
			t.Errorf("rang a lifted handset %d times", n)
		}
	})
}

func TestRingingEndsIfTheAudioLoopStalls(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Drive.Ringing = true
		r.Run(100 * ms)
		time.Sleep(300 * ms)
		if state := b.Line(0).State().Linefeed; !r.Finds.Ringing || state != 2 {
			t.Errorf("rang: %v, and is now in state %d", r.Finds.Ringing, state)
		}
	})
}

func TestCloseLeavesTheLineSafe(t *testing.T) {
	eachFamily(t, 2, func(t *testing.T, b bench) {
		// With a neighbour running, the reset line cannot do the job.
		b.line(1)
		r := b.line(0)
		r.Drive.Ringing = true
		r.Run(100 * ms)
		must(t, r.Port.Close())
		if state := b.Line(0).State(); !state.Safe() {
			t.Errorf("left in %+v", state)
		}
		must(t, r.Port.Close())
		rig.WantError(t, r.Step(), fs.ErrClosed.Error())
		if _, open := <-r.Port.(slic.FaultReporter).Faults(); open {
			t.Error("the faults channel stays open")
		}
	})
}

func TestFramesDoNotAllocate(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		// This counts the keeper and the model too.
		allocations := testing.AllocsPerRun(3, func() {
			for _, r.Lifted = range []bool{false, true} {
				for _, r.Drive.Ringing = range []bool{true, false} {
					r.Run(100 * ms)
				}
			}
		})
		if allocations != 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

func TestBusTrafficAtRest(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for _, c := range []struct {
			lifted bool
			most   int
		}{{false, 270}, {true, 470}} {
			r.Lifted = c.lifted
			r.Run(300 * ms)
			before := b.Accesses()
			r.Run(time.Second)
			n := b.Accesses() - before
			if t.Logf("lifted %v: %d transfers a second", c.lifted, n); n > c.most {
				t.Errorf("want at most %d", c.most)
			}
		}
	})
}

func TestAnIdleLineRestsAndLosesNothingByIt(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		rest := func(when string) {
			t.Helper()
			r.Drive.Sound, r.Drive.Ringing = dsp.Frame{}, false
			if r.Run(7 * time.Second); !b.Line(0).State().Resting() || r.Finds.Feed != r.Drive.Feed {
				t.Errorf("%s the line is in state %d", when, b.Line(0).State().Linefeed)
			}
		}
		rest("at first")
		r.Drive.Sound[79] = 1
		if r.Run(20 * ms); r.Finds.Sound != r.Drive.Sound {
			t.Error("the first frame of a display was lost")
		}
		rest("after sound")
		for when, wake := range map[string]func(){
			"a reversal": func() { r.Drive.Feed = slic.FeedReversed },
			"a burst":    func() { r.Drive.Ringing = true; r.Run(400 * ms); r.Drive.Ringing = false },
		} {
			wake()
			if r.Run(4 * time.Second); b.Line(0).State().Resting() {
				t.Errorf("the line is not ready for a display after %s", when)
			}
			rest("after " + when)
		}
		r.Lifted = true
		if r.Run(40 * ms); r.Sense.Loop != slic.LoopClosed {
			t.Error("a lifted handset is not seen promptly")
		}
	})
}

func TestAControllerWithOnlyMode0AndHalfDuplexWillDo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		old, recent := model.NewSi3210(model.Si3210Design{}), model.NewSi3228x(2)
		old.SimplifyController()
		recent.SimplifyController()
		for _, b := range []bench{si3210On(t, old, 1), si3228xOn(t, recent)} {
			if !b.line(0).Audible() {
				t.Errorf("the %v is silent", b.Board)
			}
			must(t, b.Err())
		}
		_, err := si3210.NewBus(old, nil, 2)
		rig.WantError(t, err, "a daisy chain needs")
	})
}
