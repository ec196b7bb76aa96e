package proslic_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

var recoverable = map[model.Fault]slic.Fault{
	model.PowerAlarm:       slic.FaultPowerAlarm,
	model.SpontaneousReset: slic.FaultChipReset,
}

func wantFaults(t *testing.T, r *rig.Rig, want ...slic.Fault) {
	t.Helper()
	if got := r.Faults(); !slices.Equal(got, want) {
		t.Errorf("reported %q, want %q", got, want)
	}
}

func TestACallSurvivesAFault(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Lifted, r.Drive.Feed = true, slic.FeedReversed
		r.Run(100 * ms)
		for fault, report := range recoverable {
			b.Line(0).Inject(fault)
			r.While(func() { time.Sleep(time.Second) })
			steady(t, r, true)
			wantFaults(t, r, report)
			if !r.Audible() || r.Finds.Feed != slic.FeedReversed {
				t.Errorf("the line did not come back after a %s", report)
			}
		}
	})
}

func TestAFaultEndsTheBurstButNotTheRinging(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for fault, report := range recoverable {
			r.Drive.Ringing = true
			if r.Run(100 * ms); !r.Finds.Ringing {
				t.Fatal("no ringing")
			}
			b.Line(0).Inject(fault)
			r.Rung = 0
			r.Run(time.Second)
			steady(t, r, false)
			wantFaults(t, r, report)
			if r.Rung != 0 || r.Finds.Feed != slic.FeedNormal {
				t.Errorf("after a %s: rang for %d frames, feed %d", report, r.Rung, r.Finds.Feed)
			}
			r.Drive.Ringing = false
			r.Run(100 * ms)
		}
	})
}

func TestAResetIsNoticedWhileTheLineIsOpen(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Drive.Feed = slic.FeedNone
		r.Run(50 * ms)
		b.Line(0).Inject(model.SpontaneousReset)
		r.Drive.Feed = slic.FeedNormal
		r.Run(20 * ms)
		wantFaults(t, r, slic.FaultChipReset)
	})
}

func TestOccasionalAlarmsAreForgivenButALastingOneIsNot(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		for range 11 {
			b.Line(0).Inject(model.PowerAlarm)
			r.Run(1500 * ms)
		}
		b.Line(0).Inject(model.Overload)
		rig.WantError(t, r.Try(5*time.Second), "repeated power alarm")
		if !b.Line(0).State().Safe() {
			t.Error("not left safe")
		}
	})
}

var lasting = []struct {
	name            string
	inject          func(bench)
	atOpen, running string
}{
	{"stuck low", func(b bench) { b.Inject(model.StuckLow) }, "does not answer", "does not answer"},
	{"stuck high", func(b bench) { b.Inject(model.StuckHigh) }, "does not answer", "does not answer"},
	{"no clock", func(b bench) { b.Inject(model.NoClock) }, "PCLK", "PCLK"},
	{"transfer error", func(b bench) { b.Inject(model.TransferError) }, "input/output", "input/output"},
	{"dead converter", func(b bench) { b.Line(0).Inject(model.DeadConverter) }, "the converter", "the battery has"},
	{"weak converter", func(b bench) { b.Line(0).Inject(model.WeakConverter) }, "the converter", ""},
	{"runaway converter", func(b bench) { b.Line(0).Inject(model.RunawayConverter) }, "the converter", ""},
	{"stuck calibration", func(b bench) { b.Line(0).Inject(model.StuckCalibration) }, "calibration does not finish", ""},
	{"bad memory", func(b bench) { b.Line(0).Inject(model.BadMemory) }, "check the SPI wiring", ""},
}

func TestLastingFaultsAreNamedAndLeaveTheLineSafe(t *testing.T) {
	for _, c := range lasting {
		t.Run(c.name, func(t *testing.T) {
			eachFamily(t, 1, func(t *testing.T, b bench) {
				c.inject(b)
				_, err := b.tryOpen(0, rig.New(t))
				rig.WantError(t, err, c.atOpen)
				if !b.Line(0).State().Safe() {
					t.Error("not left safe by Open")
				}

				b.Inject(model.BusHealthy)
				b.Line(0).Mend()
				r := b.line(0)
				if c.running == "" {
					return
				}
				r.Drive.Ringing = true
				r.Run(50 * ms)
				c.inject(b)
				rig.WantError(t, r.Try(time.Second), c.running)
				steady(t, r, false)
				if !b.Line(0).State().Safe() {
					t.Error("not left safe in service")
				}
			})
		})
	}
}

