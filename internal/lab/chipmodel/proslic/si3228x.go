package proslic

import (
	_ "embed"
	"time"

	"periph.io/x/conn/v3/physic"
)

// Si3228xBoardFile suits the Si3228x model. Its values are made up, and could
// destroy a real board.
//
//go:embed si3228x.board
var Si3228xBoardFile string

// NewSi3228x returns a board of Si32282 channels, just powered up.
func NewSi3228x(channels int) *Board {
	b := &Board{locked: true, family: family{
		name: "Si3228x", maxSpeed: 12 * physic.MegaHertz, width: 2, resetLow: 200 * time.Microsecond, resetWait: 5 * time.Millisecond,
	}}
	for i := range channels {
		var id byte
		for n := range 5 {
			id |= bit(i&(1<<n) != 0, 0x10>>n)
		}
		b.addLine(func(l *Line) chip { return &si3228x{Line: l, id: id} })
	}
	return b
}

type si3228x struct {
	*Line
	id     byte // as it appears in the control byte
	frame  [4]byte
	filled int

	r      [256]byte
	ram    map[int]uint32
	code   map[uint32]uint32
	unread map[uint32]bool // patch words not yet read back
	staged bool
	keys   [4]byte // the last writes to R126

	ramDone, calibrationDone time.Time
	calibrated               int // 1 before the converter starts, 2 after
}

func (c *si3228x) reset() {
	*c = si3228x{Line: c.Line, id: c.id, ram: map[int]uint32{}, code: map[uint32]uint32{}, unread: map[uint32]bool{}}
	c.r[0], c.r[3] = 0xCB, 0x1F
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
	switch reg {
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
	c.require(reg < 81 || reg > 97 || c.unlocked(), "patch registers written while locked")
	old := c.r[reg]
	c.r[reg] = value
	switch reg {
	case 0:
		c.r[0] = old
	case 6, 7, 8, 9:
		c.staged = true
	case 10:
		c.accessRAM(int(c.r[5]>>5)<<8 | int(value))
	case 29:
		c.calibrate()
	case 30:
		c.require(value == open || c.r[81] == 0 && len(c.code) == 0 || c.ready(), "line fed before it was set up")
		c.setLinefeed(value & 7)
	case 81:
		c.require(!c.state.Converter, "patch switched with the converter running")
		c.require(value == 0 || len(c.code) > 0 && len(c.unread) == 0 && c.ram[448] != 0,
			"patch enabled before it was loaded and read back")
		c.calibrated = 0
	case 126:
		c.keys = [4]byte{c.keys[1], c.keys[2], c.keys[3], value}
		c.r[126] = old ^ bit(c.keys == [4]byte{2, 8, 14, 0}, 1)
	}
}

func (c *si3228x) accessRAM(address int) {
	c.require(address < 1024 || c.unlocked(), "protected RAM used while locked")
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
		delete(c.unread, c.ram[1358])
		c.ram[1358]++
		return c.code[c.ram[1358]-1]
	}
	return c.ram[address]
}

func (c *si3228x) store(address int, value uint32) {
	switch address {
	case 767:
		c.target = float64(value) / ramVolt
	case 1359:
		c.require(c.r[81] == 0 && value%512 == 0, "patch word unshifted, or written with the patch enabled")
		c.code[c.ram[1358]], c.unread[c.ram[1358]] = value|uint32(bit(c.has(BadMemory), 1))<<12, true
		c.ram[1358]++
	case 1538:
		c.state.Converter = value == 0x400000 && c.ram[1538] == 0x700000
		c.require(!c.state.Converter || c.r[81] == 1 && c.calibrated > 0 && !c.calibrating(),
			"converter started before the patch and the first calibration")
	}
	c.ram[address] = value
}

func (c *si3228x) calibrate() {
	switch [4]byte(c.r[26:30]) {
	case [4]byte{0x00, 0x00, 0x01, 0x80}:
		c.require(!c.state.Converter, "first calibration with the converter running")
		c.calibrated = 1
	case [4]byte{0x00, 0xC0, 0x18, 0x80}:
		c.require(c.calibrated == 1 && c.state.Converter && c.state.Battery > c.target/2-1, "second calibration without the battery")
		c.calibrated = 2
	default:
		c.require(false, "an unknown calibration")
	}
	c.calibrationDone = time.Now().Add(200 * time.Millisecond)
	c.state.Calibrations++
}

// ready wants one value each of feed, ringing and impedance.
func (c *si3228x) ready() bool {
	return c.state.Converter && c.calibrated == 2 && !c.calibrating() && c.ram[634] != 0 && c.ram[844] != 0 && c.ram[653] != 0
}

func (c *si3228x) unlocked() bool { return c.r[126]&1 != 0 }
func (c *si3228x) ramBusy() bool  { return time.Now().Before(c.ramDone) }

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
