package board

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/gpiochip"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/ag1171"
	"github.com/nga-t/ngata/slic/sim"
)

// openPort blames the line's device if it is a file that will not open,
// whichever driver tried it.
func (o Options) openPort(ctx context.Context, line config.Line) (slic.Port, error) {
	port, err := o.openDriver(ctx, line)
	_, blamed := errors.AsType[*config.Unusable](err)
	if file, failed := errors.AsType[*fs.PathError](err); failed && !blamed && file.Op == "open" && file.Path == line.Device {
		return nil, blame("device", err)
	}
	return port, err
}

// blame names the key to mend, within its line, if there is an error.
func blame(key string, err error) error {
	if err == nil {
		return nil
	}
	return &config.Unusable{Key: key, Err: err}
}

// openDriver opens a line's port with the driver that its table belongs to.
func (o Options) openDriver(ctx context.Context, line config.Line) (slic.Port, error) {
	if open, supplied := o.Drivers[line.Driver]; supplied {
		return open(ctx, line.Device)
	}
	switch table := line.Hardware.(type) {
	case *config.Vendor:
		return table.Open(ctx, line.Device)
	case *config.Sim:
		return openSim(line.Device, table)
	case *config.DAHDI:
		return openDAHDI(line.Device, table)
	case *config.Airoha:
		return openAiroha(line.Device, table)
	case *config.Ag1171:
		return openAg1171(line.Device, table, openChipPin)
	case *config.Si3210:
		return proslics.openSi3210(ctx, line.Device, table)
	case *config.Si3228x:
		return proslics.openSi3228x(ctx, line.Device, table)
	default:
		return nil, fmt.Errorf("there is no driver %q", line.Driver)
	}
}

func openSim(socket string, table *config.Sim) (slic.Port, error) {
	port, err := sim.Listen(socket, sim.Options{EchoLoss: table.EchoLoss})
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no folder %s for the simulated line's socket; make it, or choose another", filepath.Dir(socket))
	}
	return port, blame("device", err)
}

func openAg1171(chip string, table *config.Ag1171, openPin func(chip string, number int) (gpio.PinIO, error)) (slic.Port, error) {
	pins := [4]gpio.PinIO{gpio.INVALID, gpio.INVALID}
	fail := func(key string, err error) (slic.Port, error) {
		_ = ag1171.StopRinging(pins[0], pins[1]) // a crash may have left it so
		return nil, blame(key, err)
	}
	for i, number := range []int{table.RM, table.FR, table.SHK, table.PD} {
		if number == config.NoPin {
			continue
		}
		pin, err := openPin(chip, number)
		if errors.Is(err, gpiochip.ErrLine) {
			return fail("ag1171."+table.Keys()[i].Name, err)
		} else if err != nil {
			return fail("device", err)
		}
		pins[i] = pin
	}
	pcm, err := openSound(table.Sound)
	if err != nil {
		return fail("ag1171.sound", err)
	}
	return ag1171.Open(pcm, ag1171.Pins{RM: pins[0], FR: pins[1], SHK: pins[2], PD: pins[3]})
}
