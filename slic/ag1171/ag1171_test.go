package ag1171_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	model "github.com/nga-t/ngata/internal/lab/chipmodel/ag1171"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/ag1171"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

// What all drivers must do is tested in internal/lab/chipmodel.

const ms = time.Millisecond

func pinsOf(m *model.Module) ag1171.Pins {
	return ag1171.Pins{RM: m.RM, FR: m.FR, SHK: m.SHK, PD: m.PD}
}

func onModule(t *testing.T, faults model.Faults, test func(*testing.T, *model.Module, *rig.Rig)) {
	t.Run(fmt.Sprintf("%+v", faults), func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			m, r := model.New(faults), rig.New(t)
			test(t, m, r)
			if err := m.Err(); err != nil {
				t.Error(err)
			}
		})
	})
}

func wantBreak(t *testing.T, seen []byte, length, tolerance int) {
	t.Helper()
	open := strings.Trim(string(seen), "1")
	if strings.Contains(open, "1") || len(open) < length-tolerance || len(open) > length+tolerance {
		t.Errorf("a break of %d ms was seen as %s", length, open)
	}
}

func TestBreaksAreTimedWhateverTheHookPinCanDo(t *testing.T) {
	for faults, tolerance := range map[model.Faults]int{{}: 0, {NoInterrupts: true}: 2, {LostEdges: true}: 10} {
		onModule(t, faults, func(t *testing.T, m *model.Module, r *rig.Rig) {
			r.Lifted = true
			r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
			for offset := range 10 {
				r.Script = strings.Repeat("1", offset) + strings.Repeat("0", 67)
				r.Run(200 * ms)
				wantBreak(t, r.Seen, 67, tolerance)
			}
		})
	}
}

// A buffered PCM keeps its telephone going while nobody reads, as a card does.
type buffered struct {
	slic.PCM
	frames chan struct{}
}

func (b buffered) run() {
	for b.PCM.Read(new(dsp.Frame)) == nil {
		b.frames <- struct{}{}
	}
}

func (b buffered) Read(*dsp.Frame) error {
	<-b.frames
	return nil
}

func (b buffered) Close() error {
	defer time.Sleep(2 * dsp.FrameTime) // for run to end
	return b.PCM.Close()
}

func (buffered) Write(*dsp.Frame) error { return nil }

func TestABreakKeepsItsLengthWhenFramesAreReadLate(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		r.Lifted, r.Script = true, strings.Repeat("1", 125)+strings.Repeat("0", 67)
		pcm := buffered{m.PCM(r), make(chan struct{}, 100)}
		go pcm.run()
		r.Attach(ag1171.Open(pcm, pinsOf(m)))
		time.Sleep(55 * ms)
		r.Run(200 * ms)
		wantBreak(t, r.Seen, 67, 0)
	})
}

func TestAHeavyRingerIsNotAnAnswer(t *testing.T) {
	for charge, least := range map[time.Duration]int{7 * ms: 149, 9500 * time.Microsecond: 149, 12 * ms: 30} {
		onModule(t, model.Faults{ChargeTime: charge}, func(t *testing.T, m *model.Module, r *rig.Rig) {
			r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
			r.Drive.Ringing = true
			r.Run(1500 * ms)
			if r.Rung < least || strings.Contains(string(r.Seen), strings.Repeat("1", 30)) {
				t.Errorf("%d frames rang, and the loop was %s", r.Rung, r.Seen)
			}
		})
	}
}

func TestALiftedHandsetIsNotRungEvenIfAsked(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		r.Lifted = true
		r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
		r.Drive.Ringing = true
		if r.Run(time.Second); r.Rung != 0 {
			t.Errorf("%d frames rang", r.Rung)
		}
	})
}

func TestWithoutPDTheFeedStays(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		r.Attach(ag1171.Open(m.PCM(r), ag1171.Pins{RM: m.RM, FR: m.FR, SHK: m.SHK}))
		r.Drive.Feed = slic.FeedNone
		if r.Run(100 * ms); r.Finds.Feed != slic.FeedNormal || slic.LimitsOf(r.Port) != slic.NoBreak {
			t.Errorf("the feed is %d, and the port lacks %q", r.Finds.Feed, slic.LimitsOf(r.Port).Lacks())
		}
	})
}

func TestAFailedPinIsNamedAndTheLineLeftSafe(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
		r.Drive.Ringing = true
		r.Run(100 * ms)
		m.Inject(model.Faults{Unplugged: true})
		r.Drive.Ringing = false
		if err := r.Try(50 * ms); !strings.Contains(fmt.Sprint(err), "ag1171: pin ") {
			t.Errorf("got %v", err)
		}
		pcm := m.PCM(r)
		if _, err := ag1171.Open(pcm, pinsOf(m)); err == nil || pcm.Write(new(dsp.Frame)) == nil {
			t.Errorf("Open gave %v, or left the sound open", err)
		}
		m.Inject(model.Faults{})
		if err := r.Port.Close(); err != nil || !m.Safe() {
			t.Errorf("Close gave %v, or left the battery high", err)
		}
	})
}

func TestSHKIsBelievedOnlyAfter10ms(t *testing.T) {
	for _, faults := range []model.Faults{{}, {NoInterrupts: true}} {
		onModule(t, faults, func(t *testing.T, m *model.Module, r *rig.Rig) {
			r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
			for lifted, other := range map[bool]string{false: "1", true: "0"} {
				for length, believed := range map[int]bool{1: false, 9: false, 13: true} {
					r.Lifted = lifted
					r.Run(100 * ms)
					r.Script = strings.Repeat(other, length)
					if r.Run(100 * ms); strings.Contains(string(r.Seen), other) != believed {
						t.Errorf("a change of %d ms was seen as %s", length, r.Seen)
					}
				}
			}
		})
	}
}

func TestSHKIsNotBelievedWhileTheModuleWakesOrSettles(t *testing.T) {
	onModule(t, model.Faults{}, func(t *testing.T, m *model.Module, r *rig.Rig) {
		r.Attach(ag1171.Open(m.PCM(r), pinsOf(m)))
		r.Drive.Feed = slic.FeedNone
		r.Run(100 * ms)
		r.Drive.Feed, r.Drive.Ringing = slic.FeedNormal, true
		if r.Run(200 * ms); strings.Contains(string(r.Seen), "1") || !r.Finds.Ringing {
			t.Errorf("on waking the loop was %s, and ringing %v", r.Seen, r.Finds.Ringing)
		}
		r.Drive.Ringing, r.Lifted = false, true
		r.Run(200 * ms)
		r.Drive.Feed = slic.FeedReversed
		if r.Run(200 * ms); strings.Contains(string(r.Seen), "0") {
			t.Errorf("on reversal the loop was %s", r.Seen)
		}
	})
}
