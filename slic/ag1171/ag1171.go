// Package ag1171 drives Silvertel's Ag1171 ringing SLIC module, and the Ag1170
// and KS0835F, which have the same signals. The module has no codec and no
// registers: it takes three or four GPIO lines and a channel of a sound card.
//
// It follows the Ag1171 data sheet, V1.6, whose sections the comments cite, and
// has run only on a model of the module. Of ngata it imports only slic, dsp and
// hooklog.
package ag1171

import (
	"errors"
	"os"
	"sync"
	"time"

	"github.com/nga-t/ngata/slic"
)

// In frames, so that ringing is at 25 Hz by the sample clock.
const (
	halfCycle = 2
	// burstEnd is for how long RM stays high once a burst is to end.
	burstEnd = 2
	// shortestBurst is the least that is worth beginning when the duty is short.
	shortestBurst = 20
	// tripPause is how long RM stays low to check a sign of an answer: time for
	// the current to settle and be believed. While it rings, SHK only pulses.
	tripPause = 9
)

// stallLimit is how long RM may stay high without a frame.
const stallLimit = 50 * time.Millisecond

// Open returns the module's port, with normal feed. It takes over pcm, and
// closes it even on failure.
func Open(pcm slic.PCM, pins Pins) (slic.Port, error) {
	if pins.RM == nil || pins.FR == nil || pins.SHK == nil {
		return nil, errors.Join(errors.New("ag1171: the RM, F/R and SHK pins are all needed"), pcm.Close())
	}
	p := &port{pcm: pcm, outputs: outputs{pins: pins, levels: levels{forward: true, powered: true}}, duty: duty{epoch: time.Now()}}
	err := pins.rest()
	if err == nil {
		p.hook, err = watchHook(pins.SHK)
	}
	if err != nil {
		return nil, errors.Join(err, pcm.Close())
	}
	p.unsettle()
	p.stall = time.AfterFunc(stallLimit, p.stalled)
	return p, nil
}

type port struct {
	pcm   slic.PCM
	hook  *hookWatch
	stall *time.Timer

	mu      sync.Mutex // lets Close come from any goroutine
	closed  bool
	outputs outputs
	duty    duty
	rung    int // frames of this burst; zero once it is ending
	holdOff int // frames with RM low until it may ring again
}

func (p *port) Read(s *slic.Sense) error {
	if err := p.pcm.Read(&s.Sound); err != nil {
		return err
	}
	s.Loop = p.hook.nextFrame()
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case s.Loop == 0:
	case p.outputs.ringMode:
		s.Loop, p.holdOff = 0, tripPause
	default:
		p.holdOff = max(p.holdOff, 1)
	}
	return nil
}

func (p *port) Write(d *slic.Drive) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return os.ErrClosed
	}
	p.duty.advance(p.outputs.ringMode)
	if err := p.set(p.plan(d)); err != nil {
		return err
	}
	return p.pcm.Write(&d.Sound)
}

// plan rings by turning the polarity over, on the raised battery.
func (p *port) plan(d *slic.Drive) levels {
	want := levels{forward: d.Feed != slic.FeedReversed, powered: d.Feed != slic.FeedNone || p.outputs.pins.PD == nil}
	if d.Ringing && d.Feed != slic.FeedNone && p.mayRing() {
		want.ringMode = true
		want.forward = want.forward == (p.rung/halfCycle%2 == 1)
		p.rung++
	} else {
		p.rung = 0
	}
	if !p.outputs.ringMode {
		p.holdOff = max(p.holdOff-1, 0)
	}
	return want
}

func (p *port) mayRing() bool {
	if p.outputs.ringMode {
		return p.holdOff == 0 && p.rung > 0 && p.duty.allows(1+burstEnd)
	}
	return p.holdOff == 0 && p.outputs.powered && p.duty.allows(shortestBurst)
}

// set moves the pins, and tells those who must know.
func (p *port) set(want levels) error {
	was := p.outputs.levels
	err := p.outputs.approach(want)
	switch is := p.outputs.levels; {
	case is.ringMode:
		p.stall.Reset(stallLimit)
	case is.powered && !was.powered:
		p.unsettle()
	case is.powered && !was.ringMode && is.forward != was.forward:
		p.hook.ignoreFor(settleTime)
	}
	p.hook.ringing.Store(p.outputs.ringMode)
	return err
}

// unsettle waits for a module that has just been powered up, before believing
// it or ringing what may be a lifted handset.
func (p *port) unsettle() {
	p.hook.ignoreFor(settleTime)
	p.holdOff = tripPause
}

// stalled ends a burst that the audio loop has abandoned.
func (p *port) stalled() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || !p.outputs.ringMode {
		return
	}
	p.duty.advance(true)
	p.rung = 0
	_ = p.set(levels{forward: true, powered: true}) // Close tries a failed pin again
	p.stall.Reset(transientTime)
}

// Limits implements [slic.Limiter].
func (p *port) Limits() slic.Limits {
	if p.outputs.pins.PD == nil {
		return slic.NoBreak
	}
	return 0
}

func (p *port) EchoDelay() time.Duration { return p.pcm.EchoDelay() }

func (p *port) Close() error {
	p.mu.Lock()
	closed := p.closed
	p.closed = true
	p.mu.Unlock()
	if closed {
		return nil
	}
	p.stall.Stop()
	err := p.outputs.pins.rest()
	p.hook.stop()
	return errors.Join(err, p.pcm.Close())
}
