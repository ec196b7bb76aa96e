package board

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"unsafe"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	hostfs "periph.io/x/host/v3/fs"
	"periph.io/x/host/v3/sysfs"
)

// Of periph we use only the kernel's own interfaces: its board packages would
// map the registers of the very PCM block that ALSA is using.

func openSPI(device string) (spi.PortCloser, error) {
	var bus, chipSelect int
	if _, err := fmt.Sscanf(device, "/dev/spidev%d.%d", &bus, &chipSelect); err != nil {
		return nil, fmt.Errorf("%q is not an SPI device such as /dev/spidev0.0", device)
	}
	if _, err := os.Stat(device); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no SPI device %s; load spidev, and enable the bus in the device tree", device)
	}
	port, err := sysfs.NewSPI(bus, chipSelect)
	if err != nil {
		return nil, err
	}
	return &spidev{PortCloser: port, setMode: func(mode *byte) error { return setSPIMode(device, mode) }}, nil
}

// A spidev sets its own mode. periph hands the kernel the first byte of a 64-bit
// word, which on a big-endian processor is always mode 0, and it allows no
// second try after a mode is refused.
type spidev struct {
	spi.PortCloser
	setMode func(*byte) error
	conn    spi.Conn
}

func (s *spidev) Connect(speed physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	if s.conn == nil {
		conn, err := s.PortCloser.Connect(speed, spi.Mode0, bits)
		if err != nil {
			return nil, err
		}
		s.conn = conn
	}
	if err := s.setMode(new(byte(mode))); err != nil {
		return nil, fmt.Errorf("setting %v: %w", mode, err)
	}
	return s.conn, nil
}

// setSPIMode is SPI_IOC_WR_MODE. The mode is the device's, whoever has it open.
func setSPIMode(device string, mode *byte) error {
	file, err := hostfs.Open(device, os.O_RDWR)
	if err != nil {
		return err
	}
	defer file.Close()
	var pinner runtime.Pinner
	defer pinner.Unpin()
	pinner.Pin(mode)
	return file.Ioctl(hostfs.IOW('k', 1, 1), uintptr(unsafe.Pointer(mode)))
}
