package dahdi

import (
	"runtime"
	"syscall"

	"github.com/nga-t/ngata/slic/internal/chardev"
)

// This file mirrors the kernel's interface, dahdi/user.h.

// requests are the ioctl numbers.
type requests struct {
	flush, parameters, hook, event   uint32
	tone, buffers, specify, linear   uint32
	cadence, onHookSound, toneDetect uint32
	polarity, setParameters          uint32
}

var request = requestsFor(runtime.GOARCH)

func requestsFor(arch string) requests {
	const in, out = chardev.In, chardev.Out
	number := func(d chardev.Direction, n byte, words int) uint32 { return chardev.Request(arch, d, 0xDA, n, words) }
	return requests{
		flush:         number(in, 3, 1),
		parameters:    number(in|out, 5, len(parameters{})),
		setParameters: number(in, 5, len(parameters{})),
		hook:          number(in, 7, 1),
		event:         number(out, 8, 1),
		tone:          number(in, 21, 1),
		buffers:       number(in, 27, len(buffers{})),
		specify:       number(in, 38, 1),
		linear:        number(in, 40, 1),
		cadence:       number(in, 42, len(cadence{})),
		onHookSound:   number(in, 51, 1),
		toneDetect:    number(in, 91, 1),
		polarity:      number(in, 92, 1),
	}
}

type (
	parameters [34]int32
	buffers    [6]int32  // play policy, unused, how many, samples in each, two that are only read
	cadence    [16]int32 // ms, on and off in turn
)

func (p *parameters) signalling() int32 { return p[3] }
func (p *parameters) inAlarm() bool     { return p[33] != 0 }

// looped is the hook as the card last saw it. DAHDI's events carry no time.
func (p *parameters) looped() bool { return p[5] != 0 }

// reportBreaks has DAHDI call any break of 25 ms on-hook. It then queues an event
// for each end of every pulse, and makes neither digits nor flashes of its own.
func (p *parameters) reportBreaks() { p[28] = 25 }

// The events that are changes of the loop.
const (
	eventOnHook  = 1
	eventOffHook = 2
)

// A channel's signalling is named after the far end, so a telephone port's is FXO.
const (
	loopStart = 0x1008 // fxols
	kewlStart = 0x1020 // fxoks, which adds the break in the feed
)

// Arguments of the hook, flush and tone requests.
const (
	hookOn      = 0
	hookOff     = 1
	hookRing    = 5
	hookRingOff = 6

	flushPlayback = 2

	toneNone = -1
	toneDial = 0
)

// errEventWaits is how reading and writing fail until events have been fetched.
const errEventWaits = syscall.Errno(500)

// A channel is a Device that gets DAHDI's events out of the way.
type channel struct {
	chardev.Device
	word    [1]int32
	changes int // of the loop, among the events since this was cleared
}

// set makes a request whose argument is one number.
func (c *channel) set(request uint32, value int32) syscall.Errno {
	c.word[0] = value
	return c.Control(request, c.word[:])
}

func (c *channel) takeEvent() syscall.Errno {
	errno := c.set(request.event, 0)
	if event := c.word[0]; event == eventOnHook || event == eventOffHook {
		c.changes++
	}
	return errno
}

func (c *channel) Read(p []byte, wait bool) (n int, errno syscall.Errno) {
	for {
		if n, errno = c.Device.Read(p, wait); errno != errEventWaits {
			return n, errno
		}
		if errno = c.takeEvent(); errno != 0 {
			return 0, errno
		}
	}
}

func (c *channel) Write(p []byte) (n int, errno syscall.Errno) {
	for {
		if n, errno = c.Device.Write(p); errno != errEventWaits {
			return n, errno
		}
		if errno = c.takeEvent(); errno != 0 {
			return 0, errno
		}
	}
}