func TestABriefSilenceOnTheBusIsRiddenOut(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := b.line(0)
		r.Lifted = true
		r.Run(50 * ms)
		for _, fault := range []model.BusFault{model.StuckLow, model.StuckHigh, model.TransferError} {
			b.Inject(fault)
			r.While(func() {
				time.Sleep(100 * ms)
				b.Inject(model.BusHealthy)
				time.Sleep(200 * ms)
			})
			steady(t, r, true)
			wantFaults(t, r)
		}
	})
}

func TestANeighbourIsUndisturbed(t *testing.T) {
	eachFamily(t, 5, func(t *testing.T, b bench) { // even positions, each on a chip of its own
		talker := b.line(2)
		talker.Lifted = true
		talker.Run(50 * ms)
		resets := b.Line(2).State().Resets
		talker.While(func() {
			for _, position := range []int{0, 4, 4} {
				r := b.line(position)
				// A reset catches the bus at either half of a frame.
				for range 2 {
					b.Line(position).Inject(model.SpontaneousReset)
					r.Run(1010 * ms)
					wantFaults(t, r, slic.FaultChipReset)
				}
				if !r.Audible() {
					t.Errorf("line %d did not recover", position)
				}
				if err := r.Port.Close(); err != nil {
					t.Error(err)
				}
			}
			twin := rig.New(t)
			twin.Lifted = true // it shares the talker's wires
			_, err := b.tryOpen(2, twin)
			rig.WantError(t, err, "already uses position 2")
		})
		steady(t, talker, true)
		wantFaults(t, talker)
		if b.Line(2).State().Resets != resets || !talker.Audible() {
			t.Error("the call was cut off")
		}
	})
}

func TestAFullBusStartsAndRecoversTogether(t *testing.T) {
	eachFamily(t, 8, func(t *testing.T, b bench) {
		var lines sync.WaitGroup
		dip := time.Now().Add(3 * time.Second)
		time.AfterFunc(time.Until(dip), func() {
			for position := range 8 {
				b.Line(position).Inject(model.SpontaneousReset)
			}
		})
		for position := range 8 {
			lines.Go(func() {
				r := b.line(position)
				r.Run(time.Until(dip) + time.Second)
				wantFaults(t, r, slic.FaultChipReset)
				if !r.Audible() {
					t.Errorf("line %d is silent", position)
				}
			})
		}
		lines.Wait()
	})
}

func TestAStartCanBeGivenUpAtAnyMoment(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		for after := 5 * ms; ; after += 70 * ms {
			ctx, cancel := context.WithTimeout(t.Context(), after)
			began := time.Now()
			port, err := b.open(ctx, b.Line(0).PCM(rig.New(t), 1), 0, 1)
			cancel()
			if took := time.Since(began); took > after+150*ms {
				t.Fatalf("given %v, it took %v", after, took)
			}
			if err == nil {
				rig.New(t).Attach(port, nil) // it outlives the context
				return
			}
			if state := b.Line(0).State(); !errors.Is(err, context.DeadlineExceeded) || !state.Safe() {
				t.Fatalf("after %v: %v, leaving %+v", after, err, state)
			}
		}
	})
}

func TestACalibrationWithTheHandsetLiftedIsMadeAgain(t *testing.T) {
	eachFamily(t, 1, func(t *testing.T, b bench) {
		r := rig.New(t)
		r.Lifted = true
		r.Attach(b.tryOpen(0, r))
		first := b.Line(0).State().Calibrations
		after := func(d time.Duration, want int, when string) {
			t.Helper()
			if r.Run(d); b.Line(0).State().Calibrations != want {
				t.Fatalf("%s there were %d calibrations, want %d", when, b.Line(0).State().Calibrations, want)
			}
		}
		after(11*time.Second, first, "in the call")
		r.Lifted = false
		for range 2 {
			r.Drive.Ringing = true
			r.Run(time.Second)
			r.Drive.Ringing = false
			after(5*time.Second, first, "between rings")
		}
		after(8*time.Second, 2*first, "once idle")
		steady(t, r, false)
		wantFaults(t, r)
		after(13*time.Second, 2*first, "later")
		if !r.Audible() {
			t.Error("the line did not come back")
		}
	})
}
