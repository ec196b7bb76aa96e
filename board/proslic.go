package board

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/si3210"
	"github.com/nga-t/ngata/slic/si3228x"
)

// proslics is one for the process, as the devices that it opens are.
var proslics = spiBuses{openSPI: openSPI, openPin: openPin, openSound: openSound}

// spiBuses lets the lines of one SPI device share a bus, so that opening one
// does not reset the others. A device stays open while any line uses it.
type spiBuses struct {
	openSPI   func(device string) (spi.PortCloser, error)
	openPin   func(name string) (gpio.PinIO, error)
	openSound func(config.Sound) (slic.PCM, error)

	mu    sync.Mutex
	inUse map[string]*spiBus
}

// A busWiring is what the lines of one device must agree on.
type busWiring struct {
	driver string
	reset  string
	chips  int // of the Si3210 family
}

type spiBus struct {
	busWiring
	port    spi.PortCloser
	lines   int
	si3210  *si3210.Bus // one or the other
	si3228x *si3228x.Bus
}

func (s *spiBuses) openSi3210(ctx context.Context, device string, table *config.Si3210) (slic.Port, error) {
	bus, pcm, err := s.join(device, busWiring{"si3210", table.Reset, table.Chips}, table.Sound)
	if err != nil {
		return nil, err
	}
	return bus.si3210.Open(ctx, pcm, table.Options)
}

func (s *spiBuses) openSi3228x(ctx context.Context, device string, table *config.Si3228x) (slic.Port, error) {
	bus, pcm, err := s.join(device, busWiring{driver: "si3228x", reset: table.Reset}, table.Sound)
	if err != nil {
		return nil, err
	}
	return bus.si3228x.Open(ctx, pcm, table.Options)
}

// join gives a line its bus and its sound. Closing the sound, which is the last
// thing that a driver does, leaves the bus.
func (s *spiBuses) join(device string, wiring busWiring, sound config.Sound) (*spiBus, slic.PCM, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	bus := s.inUse[device]
	if bus != nil && bus.busWiring != wiring {
		return nil, nil, fmt.Errorf("another line has %s with a different driver, reset or chips; make them the same", device)
	}
	pcm, err := s.openSound(sound)
	if err != nil {
		return nil, nil, blame(wiring.driver+".sound", err)
	}
	if bus == nil {
		if bus, err = s.connect(device, wiring); err != nil {
			return nil, nil, errors.Join(err, pcm.Close())
		}
	}
	bus.lines++
	return bus, busSound{pcm, func() error { return s.leave(device) }}, nil
}

func (s *spiBuses) connect(device string, wiring busWiring) (*spiBus, error) {
	var reset gpio.PinOut
	var err error
	if wiring.reset != "" {
		for other, bus := range s.inUse {
			if bus.reset == wiring.reset {
				return nil, fmt.Errorf("%s also resets the chips on %s; give each SPI device its own reset pin", wiring.reset, other)
			}
		}
		if reset, err = s.openPin(wiring.reset); err != nil {
			return nil, blame(wiring.driver+".reset", err)
		}
	}
	bus := &spiBus{busWiring: wiring}
	if bus.port, err = s.openSPI(device); err != nil {
		return nil, blame("device", err)
	}
	if wiring.chips > 0 {
		bus.si3210, err = si3210.NewBus(bus.port, reset, wiring.chips)
	} else {
		bus.si3228x, err = si3228x.NewBus(bus.port, reset)
	}
	if err != nil {
		return nil, errors.Join(err, bus.port.Close())
	}
	if s.inUse == nil {
		s.inUse = map[string]*spiBus{}
	}
	s.inUse[device] = bus
	return bus, nil
}

func (s *spiBuses) leave(device string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	bus := s.inUse[device]
	if bus.lines--; bus.lines > 0 {
		return nil
	}
	delete(s.inUse, device)
	return bus.port.Close()
}

type busSound struct {
	slic.PCM
	leave func() error
}

func (b busSound) Close() error { return errors.Join(b.PCM.Close(), b.leave()) }
