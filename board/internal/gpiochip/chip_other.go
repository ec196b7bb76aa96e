//go:build !linux

package gpiochip

import (
	"errors"

	"periph.io/x/conn/v3/gpio"
)

var errNotLinux = errors.New("GPIO needs Linux")

// Open fails.
func Open(string, int) (gpio.PinIO, error) { return nil, errNotLinux }

// OpenNamed fails.
func OpenNamed(string) (gpio.PinIO, error) { return nil, errNotLinux }
