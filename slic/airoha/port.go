package airoha

import (
	"errors"
	"os"
	"syscall"
	"time"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

type port struct {
	device  chardev.Device
	sound   *chardev.Stream
	hook    chardev.Hook
	latency time.Duration
	closed  bool

	limits     slic.Limits
	fixedFeed  bool
	onHookFeed feed // the one that passes sound on-hook
	onHook     chardev.OnHookSound

	// What the kernel has been told.
	ringing bool
	feed    feed

	// Arguments, which would otherwise be allocated.
	state    state
	counters counters
	ring     ring
	word     [1]int32
}

// Read asks the chip for the hook. The kernel's own news of it comes every
// 20 ms, which is too coarse to time a dial, though enough to count its pulses.
func (p *port) Read(s *slic.Sense) error {
	if p.closed {
		return os.ErrClosed
	}
	backlog, err := p.sound.Read(&s.Sound)
	if err != nil {
		return err
	}
	changes := p.newChanges()
	if errno := p.device.Control(request.state, p.state[:]); errno != 0 {
		return refused("reading the hook", errno)
	}
	looped, fed := p.state.looped(), p.feed != feedOpen
	if !fed { // it means nothing, so the last stands
		looped, changes = p.hook.Looped(), 0
	}
	if s.Loop = 0; p.hook.Frame(looped, changes, backlog) && fed {
		s.Loop = slic.LoopClosed
	}
	return nil
}

// newChanges returns how often the kernel has seen the hook change since it was
// last asked. A call can do without the answer.
func (p *port) newChanges() int {
	before := p.counters.hookChanges()
	_ = p.device.Control(request.counters, p.counters[:])
	return int(p.counters.hookChanges() - before)
}

// Write queues the sound first, as the other requests can sleep.
func (p *port) Write(d *slic.Drive) error {
	if p.closed {
		return os.ErrClosed
	}
	if err := p.sound.Write(&d.Sound); err != nil {
		return err
	}
	feed, ringing := p.feedFor(d), d.Ringing && d.Feed != slic.FeedNone
	if ringing != p.ringing {
		if err := p.setRinging(ringing); err != nil {
			return err
		}
	}
	if ringing { // which any feed would end
		return nil
	}
	return p.setFeed(feed)
}

func (p *port) feedFor(d *slic.Drive) feed {
	switch soundNeeded := p.onHook.Needed(p.hook.Looped(), &d.Sound); {
	case d.Feed == slic.FeedNone:
		return feedOpen
	case d.Feed == slic.FeedReversed && p.limits&slic.NoPolarity == 0:
		return feedReversed
	case soundNeeded:
		return p.onHookFeed
	}
	return feedActive
}

// setRinging starts a burst that only we will end. Ending one leaves a feed of
// the kernel's choosing.
func (p *port) setRinging(on bool) error {
	const endless = int32(time.Hour / time.Millisecond)
	p.ringing, p.feed, p.ring = on, feedUnknown, ring{}
	if on {
		p.ring = ring{1, endless, 1}
	}
	return refused("switching the ringing", p.device.Control(request.ring, p.ring[:]))
}

func (p *port) setFeed(f feed) error {
	if f == p.feed || p.fixedFeed {
		return nil
	}
	p.feed = f
	return refused("setting the feed", p.set(request.feed, int32(f)))
}

func (p *port) rest() error { return errors.Join(p.setRinging(false), p.setFeed(feedActive)) }

func (p *port) set(request uint32, value int32) syscall.Errno {
	p.word[0] = value
	return p.device.Control(request, p.word[:])
}

func (p *port) flush() syscall.Errno { return p.device.Control(request.flush, nil) }

func (p *port) EchoDelay() time.Duration { return p.sound.Delay() + p.latency }
func (p *port) Limits() slic.Limits      { return p.limits }

func (p *port) Close() error {
	if p.closed {
		return nil
	}
	p.closed = true
	return errors.Join(p.rest(), p.device.Close())
}
