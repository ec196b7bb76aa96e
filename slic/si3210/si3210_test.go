package si3210

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio/gpiotest"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

// What the families share is tested in slic/internal/proslic.

const ms = time.Millisecond

func boardValues() Options {
	return Options{
		PCMStart: 257, LineDriver: "discrete", BatteryVolts: 75, ConverterPeriod: 0xFF, ConverterOffTime: 0x19,
		PowerAlarms: [3]int{0x07C0, 0x2600, 0x1B80}, ThermalFilters: [3]int{0x8C, 0x100, 0x10},
	}
}

func open(t *testing.T, board *model.Board, r *rig.Rig, o Options) (slic.Port, error) {
	bus, err := NewBus(board, board.Reset(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return bus.Open(t.Context(), board.Line(0).PCM(r, o.PCMStart), o)
}

// onLine runs a test on a started chip, and fails it if the driver broke a
// rule of the model's.
func onLine(t *testing.T, design model.Si3210Design, o Options, test func(*testing.T, *rig.Rig, *model.Line)) {
	synctest.Test(t, func(t *testing.T) {
		board, r := model.NewSi3210(design), rig.New(t)
		test(t, r.Attach(open(t, board, r, o)), board.Line(0))
		if err := errors.Join(r.Port.Close(), board.Err()); err != nil {
			t.Error(err)
		}
	})
}

func TestSettingsReachTheLine(t *testing.T) {
	for _, c := range []struct {
		name           string
		design         model.Si3210Design
		change         func(*Options)
		r10            byte
		limit, ringing float64
	}{
		{"defaults", model.Si3210Design{}, func(*Options) {}, 0x0C, 26, 47.7},
		{"BT", model.Si3210Design{}, func(o *Options) { o.Impedance, o.LoopCurrent, o.BatteryVolts = "bt3", 41, 94.5 }, 0x0F, 41, 61.5},
		{"low battery", model.Si3210Design{Si3215: true}, func(o *Options) { o.Impedance, o.BatteryVolts = "600", 65 }, 0x08, 26, 40.3},
		{"Si3201", model.Si3210Design{Si3201: true}, func(o *Options) { o.LineDriver, o.RingVolts = "si3201", 45 }, 0x0C, 26, 45},
	} {
		t.Run(c.name, func(t *testing.T) {
			o := boardValues()
			c.change(&o)
			onLine(t, c.design, o, func(t *testing.T, r *rig.Rig, line *model.Line) {
				if !r.Audible() {
					t.Error("no sound")
				}
				r.Drive.Ringing = true
				r.Run(50 * ms)
				s := line.State()
				if line.Register(10) != c.r10 || s.LoopLimit != c.limit || math.Abs(s.RingHz-25) > 0.1 || math.Abs(s.RingVolts-c.ringing) > 0.2 {
					t.Errorf("R10 is %#x, and the line %+v", line.Register(10), s)
				}
			})
		})
	}
}

func TestRingOscillatorMatchesTheDataSheet(t *testing.T) {
	coefficient, amplitude := ringOscillator(20, 70)
	if math.Abs(float64(coefficient)-0x7EFD) > 1 || math.Abs(float64(amplitude)-0x0177) > 1 {
		t.Errorf("20 Hz at 70 V gives %#x and %#x", coefficient, amplitude)
	}
}

func TestStartUpRefusesABadBoard(t *testing.T) {
	for cause, spoil := range map[string]func(*model.Line, *Options){
		"the old exchange line":         func(l *model.Line, _ *Options) { l.Wire(model.Wiring{ForeignVolts: 50}) },
		"V instead of 75 V":             func(l *model.Line, _ *Options) { l.Inject(model.RunawayConverter) },
		`lacks impedance "bt3"`:         func(_ *model.Line, o *Options) { o.Impedance = "bt3" },
		"beyond a chain of 1":           func(_ *model.Line, o *Options) { o.Position = 1 },
		"battery_volts: has no default": func(_ *model.Line, o *Options) { o.BatteryVolts = 0 },
	} {
		synctest.Test(t, func(t *testing.T) {
			board, o := model.NewSi3210(model.Si3210Design{Si3215: true}), boardValues()
			spoil(board.Line(0), &o)
			_, err := open(t, board, rig.New(t), o)
			rig.WantError(t, err, cause)
			if !board.Line(0).State().Safe() || board.Err() != nil {
				t.Errorf("%s: left in %+v, with %v", cause, board.Line(0).State(), board.Err())
			}
		})
	}
}

func TestStartUpPutsUpWithWhatOtherDriversDo(t *testing.T) {
	for name, c := range map[string]struct {
		spoil   func(*model.Line)
		reports []slic.Fault
	}{
		"a leak":                  {func(l *model.Line) { l.Inject(model.LeakyBattery) }, []slic.Fault{faultLeak}},
		"no automatic gains":      {func(l *model.Line) { l.Inject(model.StuckGainCalibration) }, nil},
		"charge left from before": {func(l *model.Line) { l.Wire(model.Wiring{HoldsCharge: 1500 * ms}) }, nil},
	} {
		synctest.Test(t, func(t *testing.T) {
			board := model.NewSi3210(model.Si3210Design{})
			c.spoil(board.Line(0))
			for range 2 {
				r := rig.New(t)
				if r.Attach(open(t, board, r, boardValues())); !r.Audible() || !slices.Equal(r.Faults(), c.reports) {
					t.Errorf("with %s the line is silent, or the wrong faults were reported", name)
				}
				if err := errors.Join(r.Port.Close(), board.Err()); err != nil {
					t.Errorf("with %s: %v", name, err)
				}
			}
		})
	}
}

func TestResetLineMissingOrBroken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		board, r, o := model.NewSi3210(model.Si3210Design{}), rig.New(t), boardValues()
		none, _ := NewBus(board, nil, 1)
		for range 2 {
			if !r.Attach(none.Open(t.Context(), board.Line(0).PCM(r, o.PCMStart), o)).Audible() {
				t.Error("no sound")
			}
			if err := errors.Join(r.Port.Close(), board.Err()); err != nil || !board.Line(0).State().Safe() {
				t.Errorf("not closed safely: %v", err)
			}
		}
		unwired, _ := NewBus(board, &gpiotest.Pin{}, 1)
		_, err := unwired.Open(t.Context(), board.Line(0).PCM(r, o.PCMStart), o)
		rig.WantError(t, err, "reset wiring")
	})
}

