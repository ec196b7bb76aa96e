package ag1171

import (
	"os"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// PCM plugs a telephone into the module, and returns the sound card's channel.
func (m *Module) PCM(phone pair.Telephone) slic.PCM { return &channel{m: m, phone: phone} }

type channel struct {
	m      *Module
	phone  pair.Telephone
	clock  pair.Clock
	closed atomic.Bool

	drive slic.Drive
	sense slic.Sense
	loop  bool // at the end of the telephone's last frame
}

// Read gives the telephone the frame that has just ended. Its sound is returned
// at once, and its loop is played out over the next 10 ms.
func (c *channel) Read(sound *dsp.Frame) error {
	c.clock.Wait()
	if c.closed.Load() {
		return os.ErrClosed
	}
	c.m.mu.Lock()
	c.drive.Feed, c.drive.Ringing = c.m.line()
	c.m.mu.Unlock()
	dead := c.drive.Feed == slic.FeedNone
	if dead {
		c.drive.Sound = dsp.Frame{}
	}
	c.sense = slic.Sense{}
	c.phone.Exchange(&c.drive, &c.sense)
	c.drive.Sound = dsp.Frame{}
	if *sound = c.sense.Sound; dead {
		*sound = dsp.Frame{}
	}
	for bit := range int(dsp.FrameTime / time.Millisecond) {
		if loop := c.sense.Loop>>bit&1 != 0; loop != c.loop {
			c.loop = loop
			c.m.after(time.Duration(bit)*time.Millisecond+time.Millisecond/2, func() { c.m.loop = loop })
		}
	}
	return nil
}

func (c *channel) Write(sound *dsp.Frame) error {
	if c.closed.Load() {
		return os.ErrClosed
	}
	c.drive.Sound = *sound
	return nil
}

func (c *channel) EchoDelay() time.Duration { return dsp.FrameTime }

func (c *channel) Close() error {
	c.closed.Store(true)
	return nil
}
