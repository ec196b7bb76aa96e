// Package si3228x is an experimental driver for the SPI and PCM variants of
// the Skyworks Si3228x and Si3226x ProSLICs. They have no public register
// manual, so much here is unconfirmed; docs/proslic.md lists what. It has run
// against a register-level model, never on silicon.
//
// These chips need a patch and many board values from their vendor's tools.
// None is built in: the integrator supplies them as a [Board].
//
// Its ports are also a [slic.RegisterDumper] and a [slic.FaultReporter]. The
// package imports slic and periph's interfaces.
package si3228x

import (
	"context"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
)

const (
	maxChannel  = 31
	maxPCMStart = 1024 - 16 // the last slot at 8192 kHz
)

// Options describe one channel.
type Options struct {
	// Position is the channel's number on its bus, from 0. A chip has two, which
	// must be given the same patch.
	Position int
	// PCMStart is the number of PCLK cycles from FSYNC to the channel's time
	// slot: the bits of the slots before it, plus 1 with a short FSYNC.
	PCMStart int
	// Board has no default.
	Board *Board
}

// A Bus is the chips on one chip select and one reset line. Its lines may be
// opened and closed in any order, from any goroutine.
type Bus struct {
	bus   *proslic.Bus
	chips *[(maxChannel + 1) / 2]chip
}

// NewBus connects to the chips. Reset may be nil if the board resets them
// itself, once their clock is running. The caller closes port after the last
// line.
func NewBus(port spi.Port, reset gpio.PinOut) (*Bus, error) {
	bus, err := proslic.NewBus(port, reset, 2, false)
	if err != nil {
		return nil, fmt.Errorf("si3228x: %w", err)
	}
	b := &Bus{bus, new([(maxChannel + 1) / 2]chip)}
	for i := range b.chips {
		b.chips[i].access, b.chips[i].patching = make(turn, 1), make(turn, 1)
	}
	return b, nil
}

// Open starts one channel, which takes a few seconds. It takes over pcm, which
// carries that channel's 16-bit time slot, and closes it even on failure. If
// ctx ends first, it leaves the line safe and fails.
func (b *Bus) Open(ctx context.Context, pcm slic.PCM, o Options) (slic.Port, error) {
	if err := o.check(); err != nil {
		return nil, errors.Join(fmt.Errorf("si3228x: %w", err), pcm.Close())
	}
	c := b.channel(o)
	port, err := proslic.Start(ctx, &c.Link, c, pcm)
	if err != nil {
		return nil, fmt.Errorf("si3228x: %w", err)
	}
	return port, nil
}

func (b *Bus) channel(o Options) *channel {
	return &channel{Link: proslic.Link{Bus: b.bus, Address: o.Position}, chip: &b.chips[o.Position/2], board: o.Board, pcmStart: uint16(o.PCMStart)}
}

func (o Options) check() error {
	switch {
	case o.Position < 0 || o.Position > maxChannel:
		return fmt.Errorf("position must be 0 to %d", maxChannel)
	case o.PCMStart < 0 || o.PCMStart > maxPCMStart:
		return fmt.Errorf("pcm_start must be 0 to %d", maxPCMStart)
	case o.Board == nil || o.Board.steps == nil:
		return errors.New("a board file is needed, with the patch and the board's values")
	default:
		return nil
	}
}
