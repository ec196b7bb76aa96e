package proslic

import (
	"math"
	"math/rand/v2"
	"time"

	"periph.io/x/conn/v3/physic"
)

// An Si3210Design says what is fitted to a board. Whatever it is, the
// converter needs R92 = 0xFF and R93 = 0x19.
type Si3210Design struct {
	Chips  int // more than one makes a daisy chain
	Si3215 bool
	Si3201 bool // the line driver, in place of discrete transistors
}

// NewSi3210 returns a board of Si3210s or Si3215s, just powered up.
func NewSi3210(design Si3210Design) *Board {
	b := &Board{family: family{name: "Si3210", maxSpeed: 16 * physic.MegaHertz, width: 1, resetLow: 100 * time.Nanosecond}, locked: true}
	for i := range max(design.Chips, 1) {
		b.addLine(func(l *Line) chip {
			return &si3210{Line: l, design: design, position: i, random: rand.New(rand.NewPCG(3210, uint64(i)))}
		})
	}
	return b
}

type si3210 struct {
	*Line
	design   Si3210Design
	position int
	random   *rand.Rand

	frame  [3]byte
	filled int

	r        [128]byte
	indirect [256]uint16
	defined  [256]bool
	staged   bool // R28 or R29 has been written since R30
	primed   bool // the line has been fed since the gains were set

	indirectDone, calibrationDone, gainSettled time.Time
}

func (c *si3210) reset() {
	c.filled, c.staged, c.primed, c.defined = 0, false, false, [256]bool{}
	c.r = [128]byte{
		0: 0x05, 1: 0x08 | bit(c.design.Si3215, 0x80), 8: 0x02, 10: 0x08, 11: 0x33, 14: 0x10,
		63: 0x54, 65: 0x61, 66: 0x03, 67: 0x1F, 69: 0x0A, 70: 0x0A, 72: 0x20, 73: 0x02, 74: 0x32, 75: 0x10,
		92: 0xFF, 93: 0x14, 96: 0x1F, 97: 0x1F, 98: 0x10, 99: 0x10, 107: 0x08,
	}
	for i := range c.indirect {
		c.indirect[i] = uint16(c.random.Uint32())
	}
	c.target, c.state.LoopLimit, c.calibrationDone = 75, 20, time.Time{}
}

// shift counts bytes into frames. Nothing but a reset brings a chip that has
// lost count back into step.
func (c *si3210) shift(in byte) byte {
	c.frame[c.filled] = in
	c.filled++
	chained := c.r[0]&0x80 != 0
	size := 2 + int(bit(chained, 1))
	if c.filled < size {
		return 0xFF
	}
	c.filled = 0
	switch command := c.frame[size-2]; {
	case chained && c.frame[0]&(1<<c.position) == 0:
	case command&0x80 != 0:
		return c.read(command & 0x7F)
	default:
		c.write(command, in)
	}
	return 0xFF
}

// require records a broken rule, unless the chip has dropped out of its chain
// and so cannot help hearing nonsense.
func (c *si3210) require(ok bool, rule string) {
	if !ok && (c.design.Chips <= 1 || c.r[0]&0x80 != 0) {
		_ = c.board.reject("chip %d: %s", c.position, rule)
	}
}

func (c *si3210) read(reg byte) byte {
	c.require(reg != 28 && reg != 29 || !c.indirectBusy(), "indirect data read while R31 is busy")
	return c.register(int(reg))
}

func (c *si3210) register(reg int) byte {
	counts := func(value, unit, most float64) byte { return byte(min(math.Round(value/unit), most)) }
	switch reg {
	case 31:
		return bit(c.indirectBusy(), 1)
	case 64:
		return c.state.Linefeed<<4 | c.request
	case 68:
		return bit(c.detected, 1) | bit(c.tripped, 2) | bit(c.current() < 10, 4)
	case 78:
		return counts(c.loopVolts(), 1.5, 63) | bit(c.reversed, 0x40)
	case 79:
		ringer := c.ringerCurrent()
		return counts(c.current()+math.Abs(ringer), 1.25, 63) | bit(c.reversed || ringer < 0, 0x40)
	case 80, 81:
		return counts(c.wireVolts(reg == 81), 0.376, 255)
	case 82, 83:
		return counts(c.state.Battery, 0.376, 255)
	case 88, 89:
		c.require(!time.Now().Before(c.gainSettled), "transistor current read within 40 ms of a gain step")
		return max(c.r[reg+10], c.rightGain(reg+10)) - c.rightGain(reg+10)
	case 96:
		if !c.calibrationDone.IsZero() && !c.calibrating() {
			return 0
		}
	}
	return c.r[reg]
}

func (c *si3210) loopVolts() float64 {
	if c.current() == 0 {
		return 48
	}
	return c.current() / 1000 * c.ohms()
}

func (c *si3210) ringerCurrent() float64 {
	if c.state.Linefeed != ringing || c.wiring.RingerOhms == 0 {
		return 0
	}
	return 1000 * c.state.RingVolts * math.Sqrt2 / c.wiring.RingerOhms * math.Sin(2*math.Pi*float64(c.phase)/ringCycle)
}

func (c *si3210) wireVolts(ring bool) float64 {
	switch {
	case c.state.Linefeed == open && ring && c.now.Sub(c.lastFed) < c.wiring.HoldsCharge:
		return 48
	case c.state.Linefeed == open && ring:
		return c.wiring.ForeignVolts
	case c.state.Linefeed == open:
		return 0
	case ring != c.reversed:
		return 3 + c.loopVolts()
	default:
		return 3
	}
}

func (c *si3210) alarm() {
	c.r[19] |= 0x10 & c.r[22]
	if c.r[67]&1 != 0 {
		c.force(open)
	}
}

func (c *si3210) debounce() (loop, ringTrip int) {
	return int(c.r[69]&0x7F) * 5 / 4, int(c.r[70]&0x7F) * 5 / 4
}

func (c *si3210) passesSound(start int) bool {
	word := func(reg int) int { return int(c.r[reg]) | int(c.r[reg+1]&3)<<8 }
	gain := c.at(26, 13)
	return c.r[1]&0x3F == 0x3C && word(2) == start && word(4) == start && c.r[8] == 0 && c.r[9] == 0 &&
		c.indirect[gain] == 0x4000 && c.indirect[gain+1] == 0x4000
}

// at picks the address of an indirect register.
func (c *si3210) at(si3210, si3215 int) int {
	if c.design.Si3215 {
		return si3215
	}
	return si3210
}

func (c *si3210) indirectBusy() bool { return time.Now().Before(c.indirectDone) }

func (c *si3210) calibrating() bool {
	return !c.calibrationDone.IsZero() && (c.has(StuckCalibration) || c.stuckOnGains() || time.Now().Before(c.calibrationDone))
}

func (c *si3210) stuckOnGains() bool { return c.has(StuckGainCalibration) && c.r[96]&0x18 != 0 }

// rightGain is what R98 and R99 must hold for this board's transistors.
func (c *si3210) rightGain(reg int) byte { return byte(0x1B - 2*(reg-98) - c.position) }
