// Package kernel models the two kernel interfaces that give a telephone port a
// character device: DAHDI's and Airoha's. Each is written from the kernel's
// source, and knows its requests by the numbers that a C compiler gives them.
//
// It imports only pair, slic and dsp.
package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

const frameBytes = 2 * dsp.FrameSize

// A device is what both models have: a clock that runs whether or not anyone
// reads, a queue each way, and a telephone. It belongs to one goroutine.
type device struct {
	phone pair.Telephone
	tick  func() // passes a frame
	due   time.Time

	toLine, fromLine queue
	drive            slic.Drive
	sense            slic.Sense
	looped           bool

	stopped, closed bool
	broken          []error
}

func (d *device) start(phone pair.Telephone, frames int, tick func()) {
	d.phone, d.tick, d.due = phone, tick, time.Now().Add(dsp.FrameTime)
	d.toLine, d.fromLine = make(queue, 0, frames*frameBytes), make(queue, 0, frames*frameBytes)
}

// catchUp passes the frames that are due.
func (d *device) catchUp() {
	if d.closed {
		d.object("the device was used after it was closed")
	}
	for ; !d.stopped && !d.due.After(time.Now()); d.due = d.due.Add(dsp.FrameTime) {
		d.tick()
	}
}

// await waits for a frame if there is none, and wait allows.
func (d *device) await(wait bool) syscall.Errno {
	switch {
	case len(d.fromLine) > 0:
	case !wait:
		return syscall.EAGAIN
	case d.stopped:
		time.Sleep(time.Second)
		return syscall.ETIMEDOUT
	default:
		time.Sleep(time.Until(d.due))
		d.catchUp()
	}
	return 0
}

// exchange puts d.drive on the pair, and leaves the telephone's reply in d.sense.
func (d *device) exchange(soundOnHook bool) {
	fed := d.drive.Feed != slic.FeedNone && !d.drive.Ringing
	silent := !fed || !d.looped && !soundOnHook
	if d.sense = (slic.Sense{}); silent {
		d.drive.Sound = dsp.Frame{}
	}
	if d.phone.Exchange(&d.drive, &d.sense); silent {
		d.sense.Sound = dsp.Frame{}
	}
	d.looped = d.drive.Feed != slic.FeedNone && d.sense.Loop>>9 != 0
}

// known returns a request's number as on ARM, having checked its argument's size.
func (d *device) known(request uint32, argument []int32) uint32 {
	if strings.HasPrefix(runtime.GOARCH, "mips") {
		request = [8]uint32{1: 0, 2: 0x8, 4: 0x4, 6: 0xC, 0: 0xF}[request>>29]<<28 | request&(1<<29-1)
	}
	if size := int(request >> 16 & 0x3FFF); size != 4*len(argument) {
		d.object("request %#x has an argument of %d bytes", request, 4*len(argument))
		return 0
	}
	return request
}

func (d *device) object(format string, values ...any) {
	d.broken = append(d.broken, fmt.Errorf(format, values...))
}

// StopClock makes the hardware give no more sound.
func (d *device) StopClock() { d.stopped = true }

// verdict is for when the driver has finished.
func (d *device) verdict(feed slic.Feed, ringing bool) error {
	if !d.closed || feed != slic.FeedNormal || ringing {
		d.object("the line was left with feed %d, ringing %v and closed %v", feed, ringing, d.closed)
	}
	return errors.Join(d.broken...)
}

// A queue holds bytes, up to its capacity.
type queue []byte

func (q *queue) put(p []byte) int {
	p = p[:min(len(p), cap(*q)-len(*q))]
	*q = append(*q, p...)
	return len(p)
}

func (q *queue) take(p []byte) int {
	n := copy(p, *q)
	*q = (*q)[:copy(*q, (*q)[n:])]
	return n
}

// takeFrame makes up with silence what the queue lacks.
func (q *queue) takeFrame(f *dsp.Frame, order binary.ByteOrder) {
	for i := range f {
		if f[i] = 0; 2*i+2 <= len(*q) {
			f[i] = int16(order.Uint16((*q)[2*i:]))
		}
	}
	*q = (*q)[:copy(*q, (*q)[min(len(*q), frameBytes):])]
}

// putFrame drops the frame if there is no room.
func (q *queue) putFrame(f *dsp.Frame, order binary.AppendByteOrder) {
	if len(*q)+frameBytes <= cap(*q) {
		for _, sample := range f {
			*q = order.AppendUint16(*q, uint16(sample))
		}
	}
}
