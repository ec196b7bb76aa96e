package gpiochip

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// A twin answers as the kernel does, by the numbers of linux/gpio.h. A chip is a
// file that holds its label and its lines' names, and a line is a pipe.
type twin struct {
	kernel
	t     *testing.T
	edges *os.File // of the line last requested
	bits  uint64
	did   []string // to the pins; nil to keep no record
}

func newTwin(t *testing.T) *twin {
	k := &twin{t: t, did: []string{}}
	k.kernel = kernel{folder: t.TempDir(), ioctl: k.answer, held: map[string]*line{}}
	k.plug("gpiochip0", "expander RESET BUSY")
	k.plug("gpiochip1", "pinctrl-bcm2711 GPIO0 GPIO1 RESET")
	k.check(os.Symlink("gpiochip1", filepath.Join(k.folder, "gpiochip4")))
	return k
}

func (k *twin) check(err error) {
	if k.t.Helper(); err != nil {
		k.t.Fatal(err)
	}
}

func (k *twin) plug(name, text string) {
	k.check(os.WriteFile(filepath.Join(k.folder, name), []byte(name+" "+text), 0o600))
}

func (k *twin) answer(fd int, request uintptr, argument unsafe.Pointer) error {
	if fd < 0 {
		return unix.EBADF
	}
	switch request {
	case 0xC110B40D:
		config := (*unix.GPIOV2LineConfig)(argument)
		k.bits = 0
		if a := config.Attrs[0]; config.Num_attrs == 1 && a.Attr.Id == 2 {
			k.bits = a.Attr.Flags & a.Mask
		}
		if k.did != nil {
			k.did = append(k.did, fmt.Sprintf("flags %#x level %d", config.Flags, k.bits))
		}
	case 0xC010B40F:
		k.bits = (*unix.GPIOV2LineValues)(argument).Bits & (*unix.GPIOV2LineValues)(argument).Mask
	case 0xC010B40E:
		(*unix.GPIOV2LineValues)(argument).Bits = k.bits
	default:
		return k.answerForChip(fd, request, argument)
	}
	return nil
}

func (k *twin) answerForChip(fd int, request uintptr, argument unsafe.Pointer) error {
	text := make([]byte, 100)
	n, err := unix.Pread(fd, text, 0)
	k.check(err)
	words := strings.Fields(string(text[:n]))
	switch request {
	case unix.GPIO_GET_CHIPINFO_IOCTL:
		info := (*unix.GPIOChipInfo)(argument)
		copy(info.Name[:], words[0])
		copy(info.Label[:], words[1])
		info.Lines = uint32(len(words) - 2)
	case 0xC100B405:
		info := (*unix.GPIOV2LineInfo)(argument)
		copy(info.Name[:], words[2+info.Offset])
	case 0xC250B407:
		r := (*unix.GPIOV2LineRequest)(argument)
		if words[2+r.Offsets[0]] == "BUSY" {
			return unix.EBUSY
		}
		if r.Config.Flags != 0 {
			k.t.Error("the request changes the pin")
		}
		var pipe [2]int
		k.check(unix.Pipe(pipe[:]))
		r.Fd, k.edges = int32(pipe[0]), os.NewFile(uintptr(pipe[1]), "edges")
	}
	return nil
}

