package alsa

import (
	"math"
	"runtime"
	"unsafe"

	"github.com/nga-t/ngata/slic/internal/chardev"
)

// This file mirrors the kernel's interface, sound/asound.h. Go's int and uint
// are C's long and unsigned long, so one layout serves 32 and 64 bits. Calls
// that carry a time are avoided, as their layout depends on the size of time_t.

type hardwareParams struct {
	flags     uint32
	masks     [3 + 5][8]uint32 // access, format and subformat; the rest are reserved
	intervals [12 + 9]interval // likewise
	request   uint32
	_         [5]uint32
	_         uint
	_         [64]byte
}

type interval struct{ min, max, flags uint32 }

// Indexes of masks and intervals, and values for the masks.
const (
	maskAccess = 0
	maskFormat = 1

	intervalChannels = 2
	intervalRate     = 3
	intervalPeriod   = 5
	intervalBuffer   = 9

	accessInterleaved = 3
	formatS16LE       = 2
	formatS32LE       = 10
)

// anyParams allows everything, for the kernel to narrow down.
func anyParams() hardwareParams {
	var p hardwareParams
	for i := range 3 {
		for word := range p.masks[i] {
			p.masks[i][word] = math.MaxUint32
		}
	}
	for i := range 12 {
		p.intervals[i].max = math.MaxUint32
	}
	return p
}

type softwareParams struct {
	_                             int32
	periodStep                    uint32
	_                             uint32
	availMin, _                   uint
	startThreshold, stopThreshold uint
	_, silenceSize                uint
	boundary                      uint
	_                             [64]byte
}

type transferParams struct {
	result  int
	buffer  unsafe.Pointer
	samples uint
}

// requests are the ioctl numbers.
type requests struct {
	refine, hardware, software  uintptr
	delay, prepare, start, drop uintptr
	forward, write, read        uintptr
}

var request = requestsFor(runtime.GOARCH)

func requestsFor(arch string) requests {
	const none, in, out = 0, chardev.In, chardev.Out
	number := func(d chardev.Direction, n byte, size uintptr) uintptr {
		return uintptr(chardev.Request(arch, d, 'A', n, int(size/4)))
	}
	const long = unsafe.Sizeof(0)
	return requests{
		refine:   number(in|out, 0x10, unsafe.Sizeof(hardwareParams{})),
		hardware: number(in|out, 0x11, unsafe.Sizeof(hardwareParams{})),
		software: number(in|out, 0x13, unsafe.Sizeof(softwareParams{})),
		delay:    number(out, 0x21, long),
		prepare:  number(none, 0x40, 0),
		start:    number(none, 0x42, 0),
		drop:     number(none, 0x43, 0),
		forward:  number(in, 0x49, long),
		write:    number(in, 0x50, unsafe.Sizeof(transferParams{})),
		read:     number(out, 0x51, unsafe.Sizeof(transferParams{})),
	}
}
