package proslic

import (
	"math"
	"slices"
	"time"
)

// write stores a direct register, and does what writing it sets off.
func (c *si3210) write(reg, value byte) {
	old := c.r[reg]
	c.r[reg] = value
	switch reg {
	case 0:
		c.r[0] = old&0x3F | value&0xC0
	case 1:
		c.r[1] = old&0x80 | value&0x7F
	case 14:
		c.setConverter(value&0x10 == 0)
	case 18, 19, 20:
		c.r[reg] = old &^ value
	case 28, 29:
		c.require(!c.indirectBusy(), "indirect data written while R31 is busy")
		c.staged = true
	case 30:
		c.accessIndirect(value)
	case 35:
		c.meter(value)
	case 64:
		c.checkLinefeed(value & 7)
		c.setLinefeed(value & 7)
	case 71:
		c.state.LoopLimit = 20 + 3*float64(value&7)
	case 74:
		c.target = 1.5 * float64(value&0x3F)
		c.require(value >= c.r[75], "R74 is below R75")
	case 92, 93:
		c.require(!c.state.Converter || c.timingRight(), "converter timing changed while it runs")
		if reg == 93 && value&0x80 != 0 {
			c.require(c.state.Converter, "converter calibrated while off")
			c.r[93], c.r[107] = value&0x1F, 15 // a wild result, which must be overruled
		}
	case 96:
		if value&0x40 != 0 {
			c.calibrate(value)
		}
	case 98, 99:
		c.gainSettled = time.Now().Add(40 * time.Millisecond)
	}
}

func (c *si3210) accessIndirect(address byte) {
	c.require(!c.indirectBusy(), "R30 written while R31 is busy")
	c.indirectDone = time.Now().Add(62500 * time.Nanosecond)
	if !c.staged {
		c.r[28], c.r[29] = byte(c.indirect[address]), byte(c.indirect[address]>>8)
		return
	}
	c.require(!c.design.Si3215 || address <= 27 || address >= 64 && address <= 74 || address == 97,
		"an indirect address that the Si3215 lacks")
	c.indirect[address], c.defined[address], c.staged = uint16(c.r[28])|uint16(c.r[29])<<8, true, false
	if c.has(BadMemory) {
		c.indirect[address] |= 0x0004
	}
}

func (c *si3210) allDefined(first, last int) bool {
	return !slices.Contains(c.defined[first:last+1], false)
}

func (c *si3210) timingRight() bool { return c.r[92] == 0xFF && c.r[93]&0x1F == 0x19 }

func (c *si3210) charged() bool { return c.state.Converter && c.state.Battery >= c.target-4 }

func (c *si3210) setConverter(on bool) {
	if on {
		c.require(c.timingRight(), "converter started with timing that would damage it")
		c.require(c.request == open, "converter started with the line fed")
		c.require(c.allDefined(0, c.at(22, 9)) && c.allDefined(c.at(23, 13), c.at(40, 27)) && c.defined[c.at(41, 64)] && c.defined[c.at(43, 66)],
			"converter started with indirect registers undefined")
	}
	c.state.Converter = on
}

func (c *si3210) filters() []uint16 { return c.indirect[c.at(35, 22):][:5] }

func (c *si3210) calibrate(steps byte) {
	c.require(c.charged(), "calibration without the battery")
	balance := c.r[97]&1 != 0
	c.require(c.request == open && c.r[21]|c.r[22] == 0 && c.r[23] == bit(balance, 4), "calibration with the line fed or the wrong interrupts enabled")
	c.require(c.wiring.ForeignVolts == 0, "calibration against a foreign voltage")
	c.require(slices.Min(c.filters()) == 0x8000, "calibration with the filters closed")
	c.calibrationDone = time.Now().Add(400 * time.Millisecond)
	c.state.Calibrations++
	if steps&0x18 == 0x18 && !c.design.Si3201 && !c.stuckOnGains() {
		c.r[98], c.r[99] = c.rightGain(98), c.rightGain(99)
	}
	if steps&0x07 == 0x07 && c.r[97]&0x1E == 0x1E {
		c.r[102] = 0x2A
	}
	if balance {
		c.require(steps == 0x40 && c.r[97] == 1 && c.primed, "balance not calibrated by itself, after feeding the line")
		c.require(c.gainsRight(), "balance calibrated before the gains")
		c.r[100] = 0x15
	}
	c.primed = false
	clear(c.defined[88:98]) // working memory is left dirty
	clear(c.defined[194:212])
}

func (c *si3210) gainsRight() bool { return c.r[98] == c.rightGain(98) && c.r[99] == c.rightGain(99) }

func (c *si3210) checkLinefeed(state byte) {
	// A driver cannot know of a reset until it next looks, and without the
	// converter no harm comes of it.
	if state == open || !c.state.Converter && c.r[8] != 0 {
		return
	}
	c.require(c.state.Converter, "line fed without the converter")
	c.require(c.r[67]&1 != 0, "line fed with no protection from power alarms")
	if c.r[1]&0x20 == 0 && state == forwardActive && !c.calibrating() && c.gainsRight() && c.r[102] == 0x2A {
		c.primed = true // out of service, for the balance calibration
		return
	}
	c.require(!c.calibrating() && c.gainsRight() && c.r[100] == 0x15 && c.r[102] == 0x2A, "line fed before calibration")
	c.require(c.r[107] >= 2 && c.r[107] <= 13, "line fed with R107 out of range")
	c.require(slices.Max(c.filters()[1:]) < 0x8000, "line fed with the filters left open")
	c.require(c.design.Si3215 || c.allDefined(88, 95) && c.defined[97] && c.allDefined(194, 211), "line fed with working memory dirty")
	if state == ringing {
		c.checkRinger()
	}
}

func (c *si3210) checkRinger() {
	first := c.at(19, 6)
	offset, coefficient, amplitude := c.indirect[first], c.indirect[first+1], c.indirect[first+2]
	cosine := float64(coefficient) / 32768
	peak := float64(amplitude) / 8192 * 96 / math.Sqrt((1-cosine)/(1+cosine))
	c.state.RingHz, c.state.RingVolts = math.Acos(cosine)*1000/(2*math.Pi), peak/math.Sqrt2
	c.require(c.allDefined(first, first+3) && c.r[34] == 0, "ringer not set up for a continuous sine")
	c.require(peak > 1.5*float64(c.r[72]&0x3F), "ringing peak below the on-hook voltage")
	c.require(peak+float64(offset)*96/32768+7.5 <= c.target+0.05, "ringing clipped by the battery")
}

func (c *si3210) meter(control byte) {
	if control&0x04 == 0 {
		return
	}
	c.require(!c.design.Si3215, "the Si3215 has no metering")
	c.require(control&0x18 == 0x10, "metering that is not a single timed pulse")
	if c.indirect[23] != 0 && c.indirect[24] == 0x2000 && c.indirect[25] == 0 {
		ticks := int(c.r[44]) | int(c.r[45])<<8
		c.state.MeterPulses = append(c.state.MeterPulses, time.Duration(ticks)*125*time.Microsecond)
	}
}
