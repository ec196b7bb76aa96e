// Package proslic models boards with Si3210, Si3215 and Si3228x ProSLICs, at
// the level of their registers, behind periph's SPI and GPIO interfaces. Each
// line carries a [pair.Telephone], so whole calls can run through a driver.
//
// A model keeps time by the clock and has no goroutine; use it in a synctest
// bubble. What real silicon would suffer in silence, such as wrong framing or
// a step out of order, it records for [Board.Err].
//
// The models are written from the published facts, in plain register numbers,
// and share nothing with the drivers. They cannot show that those facts are
// right. The package imports slic, dsp and pair; the firmware never links it.
package proslic

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"periph.io/x/conn/v3"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// A Board is an [spi.PortCloser] with chips on it, one reset line and one PCM
// clock. Its methods, and those of its lines, may be called from any goroutine.
type Board struct {
	mu     sync.Mutex
	family family
	lines  []*Line
	broken []error

	simple   bool // see SimplifyController
	fault    BusFault
	streams  int // open PCM streams; any one keeps the clock running
	inReset  bool
	resetAt  time.Time // the last edge of the reset line
	locked   bool      // the chips had a clock as they left reset, and since
	accesses int
}

// A family is the bus interface of one kind of chip.
type family struct {
	name      string
	maxSpeed  physic.Frequency
	width     int // bytes for each fall of chip select
	resetLow  time.Duration
	resetWait time.Duration
}

// A BusFault afflicts every chip on a board.
type BusFault uint8

// NoClock is a broken PCLK wire: the processor's PCM streams carry on.
const (
	BusHealthy BusFault = iota
	StuckLow
	StuckHigh
	NoClock
	TransferError
)

// Line returns the line at a position on the bus, from 0.
func (b *Board) Line(position int) *Line { return b.lines[position] }

// Inject replaces the bus's fault.
func (b *Board) Inject(fault BusFault) {
	b.lock()
	defer b.mu.Unlock()
	b.fault = fault
	b.locked = b.locked && fault != NoClock
}

// SimplifyController gives the board an SPI controller like the MT7621's: mode 0
// only, one direction at a time, and chip select low for a whole message. The
// chips are taken to follow mode 0, which is unconfirmed.
func (b *Board) SimplifyController() { b.simple = true }

// Err returns the rules that have been broken so far.
func (b *Board) Err() error {
	b.lock()
	defer b.mu.Unlock()
	return errors.Join(b.broken...)
}

// Accesses counts transfers, each of which would be a system call.
func (b *Board) Accesses() int {
	b.lock()
	defer b.mu.Unlock()
	return b.accesses
}

// lock also brings the lines up to the present.
func (b *Board) lock() {
	b.mu.Lock()
	now := time.Now()
	for _, l := range b.lines {
		l.advance(now)
	}
}

func (b *Board) reject(format string, args ...any) error {
	err := fmt.Errorf("%s model: %s", b.family.name, fmt.Sprintf(format, args...))
	if len(b.broken) < 10 {
		b.broken = append(b.broken, err)
	}
	return err
}

// Connect implements [spi.Port].
func (b *Board) Connect(speed physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	b.lock()
	defer b.mu.Unlock()
	if b.simple && mode != spi.Mode0 {
		return nil, errors.New("invalid argument")
	}
	if speed > b.family.maxSpeed || mode != spi.Mode3 && !b.simple || bits != 8 {
		return nil, b.reject("needs 8-bit words in mode 3 at up to %v, not %d-bit in %v at %v", b.family.maxSpeed, bits, mode, speed)
	}
	return connection{b}, nil
}

func (b *Board) String() string { return b.family.name + " model" }

// LimitSpeed implements [spi.PortCloser].
func (b *Board) LimitSpeed(physic.Frequency) error { return nil }

// Close implements [spi.PortCloser]. The board may be connected again.
func (b *Board) Close() error { return nil }

type connection struct{ *Board }

func (connection) Duplex() conn.Duplex { return conn.Full }

func (c connection) Tx(w, r []byte) error { return c.TxPackets([]spi.Packet{{W: w, R: r}}) }

func (c connection) TxPackets(packets []spi.Packet) error {
	c.lock()
	defer c.mu.Unlock()
	c.accesses++
	switch {
	case c.fault == TransferError:
		return errors.New("input/output error")
	case len(packets) > 4:
		return c.reject("periph allocates for more than four packets")
	case !c.inReset && time.Since(c.resetAt) < c.family.resetWait:
		return c.reject("addressed within %v of reset", c.family.resetWait)
	}
	for _, p := range packets {
		bothWays := len(p.W) != 0 && len(p.R) != 0
		if bothWays && c.simple {
			return errors.New("invalid argument")
		}
		if max(len(p.W), len(p.R)) != c.family.width || p.KeepCS || bothWays && len(p.R) != len(p.W) || c.simple && len(packets) > 1 {
			return c.reject("chip select must rise after every %d bytes", c.family.width)
		}
		for i := range c.family.width {
			var in byte
			if len(p.W) != 0 {
				in = p.W[i]
			}
			if out := c.shift(in); len(p.R) != 0 {
				p.R[i] = out
			}
		}
	}
	return nil
}

// shift passes a byte to every chip. Their outputs are pulled up, and where
// two drive at once, low wins.
func (b *Board) shift(in byte) byte {
	out := byte(0xFF)
	switch {
	case b.fault == StuckLow:
		return 0
	case b.fault == StuckHigh || b.inReset || !b.locked:
		return out
	}
	for _, l := range b.lines {
		out &= l.chip.shift(in)
	}
	return out
}

// Reset returns the chips' reset line, which is active low.
func (b *Board) Reset() gpio.PinOut { return resetPin{&gpiotest.Pin{N: "RESET"}, b} }

type resetPin struct {
	gpio.PinOut
	board *Board
}

func (p resetPin) Out(level gpio.Level) error {
	b := p.board
	b.lock()
	defer b.mu.Unlock()
	switch {
	case b.inReset == (level == gpio.Low):
		return nil
	case level == gpio.Low:
		for _, l := range b.lines {
			l.reset()
		}
	case time.Since(b.resetAt) < b.family.resetLow:
		return b.reject("reset must be low for %v", b.family.resetLow)
	case b.streams == 0:
		_ = b.reject("left reset before the PCM clock was started")
	}
	b.inReset, b.resetAt = level == gpio.Low, time.Now()
	b.locked = b.streams > 0 && b.fault != NoClock
	return nil
}
