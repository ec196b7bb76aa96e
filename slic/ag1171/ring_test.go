package ag1171_test

import (
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/dsp"
	model "github.com/nga-t/ngata/internal/lab/chipmodel/ag1171"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/ag1171"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

// The model judges the order of F/R and RM, and RM's duty, in every test.

func TestABurstEndsInOrderOnEveryPath(t *testing.T) {
	for name, end := range map[string]func(*rig.Rig){
		"pause":   func(r *rig.Rig) { r.Drive.Ringing = false; r.Run(40 * ms) },
		"answer":  func(r *rig.Rig) { r.Lifted = true; r.Run(120 * ms) },
		"break":   func(r *rig.Rig) { r.Drive.Feed = slic.FeedNone; r.Run(40 * ms) },
		"close":   func(r *rig.Rig) { _ = r.Port.Close() },
		"stall":   func(*rig.Rig) { time.Sleep(150 * ms) },
		"hurried": func(r *rig.Rig) { hurry(r); r.Run(40 * ms) },
	} {
		t.Run(name, func(t *testing.T) {
			for _, feed := range []slic.Feed{slic.FeedNormal, slic.FeedReversed} {
				for phase := range 4 {
					onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
						r.Drive.Feed = feed
						r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
						r.Drive.Ringing = true
						if r.Run(100*ms + time.Duration(phase)*dsp.FrameTime); m.Safe() {
							t.Fatal("it does not ring")
						}
						if end(r); !m.Safe() {
							t.Errorf("RM is still high, with feed %d at phase %d", feed, phase)
						}
					})
				}
			}
		})
	}
}

// hurry ends the ringing with frames that come all at once, as after a stall.
func hurry(r *rig.Rig) {
	r.Drive.Ringing = false
	for range 5 {
		_ = r.Port.Write(&r.Drive)
	}
}

func TestAModuleLeftRingingByACrashIsBroughtToRest(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		_ = m.RM.Out(gpio.High)
		if r.Attach(ag1171.Open(m.PCM(r), pinsOf(m))); !m.Safe() {
			t.Error("RM is still high")
		}
	})
}

func TestNoCadenceOverworksTheModule(t *testing.T) {
	for _, c := range []struct {
		cadence slic.Cadence
		least   int // frames that must ring in 18 s
	}{
		{slic.Cadence{400 * ms, 200 * ms, 400 * ms, 2000 * ms}, 480}, // all that it asks for
		{slic.Cadence{250 * ms, 250 * ms, 250 * ms, 250 * ms, 250 * ms, 1750 * ms}, 450},
		{slic.Cadence{400 * ms, 800 * ms}, 540},
		{slic.Cadence{2000 * ms, 4000 * ms}, 540},
		{slic.Cadence{1000 * ms, 2000 * ms}, 540},
		{slic.Cadence{time.Second}, 540},
		{slic.Cadence{70 * ms, 30 * ms}, 300},
	} {
		onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
			r.Drive.Feed = slic.FeedReversed
			r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
			for i, end := 0, time.Now().Add(18*time.Second); time.Now().Before(end); i++ {
				r.Drive.Ringing = i%len(c.cadence)%2 == 0
				r.Run(c.cadence[i%len(c.cadence)])
			}
			if r.Rung < c.least {
				t.Errorf("%v rang for only %d frames", c.cadence, r.Rung)
			}
		})
	}
}

func TestAnAnswerIsSeenWhileRingingRestsAndWithoutEdges(t *testing.T) {
	for _, faults := range []model.Faults{{}, {NoInterrupts: true}, {LostEdges: true}} {
		for _, after := range []time.Duration{500 * ms, 3 * time.Second} {
			onModule(t, faults, func(t *testing.T, m *model.Module, r *rig.Rig) {
				r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
				r.Drive.Ringing = true
				r.Run(after)
				r.Lifted = true
				if r.Run(200 * ms); !m.Safe() || !strings.HasSuffix(string(r.Seen), strings.Repeat("1", 50)) {
					t.Errorf("after %v the loop was %s", after, r.Seen)
				}
			})
		}
	}
}
