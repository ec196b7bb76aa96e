package board

import (
	"errors"
	"fmt"
	"net"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/slic/ag1171"
)

// MakeSafe is for a service manager to run once the adapter has been killed or
// has crashed, and so could not close its ports. It holds each ProSLIC in reset,
// takes each Ag1171 out of ring mode, and gives each DAHDI and Airoha port its
// normal feed. It calls [Hardware.MakeSafe] for a vendor's ports, and refuses
// while an adapter is listening on the control socket.
func MakeSafe(configFile string, o Options) error { return o.makeSafe(configFile, openPin) }

func (o Options) makeSafe(configFile string, openPin func(name string) (gpio.PinIO, error)) error {
	c, err := o.file(configFile).LoadPorts()
	if c == nil {
		return err
	}
	if conn, err := net.Dial("unix", c.Console.Socket); err == nil {
		conn.Close()
		return fmt.Errorf("an adapter is running on %s, and would lose its calls; stop it first", c.Console.Socket)
	}
	faults := []error{err} // a slip elsewhere in the file must not leave a bell ringing
	for i, line := range c.Lines {
		if _, supplied := o.Drivers[line.Driver]; supplied {
			continue
		}
		if err := makeLineSafe(line, openPin); err != nil {
			faults = append(faults, fmt.Errorf("line %d may not be safe: %w", i+1, err))
		}
	}
	return errors.Join(faults...)
}

func makeLineSafe(line config.Line, openPin func(name string) (gpio.PinIO, error)) error {
	var name string
	switch table := line.Hardware.(type) {
	case *config.Vendor:
		if table.MakeSafe == nil {
			return nil
		}
		return table.MakeSafe(line.Device)
	case *config.DAHDI:
		return rest(openDAHDI(line.Device, table))
	case *config.Airoha:
		return rest(openAiroha(line.Device, table))
	case *config.Ag1171:
		return stopAg1171(line.Device, table, openPin)
	case *config.Si3210:
		name = table.Reset
	case *config.Si3228x:
		name = table.Reset
	default:
		return nil
	}
	if name == "" {
		return errors.New("it has no reset pin, and without its clock the chip cannot be told to stop")
	}
	pin, err := openPin(name)
	if err != nil {
		return err
	}
	return pin.Out(gpio.Low)
}

// stopAg1171 lowers RM even if F/R cannot be had.
func stopAg1171(chip string, table *config.Ag1171, openPin func(name string) (gpio.PinIO, error)) error {
	rm, err := openPin(fmt.Sprint(chip, ":", table.RM))
	if err != nil {
		return err
	}
	fr, err := openPin(fmt.Sprint(chip, ":", table.FR))
	if err != nil {
		return errors.Join(err, rm.Out(gpio.Low))
	}
	return ag1171.StopRinging(rm, fr)
}
