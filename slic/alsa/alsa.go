// Package alsa gives a hardware driver its sound: one channel of a sound card,
// or one slot of a TDM bus, as a [slic.PCM]. It speaks to the Linux kernel
// directly, so it needs no C library and no configuration file.
//
// Of ngata it imports only slic, chardev and dsp.
package alsa

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// Options choose a channel, and say how its card is to run. Lines that share a
// card must agree on all but Channel and Latency. A zero field takes its default.
type Options struct {
	Channel  int // counting from 0
	Channels int // in the card's frame; 2
	Rate     int // in Hz, a multiple of 100; 8000. Any other is resampled.
	Bits     int // in a sample, 16 or 32; 16

	// Buffer is how far playback runs ahead of capture, in whole frames from
	// 20 to 100 ms; 30 ms. More rides out longer stalls, and adds delay.
	Buffer time.Duration
	// Latency is the card's own delay, out and back, which the kernel cannot
	// tell. The echo canceller starts to look for echo that much later.
	Latency time.Duration
}

// A format is what the lines of one card have in common.
type format struct {
	channels, rate, bits int
	lead                 int // periods
}

// period is the samples of each channel in 10 ms.
func (f format) period() int { return f.rate / int(time.Second/dsp.FrameTime) }

func (f format) String() string {
	return fmt.Sprintf("%d channels of %d bits at %d Hz with a buffer of %v", f.channels, f.bits, f.rate, time.Duration(f.lead)*dsp.FrameTime)
}

func (o Options) format() (format, error) {
	buffer := cmp.Or(o.Buffer, 3*dsp.FrameTime)
	f := format{cmp.Or(o.Channels, 2), cmp.Or(o.Rate, dsp.Rate), cmp.Or(o.Bits, 16), int(buffer / dsp.FrameTime)}
	switch {
	case o.Channel < 0 || o.Channel >= f.channels:
		return f, fmt.Errorf("there is no channel %d among %d, counting from 0", o.Channel, f.channels)
	case f.rate < dsp.Rate || f.rate%100 != 0:
		return f, fmt.Errorf("the rate must be a multiple of 100 Hz from %d up, not %d", dsp.Rate, f.rate)
	case f.bits != 16 && f.bits != 32:
		return f, fmt.Errorf("a sample has 16 or 32 bits, not %d", f.bits)
	case buffer%dsp.FrameTime != 0 || f.lead < 2 || f.lead > 10:
		return f, fmt.Errorf("the buffer must be a multiple of 10ms from 20ms to 100ms, not %v", buffer)
	}
	return f, nil
}

var deviceName = regexp.MustCompile(`^hw:([\w-]+)(?:,(\d+))?$`)

// Open opens a channel of a device named as by aplay -l: "hw:1,0" is card 1,
// device 0, and "hw:Codec,0" gives the card by name. The card runs from the
// opening of its first channel to the closing of its last.
func Open(device string, o Options) (slic.PCM, error) {
	pcm, err := open(device, o)
	if err != nil {
		return nil, fmt.Errorf("sound device %s: %w", device, err)
	}
	return pcm, nil
}

func open(device string, o Options) (slic.PCM, error) {
	parts := deviceName.FindStringSubmatch(device)
	if parts == nil {
		return nil, errors.New(`the name is not like "hw:0,0"`)
	}
	path, err := devicePath(parts[1], cmp.Or(parts[2], "0"))
	if err != nil {
		return nil, err
	}
	return system.open(path, o)
}