func TestRecoveryReusesTheCalibration(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
		line.Inject(model.SpontaneousReset)
		r.Run(300 * ms)
		if n := line.State().Calibrations; n != 2 || !r.Audible() {
			t.Errorf("silent, or calibrated %d times", n)
		}
	})
}

func TestARunawayConverterIsStopped(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
		line.Inject(model.RunawayConverter)
		if rig.WantError(t, r.Try(time.Second), "gone to 96 V"); !line.State().Safe() {
			t.Error("not left safe")
		}
	})
}

func TestMetering(t *testing.T) {
	onLine(t, model.Si3210Design{}, boardValues(), func(t *testing.T, r *rig.Rig, line *model.Line) {
		meter := r.Port.(slic.Meter)
		rig.WantError(t, meter.MeterPulse(0), "lasts from")
		rig.WantError(t, meter.MeterPulse(9*time.Second), "lasts from")
		want := []time.Duration{100 * ms, 165 * ms}
		for _, length := range want {
			if err := meter.MeterPulse(length); err != nil {
				t.Error(err)
			}
			r.Run(300 * ms)
		}
		if got := line.State().MeterPulses; !slices.Equal(got, want) {
			t.Errorf("sent %v", got)
		}
	})
	onLine(t, model.Si3210Design{Si3215: true}, boardValues(), func(t *testing.T, r *rig.Rig, _ *model.Line) {
		if err := r.Port.(slic.Meter).MeterPulse(100 * ms); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("the Si3215 answers %v", err)
		}
	})
}

func TestDumpShowsBothBanks(t *testing.T) {
	onLine(t, model.Si3210Design{Si3215: true}, boardValues(), func(t *testing.T, r *rig.Rig, _ *model.Line) {
		var dump []slic.Register
		var err error
		r.While(func() { dump, err = r.Port.(slic.RegisterDumper).DumpRegisters(context.Background()) })
		for _, want := range []slic.Register{
			{Bank: "direct", Address: 71, Value: 0x02},
			{Bank: "indirect", Address: 7, Value: 0x7E6D},
			{Bank: "indirect", Address: 20, Value: 0x2600},
			{Bank: "indirect", Address: 24, Value: 0x8C},
		} {
			if !slices.Contains(dump, want) {
				t.Errorf("no %+v; error %v", want, err)
			}
		}
	})
}

func TestCheckNamesEachKey(t *testing.T) {
	faulty := func(o Options) (keys []string) {
		o.Check(func(key, _ string) { keys = append(keys, key) })
		return keys
	}
	noDefault := []string{"line_driver", "battery_volts", "converter_period", "converter_off_time",
		"power_alarm_q12", "thermal_filter_q12", "power_alarm_q34", "thermal_filter_q34", "power_alarm_q56", "thermal_filter_q56"}
	if got := faulty(Options{}); !slices.Equal(got, noDefault) {
		t.Errorf("with nothing set: %v", got)
	}
	for key, spoil := range map[string]func(*Options){
		"line_driver":        func(o *Options) { o.LineDriver = "Si3202" },
		"battery_volts":      func(o *Options) { o.BatteryVolts = math.NaN() },
		"converter_period":   func(o *Options) { o.ConverterPeriod = 0x100 },
		"converter_off_time": func(o *Options) { o.ConverterOffTime = 0x39 },
		"power_alarm_q34":    func(o *Options) { o.PowerAlarms[1] = -1 },
		"thermal_filter_q56": func(o *Options) { o.ThermalFilters[2] = 0x8000 },
		"impedance":          func(o *Options) { o.Impedance = "uk" },
		"position":           func(o *Options) { o.Position = 8 },
		"pcm_start":          func(o *Options) { o.PCMStart = 1009 },
		"loop_current":       func(o *Options) { o.LoopCurrent = 25 },
		"ring_volts":         func(o *Options) { o.RingVolts = 48 },
	} {
		o := boardValues()
		spoil(&o)
		if got := faulty(o); !slices.Equal(got, []string{key}) {
			t.Errorf("a bad %s is blamed on %v", key, got)
		}
	}
}
