package si3210

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
)

const (
	converterLimit = 500 * time.Millisecond
	overshootTime  = 50 * time.Millisecond
	batteryBelow   = 3.0 // V that the battery may fall short of its setting
	batteryAbove   = 9.0 // V beyond which the converter is out of control

	leakTime  = 500 * time.Millisecond
	leakFloor = 6 * senseStep // V left after leakTime, unless there is a short
)

const faultLeak slic.Fault = "battery leak"

// Start follows the data sheet's order. A second Start is a recovery, perhaps
// during a call, so it skips the tests and reuses the calibration, which
// could not be repeated with the handset lifted.
func (c *chip) Start(ctx context.Context, fresh bool) error {
	c.probe(fresh)
	c.quieten()
	if c.calibration == nil {
		c.checkWiring(ctx)
	}
	c.loadIndirect(ctx)
	c.prepareConverter()
	c.startConverter(ctx)
	if c.calibration == nil {
		c.testLeakage(ctx)
		c.startConverter(ctx)
		c.calibrate(ctx)
	} else {
		c.restoreCalibration()
	}
	c.finishIndirect(ctx)
	c.configure()
	return c.Finish()
}

func (c *chip) Recalibrate(ctx context.Context) error {
	c.calibration = nil
	return c.Start(ctx, false)
}

// probe makes sure of the chip before anything is switched on.
func (c *chip) probe(fresh bool) {
	c.joinChain()
	c.identity = c.read(regIdentity) & identityMask
	c.si3215 = c.read(regPCMMode)&isSi3215 != 0
	switch revision := c.identity & revisionMask; {
	case revision == 0 || revision == revisionMask:
		c.Fail(proslic.ErrNoAnswer)
	case revision == 1:
		c.Fail(errors.New("the chip is of revision A, which is not supported"))
	case fresh && (c.read(regLoopback) != loopbackAtReset || c.read(regHybrid) != hybridAtReset || c.read(regLinefeed) != 0):
		c.Fail(errors.New("the chip lacks the reset values of an Si3210 or Si3215: check its type and the reset wiring"))
	case c.si3215 && c.options.Impedance == bt3:
		c.Fail(errors.New(`the Si3215 lacks impedance "bt3": use "tbr21"`))
	}
}

// quieten undoes whatever a chip that was not just reset may be doing.
func (c *chip) quieten() {
	c.write(regPowerDown, converterOff)
	c.write(regLinefeed, byte(proslic.Open))
	c.write(regPCMMode, 0)
	for i := range byte(4) {
		c.write(regOscillators+i, 0)
	}
	for i := range byte(3) {
		c.write(regInterruptEnables+i, 0)
	}
}

func (c *chip) prepareConverter() {
	c.write(regLoopback, 0)
	c.write(regEnhancements, 0xEB)   // among others: fast converter, squelch, hook hysteresis
	c.write(regBatteryControl, 0x01) // track the line, to save power
	c.write(regAutomatic, 0x17)      // go active on an answer, and open on an alarm
	c.write(regLowBattery, 24/voltStep)
	c.write(regHighBattery, byte(c.options.BatteryVolts/voltStep))
	c.writeChecked(regConverterPeriod, byte(c.options.ConverterPeriod), 0xFF)
	c.writeChecked(regConverterOffTime, byte(c.options.ConverterOffTime), 0x1F)
}

// writeChecked is for values that must not be garbled on their way.
func (c *chip) writeChecked(reg, value, mask byte) {
	c.write(reg, value)
	if got := c.read(reg) & mask; got != value {
		c.Fail(fmt.Errorf("register %d reads %#02x after %#02x was written: check the SPI wiring", reg, got, value))
	}
}

func (c *chip) startConverter(ctx context.Context) {
	c.write(regPowerDown, 0)
	var volts float64
	target := c.options.BatteryVolts
	c.Await(ctx, converterLimit, func() bool {
		volts = c.battery()
		return volts >= target-batteryBelow
	})
	c.Await(ctx, overshootTime, func() bool {
		volts = c.battery()
		return !c.batteryGood(volts)
	})
	if !c.batteryGood(volts) {
		c.Fail(fmt.Errorf("the converter gave %.0f V instead of %g V: check its supply, converter_period and converter_off_time", volts, target))
	}
}

func (c *chip) batteryGood(volts float64) bool {
	return within(volts, c.options.BatteryVolts-batteryBelow, c.options.BatteryVolts+batteryAbove)
}

// checkWiring refuses to feed a pair that something else is feeding.
func (c *chip) checkWiring(ctx context.Context) {
	if volts := c.foreignVoltage(ctx); volts > foreignVolts {
		c.Fail(fmt.Errorf("something else puts %.0f V on the wiring: disconnect it from the old exchange line", volts))
	}
}

// testLeakage stops the converter and sees whether its capacitor holds. A board
// that fails may well work, since the converter has just shown that it keeps up.
func (c *chip) testLeakage(ctx context.Context) {
	c.write(regPowerDown, converterOff)
	c.Sleep(ctx, leakTime)
	if c.battery() < leakFloor {
		c.Report(faultLeak)
	}
}

// configure readies the chip for calls.
func (c *chip) configure() {
	o := &c.options
	c.writeWord(regTransmitStart, uint16(o.PCMStart))
	c.writeWord(regReceiveStart, uint16(o.PCMStart))
	c.write(regPCMMode, pcmLinear) // only now, so as not to talk in a neighbour's slot
	c.write(regGain, 0)
	c.write(regImpedance, synthesisOn|impedances[o.Impedance])
	c.write(regHybrid, hybridAtReset)
	c.write(regLoopDebounce, 1)      // 1.25 ms: the hook is debounced above the driver
	c.write(regRingTripDebounce, 10) // 12.5 ms, between the values for 20 and 30 Hz
	c.write(regLoopCurrentLimit, byte((o.LoopCurrent-minLoopCurrent)/loopCurrentStep))
	c.write(regOnHookVolts, 48/voltStep)
	c.write(regCommonModeVolts, 3/voltStep)
	for i := range byte(3) {
		c.write(regInterrupts+i, 0xFF)
	}
	c.write(regAlarmEnables, powerAlarms) // an alarm is latched only if enabled
}
