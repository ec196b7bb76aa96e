package si3228x

import (
	"context"
	"errors"
	"math/bits"
	"time"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
)

const (
	ramLimit = 5 * time.Millisecond

	// deadBattery is the fraction of its target under which the battery has
	// failed. It is small, as a tracking battery falls during a call.
	deadBattery = 16
)

// A channel is a [proslic.Chip].
type channel struct {
	proslic.Link
	chip     *chip
	board    *Board
	pcmStart uint16

	recognised bool  // the board file is for this chip
	target     int32 // the battery's, in the chip's own units
}

// address is the channel's five bits, reversed, as the control byte has them.
func (c *channel) address() byte { return bits.Reverse8(byte(c.Address)) >> 3 }

// A frame is the control byte, the register, and the data twice.
func (c *channel) read(reg byte) byte    { return c.Ask(controlRead|c.address(), reg, 0, 0) }
func (c *channel) write(reg, value byte) { c.Send(controlWrite|c.address(), reg, value, value) }

// writeWord fills a pair of registers, low byte first.
func (c *channel) writeWord(reg byte, value uint16) {
	c.write(reg, byte(value))
	c.write(reg+1, byte(value>>8))
}

// awaitRAM is too brief to be worth cancelling, and shutting down needs it.
func (c *channel) awaitRAM() {
	if !c.Await(context.Background(), ramLimit, func() bool { return c.read(regRAMBusy)&1 == 0 }) {
		c.Fail(errors.New("the RAM stays busy: check PCLK and FSYNC"))
	}
}

func (c *channel) writeRAM(address uint16, value uint32) {
	c.chip.access.take()
	defer c.chip.access.give()
	c.awaitRAM()
	c.write(regRAMHigh, byte(address>>8)<<5)
	for i := range byte(4) {
		c.write(regRAMData+i, byte(value<<(32-ramBits)>>(8*i)))
	}
	c.write(regRAMLow, byte(address))
}

func (c *channel) readRAM(address uint16) (value uint32) {
	c.chip.access.take()
	defer c.chip.access.give()
	c.awaitRAM()
	c.write(regRAMHigh, byte(address>>8)<<5)
	c.write(regRAMLow, byte(address))
	c.awaitRAM()
	for i := range byte(4) {
		value |= uint32(c.read(regRAMData+i)) << (8 * i)
	}
	return value >> (32 - ramBits)
}

// readMagnitude takes a word as signed: a dead battery may read just below
// zero, which must not pass for a huge one.
func (c *channel) readMagnitude(address uint16) int32 {
	value := int32(c.readRAM(address)<<(32-ramBits)) >> (32 - ramBits)
	return max(value, -value)
}

// unlock opens the patch and converter RAM of both channels. The same sequence
// would lock it.
func (c *channel) unlock() {
	c.chip.access.take()
	defer c.chip.access.give()
	if c.read(regLock)&unlocked == 0 {
		for _, key := range []byte{2, 8, 14, 0} {
			c.write(regLock, key)
		}
	}
	if c.read(regLock)&unlocked == 0 {
		c.Fail(errors.New("the chip will not unlock: check the SPI wiring"))
	}
}

func (c *channel) Status() (proslic.Status, error) {
	linefeed := c.read(regLinefeed)
	detectors := c.read(regDetectors)
	return proslic.NewStatus(linefeed, detectors&loopClosed != 0, detectors&ringTripped != 0), c.Finish()
}

func (c *channel) SetLinefeed(state proslic.Linefeed) error {
	c.write(regLinefeed, byte(state))
	return c.Finish()
}

func (c *channel) Examine() (slic.Fault, error) { return c.examine(), c.Finish() }

func (c *channel) examine() slic.Fault {
	switch {
	case c.read(regIdentity) != c.board.identity:
		c.Fail(proslic.ErrNoAnswer)
	case c.read(regPatchEnable)&1 == 0:
		return slic.FaultChipReset
	case c.read(regAlarms)&powerAlarms != 0:
		return slic.FaultPowerAlarm
	case c.readMagnitude(ramBattery) < c.target/deadBattery:
		c.Fail(errors.New("the battery has failed: check the converter and its supply"))
	}
	return ""
}

// Stop leaves alone a chip that the board file was not written for.
func (c *channel) Stop() error {
	if !c.recognised {
		return nil
	}
	opened := c.SetLinefeed(proslic.Open)
	c.shutDown()
	c.chip.running[c.Address%2].Store(nil)
	return errors.Join(opened, c.Finish())
}

func (c *channel) shutDown() {
	c.unlock()
	c.run(context.Background(), sectionShutdown)
}

func (c *channel) Registers(context.Context) ([]slic.Register, error) {
	var dump []slic.Register
	for reg := range byte(lastRegister + 1) {
		if reg < regInterrupts || reg >= regInterrupts+4 {
			dump = append(dump, slic.Register{Bank: "direct", Address: int(reg), Value: uint32(c.read(reg))})
		}
	}
	for _, address := range []uint16{ramBattery, ramPatchID, ramBatteryTarget} {
		dump = append(dump, slic.Register{Bank: "ram", Address: int(address), Value: c.readRAM(address)})
	}
	return dump, c.Finish()
}
