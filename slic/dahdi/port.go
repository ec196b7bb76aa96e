package dahdi

import (
	"errors"
	"os"
	"syscall"
	"time"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

const (
	// alarmPatience is the frames for which a span may be in alarm. A call
	// survives a shorter slip.
	alarmPatience = 300
	// On-hook sound is asked for in leases, each renewed well before its end.
	leaseMillis = 1000
	leaseFrames = 50
)

type port struct {
	channel channel
	sound   *chardev.Stream
	latency time.Duration
	limits  slic.Limits
	closed  bool

	parameters parameters
	hook       chardev.Hook
	alarmed    int // frames

	// What the card has been told.
	state    state
	polarity slic.Feed // FeedNone if it may have forgotten
	onHook   chardev.OnHookSound
	leased   int // frames until on-hook sound must be asked for again
}

type state uint8

const (
	resting state = iota
	ringing
	broken // the feed is off
)

func (p *port) Read(s *slic.Sense) error {
	if p.closed {
		return os.ErrClosed
	}
	backlog, err := p.sound.Read(&s.Sound)
	if err != nil {
		return err
	}
	if err := p.readParameters(); err != nil {
		return err
	}
	if !p.parameters.inAlarm() {
		p.alarmed = 0
	} else if p.alarmed++; p.alarmed > alarmPatience {
		return errAlarm
	}
	looped, changes := p.parameters.looped(), p.channel.changes
	p.channel.changes = 0
	if p.alarmed > 0 || p.state == broken { // it means nothing, so the last stands
		looped, changes = p.hook.Looped(), 0
	}
	if s.Loop = 0; p.hook.Frame(looped, changes, backlog) && p.state != broken {
		s.Loop = slic.LoopClosed
	}
	return nil
}

func (p *port) readParameters() error {
	p.parameters = parameters{}
	return refused("reading the hook", p.channel.Control(request.parameters, p.parameters[:]))
}

func (p *port) Write(d *slic.Drive) error {
	if p.closed {
		return os.ErrClosed
	}
	if err := p.signal(d); err != nil {
		return err
	}
	return p.sound.Write(&d.Sound)
}

// signal takes the line one step towards d. A card's driver sleeps in a request
// that follows hard on another, so each has a frame to itself.
func (p *port) signal(d *slic.Drive) error {
	want := resting
	if d.Feed == slic.FeedNone && p.limits&slic.NoBreak == 0 {
		want = broken
	} else if d.Ringing && d.Feed != slic.FeedNone {
		want = ringing
	}
	looped := p.hook.Looped()
	soundNeeded := p.onHook.Needed(looped, &d.Sound) && !looped && p.limits&slic.NoOnHookSound == 0
	if p.leased = max(p.leased-1, 0); looped { // even a wetting pulse ends the lease
		p.leased = 0
	}

	switch {
	case p.state != resting && p.state != want:
		return p.rest()
	case p.state != resting: // a card takes no other request meanwhile
	case want == broken:
		return p.breakFeed()
	case d.Feed != p.polarity && d.Feed != slic.FeedNone && p.limits&slic.NoPolarity == 0:
		p.setPolarity(d.Feed)
	case want == ringing:
		return p.ring()
	case soundNeeded && p.leased == 0:
		_ = p.channel.set(request.onHookSound, leaseMillis) // a lost display is no reason to lose the call
		p.leased = leaseFrames
	}
	return nil
}

// rest ends a burst or a break. An Astribank then forgets a reversal, and
// on-hook sound.
func (p *port) rest() error {
	if p.state, p.leased = resting, 0; p.polarity == slic.FeedReversed {
		p.polarity = slic.FeedNone
	}
	return refused("stopping the ringing", p.channel.set(request.hook, hookRingOff))
}

func (p *port) ring() error {
	p.state = ringing
	if errno := p.channel.set(request.hook, hookRing); errno != syscall.EINPROGRESS {
		return refused("ringing", errno)
	}
	return nil
}

// breakFeed has DAHDI hang up, which removes the feed for 500 ms unless rest
// comes sooner. It also empties the queues of sound.
func (p *port) breakFeed() error {
	p.state = broken
	p.sound.Restart()
	if err := refused("starting a break", p.channel.set(request.hook, hookOff)); err != nil {
		return err
	}
	return refused("removing the feed", p.channel.set(request.hook, hookOn))
}

// setPolarity bears a refusal, which a card gives while it recovers from a power
// alarm. If the hardware has gone, the next Read says so.
func (p *port) setPolarity(feed slic.Feed) {
	var reversed int32
	if feed == slic.FeedReversed {
		reversed = 1
	}
	_ = p.channel.set(request.polarity, reversed)
	p.polarity, p.leased = feed, 0
}

func (p *port) EchoDelay() time.Duration { return p.sound.Delay() + p.latency }
func (p *port) Limits() slic.Limits      { return p.limits }

func (p *port) Close() error {
	if p.closed {
		return nil
	}
	p.closed = true
	err := p.rest()
	if p.polarity != slic.FeedNormal {
		p.setPolarity(slic.FeedNormal)
	}
	if errors.Is(err, syscall.ENODEV) { // what is unplugged cannot ring
		err = nil
	}
	return errors.Join(err, p.channel.Close())
}
