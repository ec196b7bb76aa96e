package si3210

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

func testLine(ctx context.Context, r *rig.Rig) (findings []slic.Finding, err error) {
	r.While(func() {
		findings, err = r.Port.(slic.Tester).TestLine(ctx, slic.TestOptions{})
		time.Sleep(300 * ms)
	})
	return findings, err
}

func TestLineTestsFindEachFault(t *testing.T) {
	for _, c := range []struct {
		name     string
		wiring   model.Wiring
		lifted   bool
		verdicts string  // supply, foreign voltage, earth, short, ringer
		value    float64 // of the last test made
	}{
		{"good", model.Wiring{RingerOhms: 7000}, false, "[passed passed passed passed passed]", 9.6},
		{"charged ringer", model.Wiring{RingerOhms: 7000, HoldsCharge: 1500 * ms}, false, "[passed passed passed passed passed]", 9.6},
		{"no telephone", model.Wiring{}, false, "[passed passed passed passed doubtful]", 0},
		{"exchange line", model.Wiring{ForeignVolts: 50}, false, "[passed failed skipped skipped skipped]", 50},
		{"tip earthed", model.Wiring{TipEarth: 5000}, false, "[passed passed failed skipped skipped]", 9.3},
		{"ring earthed", model.Wiring{RingEarth: 10}, false, "[passed passed failed skipped skipped]", 26},
		{"short", model.Wiring{LoopOhms: 10}, false, "[passed passed passed failed skipped]", 0},
		{"damp", model.Wiring{LoopOhms: 9000}, false, "[passed passed passed doubtful skipped]", 9000},
		{"handset off", model.Wiring{}, true, "[passed passed passed doubtful skipped]", 300},
	} {
		t.Run(c.name, func(t *testing.T) {
			onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
				line.Wire(c.wiring)
				r.Lifted = c.lifted
				r.Run(50 * ms)
				findings, err := testLine(t.Context(), r)
				var verdicts []slic.Verdict
				var last float64
				for _, f := range findings {
					if verdicts = append(verdicts, f.Verdict); f.Verdict != slic.Skipped {
						last = f.Value
					}
				}
				if err != nil || fmt.Sprint(verdicts) != c.verdicts || math.Abs(last-c.value) > c.value/10 {
					t.Fatalf("found %+v, with error %v", findings, err)
				}
				if bytes.Count(r.Seen, r.Seen[:1]) != len(r.Seen) {
					t.Error("the hook seemed to move")
				}
				if rang := r.Rung > 0; rang != (verdicts[4] != slic.Skipped) || !r.Audible() {
					t.Errorf("rang: %v, or the line did not come back", rang)
				}
			})
		})
	}
}

func TestLineTestsSeeAPoorSupplyAndAnOverload(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
		for failing, fault := range map[int]model.Fault{0: model.DeadConverter, 2: model.Overload} {
			time.AfterFunc(10*ms, func() { line.Inject(fault) })
			time.AfterFunc(time.Duration(210+300*failing)*ms, line.Mend)
			findings, err := testLine(t.Context(), r)
			if err != nil || findings[failing].Verdict != slic.Failed || findings[failing+1].Verdict != slic.Skipped {
				t.Errorf("found %+v, with error %v", findings, err)
			}
			r.Run(time.Second)
		}
	})
}

func TestAnInterruptedLineTestGivesTheLineBack(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
		for _, after := range []time.Duration{300 * ms, 1150 * ms} { // open, then ringing
			ctx, cancel := context.WithTimeout(t.Context(), after)
			if _, err := testLine(ctx, r); !errors.Is(err, context.DeadlineExceeded) || !r.Audible() {
				t.Errorf("cancelled after %v: %v, or the line is silent", after, err)
			}
			cancel()
		}

		time.AfterFunc(700*ms, func() { line.Inject(model.SpontaneousReset) })
		_, err := testLine(t.Context(), r)
		if rig.WantError(t, err, "reset or fell silent"); !r.Audible() {
			t.Error("the line is silent after a reset")
		}

		time.AfterFunc(1150*ms, func() { _ = r.Port.Close() })
		if _, err := r.Port.(slic.Tester).TestLine(t.Context(), slic.TestOptions{}); err == nil {
			t.Error("the test outlived its port")
		}
	})
}

func TestQuietLineTestsRingNoBell(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, _ *model.Line) {
		r.While(func() {
			findings, err := r.Port.(slic.Tester).TestLine(t.Context(), slic.TestOptions{Quiet: true})
			if err != nil || len(findings) != 4 {
				t.Errorf("got %v, %v", findings, err)
			}
		})
		if r.Rung > 0 {
			t.Errorf("it rang for %d frames", r.Rung)
		}
	})
}
