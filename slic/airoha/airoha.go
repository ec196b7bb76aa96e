// Package airoha drives /dev/en75xx-fxsN, a telephone port of an Airoha or
// EcoNet ONT under the out-of-tree en75xx voice modules.
//
// It is experimental: those modules are young, and the driver has run only on a
// model of them. Of ngata it imports only slic, chardev and dsp.
package airoha

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

// Options say how a port's sound is to run.
type Options struct {
	// Buffer is how far playback runs ahead of capture, in whole frames from
	// 20 to 100 ms, or zero for 30 ms. More rides out longer stalls.
	Buffer time.Duration
	// Latency is the kernel's own delay, out and back, which it cannot tell. It
	// is nearly all in the modules' DMA ring, which holds 150 ms.
	Latency time.Duration
}

// Open opens a port, such as /dev/en75xx-fxs0. It is a [slic.Limiter].
func Open(device string, o Options) (slic.Port, error) {
	d, err := chardev.Open(device)
	if err != nil {
		return nil, err
	}
	return attach(d, o)
}

// attach takes over d, and closes it even on failure.
func attach(d chardev.Device, o Options) (_ slic.Port, err error) {
	p := &port{device: d, latency: o.Latency}
	if p.sound, err = chardev.NewStream(d, binary.LittleEndian, o.Buffer, p.flush); err == nil {
		err = p.start()
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return p, nil
}

func (p *port) start() error {
	var info information
	if errno := p.device.Control(request.information, info[:]); errno != 0 {
		return fmt.Errorf("it does not answer as an en75xx telephone port of interface version %d: %w", version, errno)
	}
	if err := check(&info); err != nil {
		return err
	}
	p.learnChip(&info)
	// Level control would move the echo under the canceller and spoil alarms'
	// tones. Older modules have neither it nor the request.
	if errno := p.set(request.levelControl, 0); errno != 0 && errno != syscall.ENOTTY && errno != syscall.EOPNOTSUPP {
		return refused("switching level control off", errno)
	}
	p.newChanges()
	// The last user may have left any feed, and sound.
	return errors.Join(p.rest(), refused("flushing sound", p.flush()))
}

func check(info *information) error {
	switch rate, bits, frame := info.format(); {
	case info.version() != version:
		return fmt.Errorf("the kernel's interface is version %d, and this driver knows only %d; use a release of ngata that matches the en75xx modules", info.version(), version)
	case rate != dsp.Rate || bits != 16 || frame != dsp.FrameSize:
		return fmt.Errorf("its sound is in frames of %d samples of %d bits at %d Hz, not %d of 16 at %d", frame, bits, rate, dsp.FrameSize, dsp.Rate)
	case !info.can(canRing | canSenseHook | canCarrySound):
		return fmt.Errorf("its chip, %s, cannot do all of ringing, sensing the hook and carrying sound", info.chip())
	}
	return nil
}

// learnChip settles what the feeds mean, which the interface leaves to each
// chip's module.
func (p *port) learnChip(info *information) {
	switch {
	case !info.can(canSetFeed):
		p.limits, p.fixedFeed = slic.NoPolarity|slic.NoOnHookSound|slic.NoBreak, true
	case strings.HasPrefix(strings.ToLower(info.chip()), "si32"):
		p.limits, p.onHookFeed = slic.NoReversedSound, feedStandby
	default: // the Le9642's passes sound only when active, and its "reversed" is not
		p.limits, p.onHookFeed = slic.NoPolarity, feedActive
	}
}

func refused(doing string, errno syscall.Errno) error {
	if errno != 0 {
		return fmt.Errorf("%s: %w", doing, errno)
	}
	return nil
}
