package si3228x

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nga-t/ngata/slic/internal/proslic"
)

const (
	calibrationLimit = 3 * time.Second
	converterLimit   = 500 * time.Millisecond
	overshootTime    = 50 * time.Millisecond
)

// Start interleaves the board file's steps with those that every board needs.
func (c *channel) Start(ctx context.Context, fresh bool) error {
	c.probe()
	if !fresh {
		c.quieten()
	}
	c.startPatch(ctx)
	c.run(ctx, sectionConfigure)
	c.calibrate(ctx, [4]byte{0x00, 0x00, 0x01, 0x80})
	c.powerUp(ctx)
	c.calibrate(ctx, [4]byte{0x00, 0xC0, 0x18, 0x80})
	c.run(ctx, sectionFeed)
	c.run(ctx, sectionRinging)
	c.run(ctx, sectionImpedance)
	c.calibrate(ctx, [4]byte{0x00, 0x40, 0x00, 0x80})

	c.writeWord(regTransmitStart, c.pcmStart)
	c.writeWord(regReceiveStart, c.pcmStart)
	c.write(regPCMMode, pcmLinear)
	c.write(regAlarmEnables, powerAlarms)
	c.read(regAlarms)
	return c.Finish()
}

func (c *channel) Recalibrate(ctx context.Context) error { return c.Start(ctx, false) }

func (c *channel) probe() {
	switch identity := c.read(regIdentity); identity {
	case c.board.identity:
		c.recognised = true
	case 0x00, 0xFF:
		c.Fail(proslic.ErrNoAnswer)
	default:
		c.Fail(fmt.Errorf("the chip is %#02x but %s is for %#02x: a patch fits one type and revision", identity, c.board.name, c.board.identity))
	}
	for _, pattern := range []byte{0x5A, 0xA5} {
		c.write(regReceiveStart, pattern)
		if c.read(regReceiveStart) != pattern {
			c.Fail(errors.New("the chip does not keep what is written: check the SPI wiring"))
		}
	}
	c.write(regClockStatus, 0xFF)
	if status := c.read(regClockStatus); status != clocksGood {
		c.Fail(fmt.Errorf("register %d reads %#02x instead of %#02x: check that PCLK is steady, at a rate that the chip takes, and locked to FSYNC", regClockStatus, status, clocksGood))
	}
	const pattern = 0x15A5A5A5
	if c.writeRAM(ramScratch, pattern); c.readRAM(ramScratch) != pattern {
		c.Fail(errors.New("the chip's RAM does not keep what is written: check the SPI wiring and PCLK"))
	}
}

func (c *channel) calibrate(ctx context.Context, selection [4]byte) {
	for i, value := range selection {
		c.write(regCalibrate+byte(i), value)
	}
	if !c.Await(ctx, calibrationLimit, func() bool { return c.read(regCalibrating)&calibrating == 0 }) {
		c.Fail(errors.New("calibration does not finish: put the handset down, and check that neither wire is earthed"))
	}
}

// powerUp lets no stage of the converter follow one that has not brought the
// battery up, and leaves it near enough to its target for calibration.
func (c *channel) powerUp(ctx context.Context) {
	saving := c.read(regPowerSaving)
	c.write(regPowerSaving, 0)
	running := false
	for _, s := range c.board.steps[sectionPowerUp] {
		if s.action == actionWrite && s.location == (location{true, ramConverter}) {
			if running {
				c.awaitBattery(ctx, 50)
			}
			running = s.value&converterOff == 0
		}
		c.perform(ctx, s)
	}
	c.awaitBattery(ctx, 90)
	if c.Await(ctx, overshootTime, func() bool { return c.readMagnitude(ramBattery) > c.target+c.target/4 }) {
		c.Fail(fmt.Errorf("the converter goes far beyond its target: check [%s] and [%s] in %s", sectionConfigure, sectionPowerUp, c.board.name))
	}
	if c.read(regPowerSaving) == 0 { // or the file has set it meanwhile
		c.write(regPowerSaving, saving)
	}
}

func (c *channel) awaitBattery(ctx context.Context, percent int32) {
	if c.target = c.readMagnitude(ramBatteryTarget); c.target == 0 {
		c.Fail(fmt.Errorf("%s leaves the battery's target, RAM %d, at zero", c.board.name, ramBatteryTarget))
	}
	if !c.Await(ctx, converterLimit, func() bool { return c.readMagnitude(ramBattery) >= c.target/100*percent }) {
		c.Fail(fmt.Errorf("the converter does not reach %d %% of its target: check its supply, and [%s] in %s", percent, sectionPowerUp, c.board.name))
	}
}

// run carries out a section of the board file.
func (c *channel) run(ctx context.Context, name section) {
	for _, s := range c.board.steps[name] {
		c.perform(ctx, s)
	}
	c.chip.access.take()
	defer c.chip.access.give()
	c.awaitRAM()
}

func (c *channel) perform(ctx context.Context, s step) {
	switch s.action {
	case actionWrite:
		c.store(s.location, s.value)
	case actionWait:
		c.Sleep(ctx, s.time)
	case actionPoll:
		var got uint32
		if !c.Await(ctx, s.time, func() bool { got = c.load(s.location); return got&s.mask == s.value }) {
			c.Fail(fmt.Errorf("%s:%d: still reads %#x after %v", c.board.name, s.line, got, s.time))
		}
	}
}

func (c *channel) store(l location, value uint32) {
	if l.inRAM {
		c.writeRAM(l.address, value)
	} else {
		c.write(byte(l.address), byte(value))
	}
}

func (c *channel) load(l location) uint32 {
	if l.inRAM {
		return c.readRAM(l.address)
	}
	return uint32(c.read(byte(l.address)))
}