func TestLinesAreFoundOrTheReasonGiven(t *testing.T) {
	k := newTwin(t)
	var before, after unix.Stat_t
	k.check(unix.Fstat(0, &before))
	found := func(pin gpio.PinIO, err error) string {
		if err != nil {
			return fmt.Sprint(errors.Is(err, ErrLine), " ", err)
		}
		return pin.Name()
	}
	for _, c := range [][2]string{
		{found(k.open("gpiochip0", 0)), "gpiochip0:0"},
		{found(k.open(k.folder+"/gpiochip4", 1)), "gpiochip1:1"},
		{found(k.openNamed("RESET")), "gpiochip1:2"},
		{found(k.openNamed("gpiochip0-RESET")), "gpiochip0:0"},
		{found(k.open("gpiochip0", 2)), "true gpiochip0 has lines 0 to 1, and no line 2"},
		{found(k.open("gpiochip0", 1)), "true line 1 of gpiochip0 is in use; gpioinfo shows by what"},
		{found(k.open("gpiochip2", 0)), "false there is no GPIO chip gpiochip2; gpiodetect lists them"},
		{found(k.openNamed("LATE")), `false no GPIO line is called "LATE"; gpioinfo lists them`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
	k.plug("gpiochip2", "module LATE")
	if got := found(k.openNamed("LATE")); got != "gpiochip2:0" {
		t.Errorf("a chip that came late gave %q", got)
	}
	if err := unix.Fstat(0, &after); err != nil || after.Ino != before.Ino {
		t.Errorf("descriptor 0 was closed: %v", err)
	}
}

func TestAPinGoesStraightToWhatIsAsked(t *testing.T) {
	k := newTwin(t)
	pin, err := k.open("gpiochip1", 0)
	k.check(errors.Join(err, pin.Out(gpio.High)))
	high := pin.Read()
	k.check(pin.Out(gpio.Low))
	if low := pin.Read(); high != gpio.High || low != gpio.Low {
		t.Errorf("high and low read as %v and %v", high, low)
	}
	k.check(errors.Join(pin.In(gpio.Float, gpio.NoEdge), pin.In(gpio.PullDown, gpio.BothEdges), pin.Out(gpio.Low)))
	if want := []string{"flags 0x8 level 1", "flags 0x404 level 0", "flags 0x234 level 0", "flags 0x8 level 0"}; !slices.Equal(k.did, want) {
		t.Errorf("the pin was given %q", k.did)
	}
	k.did = nil
	if n := testing.AllocsPerRun(5, func() { _, _, _ = pin.In(gpio.Float, gpio.NoEdge), pin.Out(gpio.High), pin.Read() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestEdgesAreAwaitedUntilTheLineIsOpenedAgain(t *testing.T) {
	k := newTwin(t)
	pin, err := k.open("gpiochip1", 0)
	k.check(err)
	edges := k.edges
	_, err = edges.Write(make([]byte, 2*48))
	if k.check(err); !pin.WaitForEdge(time.Minute) || pin.WaitForEdge(time.Millisecond) {
		t.Error("two edges did not end just one wait")
	}
	_, err = k.open("gpiochip4", 0)
	if k.check(err); pin.Out(gpio.High) == nil {
		t.Error("the earlier pin still works")
	}
	if _, err := edges.Write(make([]byte, 48)); err == nil {
		t.Error("the earlier request is still open, so the kernel would refuse another")
	}
}

func TestEdgesComeWithTheKernelsTimesWhetherAwaitedOrNot(t *testing.T) {
	k := newTwin(t)
	pin, err := k.open("gpiochip1", 0)
	k.check(err)
	var clock unix.Timespec
	k.check(unix.ClockGettime(unix.CLOCK_MONOTONIC, &clock))
	now := time.Now()
	happen := func(id uint32, ago time.Duration) {
		event := binary.NativeEndian.AppendUint64(nil, uint64(clock.Nano()-int64(ago)))
		_, err := k.edges.Write(append(binary.NativeEndian.AppendUint32(event, id), make([]byte, 36)...))
		k.check(err)
	}
	happen(2, 30*time.Second)
	pin.WaitForEdge(time.Minute)
	happen(1, 10*time.Second)
	var got []string
	for to, at, ok := pin.(*line).NextEdge(); ok; to, at, ok = pin.(*line).NextEdge() {
		got = append(got, fmt.Sprint(to, " ", now.Sub(at).Round(10*time.Second)))
	}
	if want := []string{"Low 30s", "High 10s"}; !slices.Equal(got, want) {
		t.Errorf("the edges were %q", got)
	}
	if n := testing.AllocsPerRun(5, func() { pin.(*line).NextEdge() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
