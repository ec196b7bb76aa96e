package chipmodel_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/internal/lab"
	ag1171model "github.com/nga-t/ngata/internal/lab/chipmodel/ag1171"
	"github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/ag1171"
	"github.com/nga-t/ngata/slic/si3210"
	"github.com/nga-t/ngata/slic/si3228x"
	"github.com/nga-t/ngata/slic/sim"
	"github.com/nga-t/ngata/slic/slictest"
)

// A driver opens a port on a new model. Its verdict, asked for once the port is
// closed, is the rules that were broken.
type driver func(t *testing.T, phone pair.Telephone) (port slic.Port, verdict func() error, err error)

var drivers = map[string]driver{
	"sim": func(_ *testing.T, phone pair.Telephone) (slic.Port, func() error, error) {
		return sim.Attach(phone, sim.Options{}), func() error { return nil }, nil
	},
	"ag1171": func(_ *testing.T, phone pair.Telephone) (slic.Port, func() error, error) {
		m := ag1171model.New(ag1171model.Faults{ChargeTime: 4 * time.Millisecond})
		port, err := ag1171.Open(m.PCM(phone), ag1171.Pins{RM: m.RM, FR: m.FR, SHK: m.SHK, PD: m.PD})
		return port, func() error { return judge(m.Err(), m.Safe()) }, err
	},
	"si3210": func(_ *testing.T, phone pair.Telephone) (slic.Port, func() error, error) {
		board := proslic.NewSi3210(proslic.Si3210Design{Chips: 1})
		port, err := openSi3210(board, phone)
		return port, func() error { return judge(board.Err(), board.Line(0).State().Safe()) }, err
	},
	"si3228x": func(t *testing.T, phone pair.Telephone) (slic.Port, func() error, error) {
		path, board := filepath.Join(t.TempDir(), "board"), proslic.NewSi3228x(1)
		writeErr := os.WriteFile(path, []byte(proslic.Si3228xBoardFile), 0o600)
		file, loadErr := si3228x.LoadBoard(path)
		bus, busErr := si3228x.NewBus(board, board.Reset())
		if err := errors.Join(writeErr, loadErr, busErr); err != nil {
			return nil, nil, err
		}
		port, err := bus.Open(context.Background(), board.Line(0).PCM(phone, 1), si3228x.Options{PCMStart: 1, Board: file})
		return port, func() error { return judge(board.Err(), board.Line(0).State().Safe()) }, err
	},
}

func openSi3210(board *proslic.Board, phone pair.Telephone) (slic.Port, error) {
	return openSi3210On(board, board.Reset(), board.Line(0).PCM(phone, 1))
}

func openSi3210On(controller spi.Port, reset gpio.PinOut, pcm slic.PCM) (slic.Port, error) {
	bus, err := si3210.NewBus(controller, reset, 1)
	if err != nil {
		return nil, err
	}
	return bus.Open(context.Background(), pcm, si3210.Options{
		PCMStart: 1, LineDriver: "discrete", BatteryVolts: 75, ConverterPeriod: 0xFF, ConverterOffTime: 0x19,
		PowerAlarms: [3]int{0x07C0, 0x2600, 0x1B80}, ThermalFilters: [3]int{0x8C, 0x100, 0x10},
	})
}

func judge(broken error, safe bool) error {
	if !safe {
		return errors.Join(broken, errors.New("the line was not left safe"))
	}
	return broken
}

// port opens the driver, and has the model judge it when the test is over.
func (open driver) port(t *testing.T) lab.Port {
	return func(phone pair.Telephone) (slic.Port, error) {
		port, verdict, err := open(t, phone)
		if err == nil {
			t.Cleanup(func() {
				if err := verdict(); err != nil {
					t.Error(err)
				}
			})
		}
		return port, err
	}
}

func TestEveryDriverKeepsTheContract(t *testing.T) {
	for name, open := range drivers {
		t.Run(name, func(t *testing.T) {
			slictest.TestPort(t, func(t *testing.T, phone slictest.Telephone) (slic.Port, error) { return open.port(t)(phone) })
		})
	}
}

func TestCallsThroughEachChip(t *testing.T) {
	var paths []string
	for _, name := range []string{
		"basic-outgoing-call", "basic-incoming-call", "basic-pulse-dialling",
		"A.2.2-caller-display-while-waiting",
	} {
		paths = append(paths, "../../../testdata/nd1033/"+name+scenario.Extension)
	}
	for name, open := range drivers {
		if name != "sim" { // which runs every scenario already
			t.Run(name, func(t *testing.T) { scenario.Test(t, scenario.Options{Port: open.port(t)}, paths...) })
		}
	}
}
