package gpiochip

import (
	"os"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// Flags of a line, from linux/gpio.h.
const (
	flagInput   = 1 << 2
	flagOutput  = 1 << 3
	flagRising  = 1 << 4
	flagFalling = 1 << 5
	flagUp      = 1 << 8
	flagDown    = 1 << 9
	flagNoBias  = 1 << 10
)

var (
	pullFlags = map[gpio.Pull]uint64{gpio.Float: flagNoBias, gpio.PullDown: flagDown, gpio.PullUp: flagUp}
	edgeFlags = map[gpio.Edge]uint64{gpio.RisingEdge: flagRising, gpio.FallingEdge: flagFalling, gpio.BothEdges: flagRising | flagFalling}
)

// A line is a pin that has been requested. In, Out, Read and NextEdge do not allocate.
type line struct {
	gpio.PinIO // for what it cannot do
	kernel     *kernel
	name       string
	file       *os.File // in Go's poller, to wait for edges
	awaitEdge  func() error

	mu     sync.Mutex
	fd     int // -1 once released
	output bool
	config unix.GPIOV2LineConfig
	values unix.GPIOV2LineValues
	edges  edges
}

func newLine(k *kernel, name string, fd int) *line {
	_ = unix.SetNonblock(fd, true) // it cannot fail on a descriptor that is open
	l := &line{PinIO: gpio.INVALID, kernel: k, name: name, fd: fd, file: os.NewFile(uintptr(fd), name)}
	l.awaitEdge = l.waiter()
	return l
}

func (l *line) String() string { return l.name }
func (l *line) Name() string   { return l.name }

func (l *line) release() {
	l.mu.Lock()
	l.fd = -1
	l.mu.Unlock()
	l.file.Close() // which waits for WaitForEdge, which takes the lock
}

func (l *line) In(pull gpio.Pull, edge gpio.Edge) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.config = unix.GPIOV2LineConfig{Flags: flagInput | pullFlags[pull] | edgeFlags[edge]}
	return l.configure()
}

func (l *line) Out(level gpio.Level) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.values = unix.GPIOV2LineValues{Mask: 1}
	if level {
		l.values.Bits = 1
	}
	if l.output {
		return l.kernel.ioctl(l.fd, unix.GPIO_V2_LINE_SET_VALUES_IOCTL, unsafe.Pointer(&l.values))
	}
	// The level goes with the direction, so that the pin never has another.
	l.config = unix.GPIOV2LineConfig{Flags: flagOutput, Num_attrs: 1}
	l.config.Attrs[0].Mask, l.config.Attrs[0].Attr = 1, unix.GPIOV2LineAttribute{Id: unix.GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, Flags: l.values.Bits}
	return l.configure()
}

// setConfig is GPIO_V2_LINE_SET_CONFIG_IOCTL, which is the same on every processor.
const setConfig = 0xC110B40D

func (l *line) configure() error {
	err := l.kernel.ioctl(l.fd, setConfig, unsafe.Pointer(&l.config))
	l.output = err == nil && l.config.Flags&flagOutput != 0
	return err
}

// Read gives low for a line that has failed.
func (l *line) Read() gpio.Level {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.values = unix.GPIOV2LineValues{Mask: 1}
	return l.kernel.ioctl(l.fd, unix.GPIO_V2_LINE_GET_VALUES_IOCTL, unsafe.Pointer(&l.values)) == nil && l.values.Bits&1 != 0
}
