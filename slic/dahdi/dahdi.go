// Package dahdi drives a telephone port of Linux's DAHDI: Digium and OpenVox
// cards, Xorcom Astribanks, and Raspberry Pi hats. It speaks to the kernel
// directly. DAHDI only switches the line and carries its sound; hook timing,
// cadences and caller display are slic's, as for every driver.
//
// It has run on DAHDI 2.11's looped span under QEMU, and on no card. Of ngata it
// imports only slic, chardev and dsp.
package dahdi

import (
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

// Options choose a channel, and say how its sound is to run.
type Options struct {
	Channel int // as in /etc/dahdi/system.conf, counting from 1

	// Buffer is how far playback runs ahead of capture, in whole frames from
	// 20 to 100 ms, or zero for 30 ms. More rides out longer stalls.
	Buffer time.Duration
	// Latency is the hardware's own delay, out and back.
	Latency time.Duration
}

// Open opens a channel through device, which is /dev/dahdi/channel. dahdi_cfg
// must have given it fxoks or fxols signalling. The port is a [slic.Limiter].
func Open(device string, o Options) (slic.Port, error) {
	d, err := chardev.Open(device)
	if err != nil {
		return nil, err
	}
	return attach(d, o)
}

// attach takes over d, and closes it even on failure.
func attach(d chardev.Device, o Options) (_ slic.Port, err error) {
	p := &port{channel: channel{Device: d}, latency: o.Latency}
	flush := func() syscall.Errno { return p.channel.set(request.flush, flushPlayback) }
	if p.sound, err = chardev.NewStream(&p.channel, binary.NativeEndian, o.Buffer, flush); err == nil {
		err = p.start(o.Channel)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("DAHDI channel %d: %w", o.Channel, err), d.Close())
	}
	return p, nil
}

func (p *port) start(number int) error {
	if err := p.choose(number); err != nil {
		return err
	}
	if err := p.inspect(number); err != nil {
		return err
	}
	// The law is left as it is: the request changes only DAHDI's conversion,
	// and the card would go on in its own.
	const endless = int32(time.Hour / time.Millisecond) // we end each burst ourselves
	c := &p.channel
	p.parameters.reportBreaks()
	err := errors.Join(
		refused("setting the flash time", c.Control(request.setParameters, p.parameters[:])),
		refused("setting the buffers", c.Control(request.buffers, (&buffers{2: chardev.MaxBacklog, 3: dsp.FrameSize})[:])),
		refused("asking for linear samples", c.set(request.linear, 1)),
		refused("setting the cadence", c.Control(request.cadence, (&cadence{endless, 1})[:])),
		p.rest(),
	)
	_ = c.set(request.toneDetect, 0) // a card with a DTMF detector may mute the keys; most have none

	// Only a card's own driver has these two, and not each has both.
	if p.polarity = slic.FeedNormal; c.set(request.polarity, 0) != 0 {
		p.limits |= slic.NoPolarity
	}
	if c.set(request.onHookSound, 10) != 0 {
		p.limits |= slic.NoOnHookSound
	}
	return err
}

func (p *port) choose(number int) error {
	switch errno := p.channel.set(request.specify, int32(number)); errno {
	case syscall.EINVAL:
		return errors.New("there is no such channel; lsdahdi lists them")
	case syscall.ENXIO:
		return fmt.Errorf("it is not configured; put fxoks=%d in /etc/dahdi/system.conf and run dahdi_cfg", number)
	case syscall.EBUSY:
		return errors.New("another program has it open")
	case syscall.ENOTTY, syscall.ENOSYS:
		return fmt.Errorf("%w: the device is not /dev/dahdi/channel", errors.ErrUnsupported)
	default:
		return refused("choosing it", errno)
	}
}

// inspect finds now what would otherwise fail when a call came.
func (p *port) inspect(number int) error {
	if err := p.readParameters(); err != nil {
		return err
	}
	switch p.parameters.signalling() {
	case kewlStart:
	case loopStart:
		p.limits |= slic.NoBreak
	default:
		return fmt.Errorf("it is not set up for a telephone; if it is an FXS port, put fxoks=%d in /etc/dahdi/system.conf and run dahdi_cfg", number)
	}
	if p.parameters.inAlarm() {
		return errAlarm
	}
	// DAHDI will not ring without a tone zone. Only starting a tone tells
	// whether it has one.
	if p.channel.set(request.tone, toneDial) == syscall.ENODATA {
		return errors.New("it cannot ring without a tone zone; run dahdi_cfg, which loads one")
	}
	return refused("stopping the tone", p.channel.set(request.tone, toneNone))
}

var errAlarm = errors.New("its span is in alarm; dahdi_scan says which")

func refused(doing string, errno syscall.Errno) error {
	if errno != 0 {
		return fmt.Errorf("%s: %w", doing, errno)
	}
	return nil
}
