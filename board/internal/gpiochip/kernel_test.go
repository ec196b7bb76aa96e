//go:build kernel

package gpiochip

import (
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/driver/driverreg"
	"periph.io/x/conn/v3/gpio"
	_ "periph.io/x/host/v3/gpioioctl" // to show its fault
)

func TestAPinOfTheKernelsOwn(t *testing.T) {
	pin, err := Open("/dev/gpiochip0", 5)
	if err != nil {
		t.Fatal(err)
	}
	for _, level := range []gpio.Level{gpio.High, gpio.Low, gpio.High} {
		if err := pin.Out(level); err != nil || pin.Read() != level {
			t.Errorf("%v reads as %v, with error %v", level, pin.Read(), err)
		}
	}
	if err := pin.In(gpio.Float, gpio.BothEdges); err != nil {
		t.Fatal(err)
	}
	pin.WaitForEdge(10 * time.Millisecond) // letting go may be one
	if began := time.Now(); pin.WaitForEdge(50*time.Millisecond) || time.Since(began) < 50*time.Millisecond {
		t.Error("a wait on a steady pin ended early")
	}
	if _, err := Open("gpiochip0", 5); err != nil {
		t.Errorf("opening it again: %v", err)
	}
}

// When periph passes this, the package has lost a reason to exist.
func TestTwoNamesForAChipCostPeriphDescriptor0(t *testing.T) {
	if err := os.Symlink("gpiochip0", "/dev/gpiochip9"); err != nil {
		t.Fatal(err)
	}
	defer os.Remove("/dev/gpiochip9")
	stdin := func() error { return unix.Fstat(0, new(unix.Stat_t)) }
	if _, _ = OpenNamed("absent"); stdin() != nil {
		t.Fatal("our own search closed it")
	}
	if _, _ = driverreg.Init(); stdin() == nil {
		t.Error("periph left it open")
	}
}
