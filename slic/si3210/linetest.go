package si3210

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
)

// The chip's monitors are coarse, so these tests find gross faults only. They
// are not the calibrated ones of GR-909.
const (
	testSettle     = 200 * time.Millisecond
	testWindow     = 120 * time.Millisecond // three cycles of ringing, six of mains
	testInterval   = 2500 * time.Microsecond
	dischargeLimit = 3 * time.Second

	foreignVolts = 10.0
	leastCurrent = 2 * currentStep // mA; one step may be only an offset
	shortOhms    = 100.0           // a lifted telephone has more
)

// testLine makes each test in turn, until one finds that it would be unsafe or
// meaningless to go on.
func (c *chip) testLine(ctx context.Context, o slic.TestOptions) ([]slic.Finding, error) {
	tests := []struct {
		check slic.Check
		run   func(context.Context) slic.Finding
	}{
		{slic.CheckSupply, c.testSupply},
		{slic.CheckForeignVoltage, c.testForeignVoltage},
		{slic.CheckEarthFault, c.testEarthFault},
		{slic.CheckShort, c.testShort},
		{slic.CheckRinger, c.testRinger},
	}
	var findings []slic.Finding
	var obstacle slic.Check
	for _, test := range tests {
		if o.Quiet && test.check == slic.CheckRinger {
			continue
		}
		f := slic.Finding{Verdict: slic.Skipped, Meaning: "not tried, after the " + string(obstacle) + " test"}
		if obstacle == "" {
			f = test.run(ctx)
			if c.tripped() {
				f = slic.Finding{Verdict: slic.Failed, Meaning: "the chip overheated and opened the line: look for a short or an earth"}
			}
			if f.Verdict != slic.Passed {
				obstacle = test.check
			}
		}
		f.Check, f.Value = test.check, math.Round(f.Value*10)/10
		findings = append(findings, f)
	}
	return findings, c.Finish()
}

// tripped reports a power alarm, and makes sure that what was measured came
// from a working chip. The keeper mends either fault afterwards.
func (c *chip) tripped() bool {
	if c.read(regIdentity)&identityMask != c.identity || c.read(regLoopback) != 0 {
		c.Fail(errors.New("the chip was reset or fell silent during the test"))
	}
	return c.read(regAlarms)&powerAlarms != 0
}

func (c *chip) testSupply(ctx context.Context) slic.Finding {
	c.enter(ctx, proslic.Open)
	f := slic.Finding{Verdict: slic.Passed, Value: c.battery(), Unit: "V", Meaning: "the battery is at its set voltage"}
	if !c.batteryGood(f.Value) {
		f.Verdict, f.Meaning = slic.Failed, "the battery is off its set voltage: check the power supply, then the board"
	}
	return f
}

func (c *chip) testForeignVoltage(ctx context.Context) slic.Finding {
	c.enter(ctx, proslic.Open)
	volts := c.foreignVoltage(ctx)
	f := slic.Finding{Verdict: slic.Passed, Value: volts, Unit: "V", Meaning: "nothing else feeds the wiring"}
	if volts > foreignVolts {
		f.Verdict, f.Meaning = slic.Failed, "something else feeds the wiring: disconnect it from the old exchange line"
	}
	return f
}

// foreignVoltage measures an open line, and gives the ringers' capacitors time
// to lose what our own feed left in them.
func (c *chip) foreignVoltage(ctx context.Context) (volts float64) {
	c.Await(ctx, dischargeLimit, func() bool {
		volts = c.peak(ctx, func() float64 { return float64(max(c.read(regTipVolts), c.read(regRingVolts))) * senseStep })
		return volts <= foreignVolts
	})
	return volts
}

// testEarthFault feeds each wire alone, when only earth can take a current.
func (c *chip) testEarthFault(ctx context.Context) slic.Finding {
	f := slic.Finding{Verdict: slic.Passed, Unit: "mA", Meaning: "neither wire leaks to earth"}
	for _, state := range []proslic.Linefeed{proslic.TipOpen, proslic.RingOpen} {
		if !c.tripped() {
			c.enter(ctx, state)
			f.Value = max(f.Value, c.loopCurrent())
		}
	}
	if f.Value >= leastCurrent {
		f.Verdict, f.Meaning = slic.Failed, "a wire leaks to earth: look for damp or a damaged cable"
	}
	return f
}

func (c *chip) testShort(ctx context.Context) slic.Finding {
	c.enter(ctx, proslic.ForwardActive)
	volts, current := float64(c.read(regLoopVolts)&magnitudeMask)*voltStep, c.loopCurrent()
	if current < leastCurrent {
		return slic.Finding{Verdict: slic.Passed, Value: current, Unit: "mA", Meaning: "no current flows between the wires"}
	}
	f := slic.Finding{Verdict: slic.Doubtful, Value: math.Round(volts / current * 1000), Unit: "ohm",
		Meaning: "a handset is off, or the wires leak: unplug every telephone and test again"}
	if f.Value < shortOhms {
		f.Verdict, f.Meaning = slic.Failed, "the wires are shorted: unplug the extensions one by one"
	}
	return f
}

// testRinger rings for a moment, which a bell may answer with a tinkle. The
// test before it has just shown that the handset is down.
func (c *chip) testRinger(ctx context.Context) slic.Finding {
	c.write(regLinefeed, byte(proslic.Ringing))
	current := c.peak(ctx, c.loopCurrent)
	f := slic.Finding{Verdict: slic.Passed, Value: current, Unit: "mA", Meaning: "a ringer is connected"}
	if current < leastCurrent {
		f.Verdict, f.Meaning = slic.Doubtful, "no ringer was found: check that a telephone is plugged in (some draw too little to show)"
	}
	return f
}

func (c *chip) enter(ctx context.Context, state proslic.Linefeed) {
	c.write(regLinefeed, byte(state))
	c.Sleep(ctx, testSettle)
}

func (c *chip) loopCurrent() float64 {
	return float64(c.read(regLoopCurrent)&magnitudeMask) * currentStep
}

// peak returns the greatest of a window of readings.
func (c *chip) peak(ctx context.Context, measure func() float64) (peak float64) {
	for start := time.Now(); time.Since(start) < testWindow && !c.Failed(); c.Sleep(ctx, testInterval) {
		peak = max(peak, measure())
	}
	return peak
}
