package board

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/driver/driverreg"
	"periph.io/x/conn/v3/gpio"
	"periph.io/x/host/v3/sysfs"

	"github.com/nga-t/ngata/board/internal/gpiochip"
)

// legacyGPIO stands for all chips together, through the interface of kernels
// before 5.10.
const legacyGPIO = "/sys/class/gpio"

// openPin finds a GPIO line by chip and number, as in "gpiochip0:17", or by the
// name that the device tree gives it.
func openPin(name string) (gpio.PinIO, error) {
	if chip, number, found := strings.Cut(name, ":"); found {
		if n, err := strconv.Atoi(number); err == nil {
			return openChipPin(chip, n)
		}
	}
	return gpiochip.OpenNamed(name)
}

func openChipPin(chip string, number int) (gpio.PinIO, error) {
	if chip != legacyGPIO {
		return gpiochip.Open(chip, number)
	}
	_, err := driverreg.Init()
	if pin := sysfs.Pins[number]; pin != nil {
		return pin, nil
	}
	return nil, errors.Join(fmt.Errorf("%s has no %w %d", chip, gpiochip.ErrLine, number), err)
}
