package airoha

import (
	"encoding/binary"
	"runtime"
	"strings"

	"github.com/nga-t/ngata/slic/internal/chardev"
)

// This file mirrors the kernel's interface, linux/en75xx_voice.h.

// version is the only one of that interface that the driver knows.
const version = 1

// requests are the ioctl numbers.
type requests struct{ information, state, ring, feed, flush, counters, levelControl uint32 }

var request = requestsFor(runtime.GOARCH)

func requestsFor(arch string) requests {
	number := func(d chardev.Direction, n byte, words int) uint32 { return chardev.Request(arch, d, 'V', n, words) }
	return requests{
		information:  number(chardev.Out, 0, len(information{})),
		state:        number(chardev.Out, 1, len(state{})),
		ring:         number(chardev.In, 2, len(ring{})),
		feed:         number(chardev.In, 3, 1),
		flush:        number(0, 4, 0),
		counters:     number(chardev.Out, 5, len(counters{})),
		levelControl: number(chardev.In, 7, 1),
	}
}

type (
	information [16]int32
	state       [4]int32
	ring        [4]int32  // on or off, burst in ms, pause in ms, a spare
	counters    [12]int32 // six of 64 bits
)

func (i *information) version() int32 { return i[0] }

func (i *information) format() (rate, bits, frame int32) { return i[3], i[4], i[5] }

func (i *information) can(abilities int32) bool { return i[6]&abilities == abilities }

func (i *information) chip() string {
	var name []byte
	for _, word := range i[8:] {
		name = binary.NativeEndian.AppendUint32(name, uint32(word))
	}
	text, _, _ := strings.Cut(string(name), "\x00")
	return text
}

func (s *state) looped() bool { return s[0] != 0 }

// hookChanges adds the count's two halves, which serves in either byte order.
func (c *counters) hookChanges() int32 { return c[8] + c[9] }

// Abilities.
const (
	canRing = 1 << iota
	canSenseHook
	canSetFeed
	canCarrySound
)

type feed int32

const (
	feedUnknown feed = iota - 1
	feedOpen
	feedStandby
	feedActive
	feedReversed
)
