// Package si3210 drives the Silicon Labs Si3210 and Si3215 ProSLICs, alone or
// in a daisy chain, from their data sheets (Si3215 revision 0.92, and Si3230
// revision 0.96 for what the Si3210 adds). It has run against a
// register-level model, never on silicon.
//
// Its ports are also a [slic.Tester], [slic.RegisterDumper], [slic.Meter] and
// [slic.FaultReporter]. The package imports slic and periph's interfaces.
package si3210

import (
	"context"
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
)

// A Bus is the chips on one chip select and one reset line. Its lines may be
// opened and closed in any order, from any goroutine.
type Bus struct {
	bus   *proslic.Bus
	chips int
}

// NewBus connects to a single chip, or a daisy chain of up to eight. Reset may
// be nil if the board resets them itself, once their clock is running. The
// caller closes port after the last line.
func NewBus(port spi.Port, reset gpio.PinOut, chips int) (*Bus, error) {
	if chips < 1 || chips > maxChips {
		return nil, fmt.Errorf("si3210: a bus has 1 to %d chips, not %d", maxChips, chips)
	}
	bus, err := proslic.NewBus(port, reset, 1, chips > 1)
	if err != nil {
		return nil, fmt.Errorf("si3210: %w", err)
	}
	return &Bus{bus, chips}, nil
}

// Open starts one chip, which takes a few seconds. It takes over pcm, which
// carries that chip's 16-bit time slot, and closes it even on failure. If
// ctx ends first, it leaves the line safe and fails.
func (b *Bus) Open(ctx context.Context, pcm slic.PCM, o Options) (slic.Port, error) {
	var faults []error
	o.Check(func(key, problem string) { faults = append(faults, fmt.Errorf("si3210: %s: %s", key, problem)) })
	if o.Position >= b.chips {
		faults = append(faults, fmt.Errorf("si3210: position %d is beyond a chain of %d; the first is 0", o.Position, b.chips))
	}
	if faults != nil {
		return nil, errors.Join(append(faults, pcm.Close())...)
	}
	c := &chip{Link: proslic.Link{Bus: b.bus, Address: o.Position}, chips: b.chips, options: o.withDefaults()}
	common, err := proslic.Start(ctx, &c.Link, c, pcm)
	if err != nil {
		return nil, fmt.Errorf("si3210: %w", err)
	}
	return &port{common, c, !c.si3215}, nil
}

type port struct {
	*proslic.Port
	chip   *chip
	meters bool
}

// TestLine implements [slic.Tester].
func (p *port) TestLine(ctx context.Context, o slic.TestOptions) ([]slic.Finding, error) {
	return p.Test(ctx, func(ctx context.Context) ([]slic.Finding, error) { return p.chip.testLine(ctx, o) })
}

// MeterPulse implements [slic.Meter].
func (p *port) MeterPulse(length time.Duration) error {
	if !p.meters {
		return fmt.Errorf("the Si3215 has no metering: %w", errors.ErrUnsupported)
	}
	if length < timerTick || length > maxTimer {
		return fmt.Errorf("a metering pulse lasts from %v to %v, not %v", timerTick, maxTimer, length)
	}
	return p.Post(func() error { return p.chip.meter(length) })
}
