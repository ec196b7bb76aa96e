package proslic

import (
	_ "embed"
	"math/bits"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Si3228xBoardFile suits the Si3228x model. Its values are made up, and could
// destroy a real board.
//
//go:embed si3228x.board
var Si3228xBoardFile string

// NewSi3228x returns a board with enough Si32282s for so many channels, just
// powered up. Each has two.
func NewSi3228x(channels int) *Board {
	b := &Board{locked: true, family: family{
		name: "Si3228x", maxSpeed: 12 * physic.MegaHertz, width: 2, resetLow: 200 * time.Microsecond, resetWait: 5 * time.Millisecond,
	}}
	for first := 0; first < channels; first += 2 {
		shared := new(si3228xCore)
		for i := range shared.channels {
			b.addLine(func(l *Line) chip {
				shared.channels[i] = &si3228x{Line: l, core: shared, id: bits.Reverse8(byte(first+i)) >> 3}
				return shared.channels[i]
			})
		}
		b.lines[first].chipLines, b.lines[first+1].chipLines = b.lines[first:first+2], b.lines[first:first+2]
	}
	return b
}

// An si3228x is one channel.
type si3228x struct {
	*Line
	core   *si3228xCore
	id     byte // as it appears in the control byte
	frame  [4]byte
	filled int

	r      [256]byte
	ram    map[int]uint32
	staged bool

	ramDone, calibrationDone time.Time
	calibrated               int // 1 before the converter starts, 2 after, 3 with the impedance
}

func (c *si3228x) reset() {
	*c = si3228x{Line: c.Line, core: c.core, id: c.id, ram: map[int]uint32{}}
	c.core.reset()
	c.r[0], c.r[3] = 0xCB, 0xDF // with the faults of starting up still latched
	c.target, c.state.LoopLimit = 0, 25
}

func (c *si3228x) require(ok bool, rule string) {
	if !ok {
		_ = c.board.reject("channel %#02x: %s", c.id, rule)
	}
}

func (c *si3228x) shift(in byte) byte {
	c.frame[c.filled] = in
	position := c.filled
	c.filled = (c.filled + 1) % 4
	control, reg := c.frame[0], c.frame[1]
	if position < 2 || control&0x80 == 0 && control&0x1F != c.id {
		return 0xFF
	}
	c.require(control&0x20 != 0, "not a register access")
	if control&0x40 != 0 {
		return c.read(reg, position == 3)
	}
	if position == 3 {
		c.require(in == c.frame[2], "the two data bytes differ")
		c.write(reg, in)
	}
	return 0xFF
}

func (c *si3228x) read(reg byte, last bool) byte {
	c.require(reg < 6 || reg > 9 || !c.ramBusy(), "RAM data read while R4 is busy")
	value := c.register(int(reg))
	if last && reg >= 18 && reg <= 21 {
		c.r[reg] = 0
	}
	return value
}

func (c *si3228x) register(reg int) byte {
	if reg >= 82 && reg <= 97 {
		return c.core.jumps[reg-82]
	}
	switch reg {
	case 3:
		return c.r[3] &^ bit(c.has(UnsteadyClock), 0x10)
	case 126:
		return 2 | bit(c.core.unlocked, 1)
	case 4:
		return bit(c.ramBusy(), 1)
	case 29:
		return c.r[29]&0x7F | bit(c.calibrating(), 0x80)
	case 30:
		return c.state.Linefeed<<4 | c.request
	case 34:
		return bit(c.tripped, 1) | bit(c.detected, 2)
	}
	return c.r[reg]
}

func (c *si3228x) write(reg, value byte) {
	c.require(reg < 5 || reg > 10 || !c.ramBusy(), "RAM registers written while R4 is busy")
	c.require(reg < 81 || reg > 97 || c.core.unlocked, "patch registers written while locked")
	old := c.r[reg]
	c.r[reg] = value
	if reg >= 82 && reg <= 97 {
		c.changePatch()
		c.core.jumps[reg-82] = value
	}
	switch reg {
	case 0:
		c.r[0] = old
	case 3:
		c.r[3] = old &^ (value & 0xE0)
	case 47:
		c.require(value == 0 || !c.state.Converter || c.ram[1538] == 0x400000 && c.charged(), "power saving while the converter starts")
	case 6, 7, 8, 9:
		c.staged = true
	case 10:
		c.accessRAM(int(c.r[5]>>5)<<8 | int(value))
	case 29:
		c.calibrate()
	case 30:
		c.require(value == open || c.r[81] == 0 && !c.state.Converter && c.calibrated == 0 || c.ready(), "line fed before it was set up")
		c.setLinefeed(value & 7)
	case 81:
		c.require(!c.state.Converter, "patch switched with the converter running")
		c.require(value == 0 || c.core.loaded(), "patch enabled before it was loaded and read back")
		c.calibrated = 0
	case 126:
		c.core.turnKey(value)
	}
}

func (c *si3228x) accessRAM(address int) {
	c.require(address < 1024 || c.core.unlocked, "protected RAM used while locked")
	c.ramDone = time.Now().Add(10 * time.Microsecond)
	if c.staged {
		c.staged = false
		c.store(address, (uint32(c.r[6])|uint32(c.r[7])<<8|uint32(c.r[8])<<16|uint32(c.r[9])<<24)/8)
		return
	}
	word := c.load(address) * 8
	c.r[6], c.r[7], c.r[8], c.r[9] = byte(word), byte(word>>8), byte(word>>16), byte(word>>24)
}

// ramVolt is the model's own scale for the battery; the real one is not public.
const ramVolt = 1 << 20

func (c *si3228x) load(address int) uint32 {
	switch address {
	case 3:
		// With an offset, so that a dead battery reads below zero.
		return uint32(int32(c.state.Battery*ramVolt)-100) & (1<<29 - 1)
	case 1359:
		return c.core.readCode()
	}
	return c.bank(address)[address]
}

// bank finds the memory that holds a word.
func (c *si3228x) bank(address int) map[int]uint32 {
	if address == 448 || address == 1358 || address == 1575 || address >= 1597 && address <= 1604 {
		return c.core.ram
	}
	return c.ram
}

func (c *si3228x) store(address int, value uint32) {
	switch {
	case address == 767:
		c.target = float64(value) / ramVolt
	case address == 1359:
		c.changePatch()
		c.require(value%512 == 0, "patch word unshifted")
		c.require(c.core.jumpsZeroed(), "patch code written before all 16 jumps were zeroed")
		c.core.writeCode(value | uint32(bit(c.has(BadMemory), 1))<<12)
	case address == 448 || address >= 1597 && address <= 1604:
		c.changePatch()
	case address == 1538:
		c.stageConverter(value)
	}
	c.bank(address)[address] = value
}

func (c *si3228x) changePatch() {
	first, second := c.core.channels[0], c.core.channels[1]
	c.require(c == first, "patch written through the chip's second channel")
	c.require(first.r[81]|second.r[81] == 0, "patch changed while a channel runs it")
}

// stageConverter follows RAM 1538 down from 0x700000, perhaps by way of 0x600000.
func (c *si3228x) stageConverter(value uint32) {
	was := c.ram[1538]
	c.state.Converter = (value == 0x600000 || value == 0x400000) && (was == 0x700000 || was == 0x600000)
	if c.state.Converter {
		c.require(c.r[81] == 1 && c.calibrated > 0 && !c.calibrating(), "converter started before the patch and the first calibration")
		c.require(was == 0x700000 || c.state.Battery >= c.target/2-1, "converter's second stage begun with the battery down")
		c.require(c.r[47] == 0, "power saving while the converter starts")
	}
}

func (c *si3228x) charged() bool {
	return c.state.Converter && c.state.Battery > c.target*0.89 && c.state.Battery < c.target*1.3
}

func (c *si3228x) calibrate() {
	switch [4]byte(c.r[26:30]) {
	case [4]byte{0x00, 0x00, 0x01, 0x80}:
		c.require(!c.state.Converter, "first calibration with the converter running")
		c.calibrated = 1
	case [4]byte{0x00, 0xC0, 0x18, 0x80}:
		c.require(c.calibrated == 1 && c.charged(), "second calibration without the battery")
		c.calibrated = 2
	case [4]byte{0x00, 0x40, 0x00, 0x80}:
		c.require(c.calibrated == 2 && c.ram[653] != 0, "third calibration before the impedance")
		c.calibrated = 3
	default:
		c.require(false, "an unknown calibration")
	}
	c.calibrationDone = time.Now().Add(150 * time.Millisecond)
	c.state.Calibrations++
}

// ready wants one value each of feed, ringing and impedance.
func (c *si3228x) ready() bool {
	return c.state.Converter && c.calibrated == 3 && !c.calibrating() && c.ram[634] != 0 && c.ram[844] != 0 && c.ram[653] != 0
}

func (c *si3228x) ramBusy() bool { return time.Now().Before(c.ramDone) }

func (c *si3228x) calibrating() bool {
	return c.calibrated > 0 && (c.has(StuckCalibration) || time.Now().Before(c.calibrationDone))
}

func (c *si3228x) alarm() {
	c.r[20] |= 0x01 & c.r[24]
	c.force(open)
}

func (c *si3228x) debounce() (loop, ringTrip int) { return 2, 12 }

func (c *si3228x) passesSound(start int) bool {
	word := func(reg int) int { return int(c.r[reg]) | int(c.r[reg+1]&3)<<8 }
	return c.r[11] == 0x13 && word(12) == start && word(14) == start
}
