package gpiochip

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// Open takes a line of a chip, such as "/dev/gpiochip0" or "gpiochip0", and
// leaves it as it was. The line is held, and so keeps its level, until the
// process ends or opens it again.
func Open(chip string, number int) (gpio.PinIO, error) { return system.open(chip, number) }

// OpenNamed is [Open] for a line that the device tree has named. Where two
// chips use a name, "gpiochip1-NAME" chooses.
func OpenNamed(name string) (gpio.PinIO, error) { return system.openNamed(name) }

// A kernel is the devices in a folder, and the lines taken from them.
type kernel struct {
	folder string
	ioctl  func(fd int, request uintptr, argument unsafe.Pointer) error

	mu   sync.Mutex
	held map[string]*line
}

var system = kernel{folder: "/dev", ioctl: ioctl, held: map[string]*line{}}

func ioctl(fd int, request uintptr, argument unsafe.Pointer) error {
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), request, uintptr(argument)); errno != 0 {
		return errno
	}
	return nil
}

// A chip is open only while it is asked, so one that comes late or anew is found.
type chip struct {
	*os.File
	name, label string
	lines       int
}

func (k *kernel) openChip(path string) (chip, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := os.Open(filepath.Join(k.folder, filepath.Base(path)))
	if errors.Is(err, fs.ErrNotExist) {
		return chip{}, fmt.Errorf("there is no GPIO chip %s; gpiodetect lists them", path)
	} else if err != nil {
		return chip{}, err
	}
	var info unix.GPIOChipInfo
	if err := k.ioctl(int(file.Fd()), unix.GPIO_GET_CHIPINFO_IOCTL, unsafe.Pointer(&info)); err != nil {
		file.Close()
		return chip{}, fmt.Errorf("%s is not a GPIO chip: %w", path, err)
	}
	return chip{file, unix.ByteSliceToString(info.Name[:]), unix.ByteSliceToString(info.Label[:]), int(info.Lines)}, nil
}

func (k *kernel) open(path string, number int) (gpio.PinIO, error) {
	c, err := k.openChip(path)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return k.request(c, number)
}

func (k *kernel) openNamed(name string) (gpio.PinIO, error) {
	var chips []chip
	var unopened []error
	paths, _ := filepath.Glob(filepath.Join(k.folder, "gpiochip*"))
	for _, path := range paths {
		c, err := k.openChip(path)
		if err != nil {
			unopened = append(unopened, err)
			continue
		}
		defer c.Close()
		chips = append(chips, c)
	}
	// A Raspberry Pi's header comes first, and the order outlasts a renumbering.
	rank := func(c chip) string { return strings.Replace(c.label, "pinctrl-", "\x00", 1) }
	slices.SortStableFunc(chips, func(a, b chip) int { return cmp.Compare(rank(a), rank(b)) })
	for _, c := range chips {
		for number := range c.lines {
			info := unix.GPIOV2LineInfo{Offset: uint32(number)}
			err := k.ioctl(int(c.Fd()), unix.GPIO_V2_GET_LINEINFO_IOCTL, unsafe.Pointer(&info))
			if called := unix.ByteSliceToString(info.Name[:]); err == nil && (name == called || name == c.name+"-"+called) {
				return k.request(c, number)
			}
		}
	}
	return nil, errors.Join(fmt.Errorf("no GPIO line is called %q; gpioinfo lists them", name), errors.Join(unopened...))
}

func (k *kernel) request(c chip, number int) (gpio.PinIO, error) {
	if number < 0 || number >= c.lines {
		return nil, fmt.Errorf("%s has lines 0 to %d, and no %w %d", c.name, c.lines-1, ErrLine, number)
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	name := fmt.Sprint(c.name, ":", number)
	if earlier := k.held[name]; earlier != nil {
		earlier.release()
	}
	request := unix.GPIOV2LineRequest{Offsets: [64]uint32{uint32(number)}, Num_lines: 1, Event_buffer_size: keptEdges}
	copy(request.Consumer[:], "ngata")
	switch err := k.ioctl(int(c.Fd()), unix.GPIO_V2_GET_LINE_IOCTL, unsafe.Pointer(&request)); {
	case errors.Is(err, unix.EBUSY):
		return nil, fmt.Errorf("%w %d of %s is in use; gpioinfo shows by what", ErrLine, number, c.name)
	case errors.Is(err, unix.EINVAL) || errors.Is(err, unix.ENOTTY):
		return nil, fmt.Errorf("%s gives no lines (%w); before Linux 5.10 use /sys/class/gpio", c.name, err)
	case err != nil:
		return nil, fmt.Errorf("%w %d of %s: %w", ErrLine, number, c.name, err)
	}
	k.held[name] = newLine(k, name, int(request.Fd))
	return k.held[name], nil
}
