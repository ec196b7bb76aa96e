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
	indirectLimit = 5 * time.Millisecond // served within 62.5 µs

	// deadBattery is half of the least that a tracking battery falls to.
	deadBattery = 6.0 // V
)

// A chip is a [proslic.Chip].
type chip struct {
	proslic.Link
	chips   int // on the bus
	options Options

	identity    byte // zero until the first probe
	si3215      bool
	calibration []byte // nil until the first calibration
}

// read pads with all ones, which a chained chip that is out of step takes for a read.
func (c *chip) read(reg byte) byte {
	if c.chips == 1 {
		return c.Ask(readCommand|reg, 0xFF)
	}
	return c.Ask(1<<c.Address, readCommand|reg, 0xFF)
}

func (c *chip) write(reg, value byte) {
	switch {
	case c.chips == 1:
		c.Send(reg, value)
	case c.chips == maxChips && value == 0:
		// To a chip that has been reset, this zero and the eighth chip's select
		// byte would set daisy-chain mode, out of step for good. Part them.
		c.Send(1<<c.Address, reg, value, nobody, regIdentity, daisyChain)
	default:
		c.Send(1<<c.Address, reg, value)
	}
}

// writeWord fills a pair of registers, low byte first.
func (c *chip) writeWord(reg byte, value uint16) {
	c.write(reg, byte(value))
	c.write(reg+1, byte(value>>8))
}

// joinChain puts every chip into daisy-chain mode, whatever mode it is in.
//
// A chip that has been reset expects two-byte frames, and after hearing its
// neighbours' three-byte ones it may be half way through one. If so, this
// frame completes it and then sets the mode. If not, the frame leaves it half
// way through a read, and the repeat does the job. To a chip already in the
// chain, both are addressed to nobody.
func (c *chip) joinChain() {
	if c.chips > 1 {
		c.Send(nobody, regIdentity, daisyChain, nobody, regIdentity, daisyChain)
	}
}

func (c *chip) awaitIndirect(ctx context.Context) {
	if !c.Await(ctx, indirectLimit, func() bool { return c.read(regIndirectBusy)&1 == 0 }) {
		c.Fail(errors.New("an indirect register stays busy: check PCLK and FSYNC"))
	}
}

func (c *chip) writeIndirect(ctx context.Context, address byte, value uint16) {
	c.awaitIndirect(ctx)
	c.writeWord(regIndirectData, value)
	c.write(regIndirectAddress, address)
}

func (c *chip) readIndirect(ctx context.Context, address byte) uint16 {
	c.awaitIndirect(ctx)
	c.write(regIndirectAddress, address)
	c.awaitIndirect(ctx)
	return uint16(c.read(regIndirectData)) | uint16(c.read(regIndirectData+1))<<8
}

func (c *chip) battery() float64 { return float64(c.read(regBatteryVolts)) * senseStep }

func (c *chip) status() proslic.Status {
	linefeed := c.read(regLinefeed)
	detectors := c.read(regDetectors)
	return proslic.NewStatus(linefeed, detectors&loopClosed != 0, detectors&ringTripped != 0)
}

func (c *chip) Status() (proslic.Status, error) { return c.status(), c.Finish() }

func (c *chip) SetLinefeed(state proslic.Linefeed) error {
	c.write(regLinefeed, byte(state))
	return c.Finish()
}

func (c *chip) Examine() (slic.Fault, error) { return c.examine(), c.Finish() }

func (c *chip) examine() slic.Fault {
	c.joinChain()
	if c.read(regIdentity)&identityMask != c.identity {
		c.Fail(proslic.ErrNoAnswer)
		return ""
	}
	if c.read(regLoopback) != 0 || c.read(regPowerDown)&converterOff != 0 {
		return slic.FaultChipReset
	}
	if alarms := c.read(regAlarms) & powerAlarms; alarms != 0 {
		c.write(regAlarms, alarms)
		return slic.FaultPowerAlarm
	}
	if volts := c.battery(); !within(volts, deadBattery, c.options.BatteryVolts+batteryAbove) {
		c.Fail(fmt.Errorf("the battery has gone to %.0f V: check the converter and its supply", volts))
	}
	return ""
}

func (c *chip) Stop() error {
	c.joinChain()
	// Each is worth trying even if the other fails.
	opened := c.SetLinefeed(proslic.Open)
	c.write(regPowerDown, converterOff)
	return errors.Join(opened, c.Finish())
}

func (c *chip) Registers(ctx context.Context) ([]slic.Register, error) {
	var dump []slic.Register
	for reg := range byte(regEnhancements + 1) {
		dump = append(dump, slic.Register{Bank: "direct", Address: int(reg), Value: uint32(c.read(reg))})
	}
	for _, s := range c.indirectSettings() {
		dump = append(dump, slic.Register{Bank: "indirect", Address: int(s.address), Value: uint32(c.readIndirect(ctx, s.address))})
	}
	return dump, c.Finish()
}

// meter sends one pulse, which the chip shapes and times.
func (c *chip) meter(length time.Duration) error {
	c.writeWord(regMeteringOnTime, uint16(length/timerTick))
	c.write(regMetering, meterOnce)
	return c.Finish()
}
