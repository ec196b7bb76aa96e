package board

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/board/internal/config"
	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/si3210"
)

// A chainBoard has two Si3210s, and counts the users of its SPI device.
type chainBoard struct {
	*model.Board
	open int
}

func (b *chainBoard) Close() error                      { b.open--; return nil }
func (b *chainBoard) Exchange(*slic.Drive, *slic.Sense) {}

type chainReset struct {
	*gpiotest.Pin
	board *chainBoard
}

func (p chainReset) Out(level gpio.Level) error { return p.board.Reset().Out(level) }

func TestLinesShareAnSPIDevice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		chain := &chainBoard{Board: model.NewSi3210(model.Si3210Design{Chips: 2})}
		buses := spiBuses{
			openSPI:   func(string) (spi.PortCloser, error) { chain.open++; return chain, nil },
			openPin:   func(string) (gpio.PinIO, error) { return chainReset{&gpiotest.Pin{}, chain}, nil },
			openSound: func(s config.Sound) (slic.PCM, error) { return chain.Line(s.Channel).PCM(chain, 1), nil },
		}
		open := func(device string, position, chips int) (slic.Port, error) {
			return buses.openSi3210(t.Context(), device, &config.Si3210{
				ProSLIC: config.ProSLIC{Sound: config.Sound{Channel: position}, Reset: "GPIO25"},
				Chips:   chips,
				Options: si3210.Options{
					Position: position, LineDriver: "discrete", BatteryVolts: 75, ConverterPeriod: 0xFF, ConverterOffTime: 0x19,
					PowerAlarms: [3]int{1, 1, 1}, ThermalFilters: [3]int{1, 1, 1},
				},
			})
		}
		refused := func(cause, device string, position, chips int) {
			if _, err := open(device, position, chips); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("got %v, want %q", err, cause)
			}
		}
		working := buses.openPin
		buses.openPin = func(string) (gpio.PinIO, error) { return nil, errors.New("no such pin") }
		refused("line.si3210.reset: no such pin", "a", 0, 2)
		buses.openPin = working
		first, err := open("a", 0, 2)
		if err != nil {
			t.Fatal(err)
		}
		refused("make them the same", "a", 1, 3)
		refused("its own reset pin", "b", 1, 2)
		refused("already uses", "a", 0, 2)
		second, err := open("a", 1, 2)
		if err != nil {
			t.Fatal(err)
		}
		if err := second.Close(); err != nil || chain.open != 1 || !chain.Line(0).State().Converter {
			t.Errorf("the second line disturbed the first: %v, with the device open %d times", err, chain.open)
		}
		if err := errors.Join(first.Close(), chain.Err()); err != nil || chain.open != 0 {
			t.Errorf("%v, with the device open %d times", err, chain.open)
		}
	})
}
