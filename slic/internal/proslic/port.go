package proslic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/hooklog"
)

// A Port is a [slic.Port] on a ProSLIC, and the audio loop's side of a keeper.
type Port struct {
	pcm  slic.PCM
	chip Chip
	hook *hooklog.Log

	lastRead time.Time
	lastLoop uint16

	wakeful int           // frames for which sound is still expected
	demand  atomic.Uint32 // the last frame's
	written atomic.Uint32 // counts frames, to show that the audio loop is alive
	wake    chan struct{}
	jobs    chan func(context.Context, *keeper)
	faults  chan slic.Fault

	cancel context.CancelFunc
	done   chan struct{} // closed when the keeper has left, having set the errors
	failed error         // why it left
	unsafe error         // why it could not shut the line down
	close  func() error
}

// A demand is a [slic.Feed], and these.
type demand uint32

const (
	demandRinging demand = 1 << (8 + iota)
	// demandSound is for on-hook transmission. It takes five times the current of
	// the active state, which a box on its battery cannot spare for an idle line.
	demandSound
)

// wakefulFrames is how long sound is expected after any sign of it. It outlasts
// the pause in any cadence, where caller display may come.
const wakefulFrames = 600

func (d demand) feed() slic.Feed { return slic.Feed(d & 0xFF) }
func (d demand) ringing() bool   { return d&demandRinging != 0 && d.feed() != slic.FeedNone }

// Start brings a chip up and returns its port, with the line open until the
// first Write. It takes over pcm, and closes it on failure. The context covers
// only the start.
func Start(ctx context.Context, link *Link, chip Chip, pcm slic.PCM) (*Port, error) {
	// The chip learns its clock as it leaves reset, so that must run first.
	if err := idle(pcm); err != nil {
		return nil, errors.Join(err, pcm.Close())
	}
	life, cancel := context.WithCancel(context.Background())
	defer context.AfterFunc(ctx, cancel)() // even if the sound is stuck
	p := &Port{
		pcm:    pcm,
		chip:   chip,
		hook:   hooklog.New(),
		wake:   make(chan struct{}, 1),
		jobs:   make(chan func(context.Context, *keeper), 4),
		faults: make(chan slic.Fault, maxFaults),
		cancel: cancel,
		done:   make(chan struct{}),
	}
	link.faults = p.faults
	p.close = sync.OnceValue(p.shutDown)
	ready := make(chan struct{})
	go p.keep(life, link, ready)
	for {
		err := idle(pcm)
		select {
		case <-ready:
			if err == nil {
				return p, nil
			}
		case <-p.done:
			err = p.failed
		default:
		}
		if err != nil {
			return nil, errors.Join(cmp.Or(ctx.Err(), err), p.Close())
		}
	}
}

// idle passes one frame of silence, since an overrun can stop the clock.
func idle(pcm slic.PCM) error {
	var frame dsp.Frame
	if err := pcm.Read(&frame); err != nil {
		return err
	}
	clear(frame[:])
	return pcm.Write(&frame)
}

// keep is the keeper's goroutine. However it ends, it shuts the line down.
func (p *Port) keep(ctx context.Context, link *Link, ready chan<- struct{}) {
	defer close(p.done)
	fresh, err := link.Bus.claim(link.Address)
	if err != nil {
		p.failed = err
		return
	}
	if p.failed = p.chip.Start(ctx, fresh); p.failed == nil {
		close(ready)
		p.failed = (&keeper{Port: p, sightings: sightings{log: p.hook, looked: time.Now()}}).run(ctx)
	}
	if ctx.Err() != nil {
		p.failed = fs.ErrClosed
	}
	p.unsafe = errors.Join(p.chip.Stop(), link.Bus.release(link.Address))
}

// Read implements [slic.Port].
func (p *Port) Read(s *slic.Sense) error {
	if err := p.err(); err != nil {
		return err
	}
	if err := p.pcm.Read(&s.Sound); err != nil {
		return err
	}
	if p.lastLoop != slic.LoopClosed && time.Since(p.lastRead) >= heldUp {
		time.Sleep(pollMoving) // for the keeper's next look, or a dial's 1 could stretch into recall
	}
	s.Loop = p.hook.Frame()
	p.lastRead, p.lastLoop = time.Now(), s.Loop
	return nil
}

// Write implements [slic.Port].
func (p *Port) Write(d *slic.Drive) error {
	if err := p.err(); err != nil {
		return err
	}
	next := demand(d.Feed)
	if d.Ringing {
		next |= demandRinging
	}
	if d.Ringing || d.Feed != demand(p.demand.Load()).feed() || d.Sound != (dsp.Frame{}) {
		p.wakeful = wakefulFrames
	}
	if p.wakeful > 0 {
		p.wakeful--
		next |= demandSound
	}
	p.written.Add(1)
	if p.demand.Swap(uint32(next)) != uint32(next) {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
	return p.pcm.Write(&d.Sound)
}

func (p *Port) err() error {
	select {
	case <-p.done:
		return p.failed
	default:
		return nil
	}
}

// EchoDelay implements [slic.Port].
func (p *Port) EchoDelay() time.Duration { return p.pcm.EchoDelay() }

// Close implements [slic.Port].
func (p *Port) Close() error { return p.close() }

// shutDown stops the clock last, as it times the converter.
func (p *Port) shutDown() error {
	p.cancel()
	<-p.done
	close(p.faults)
	if p.unsafe != nil {
		return errors.Join(fmt.Errorf("shutting the line down: %w", p.unsafe), p.pcm.Close())
	}
	return p.pcm.Close()
}

// Faults implements [slic.FaultReporter].
func (p *Port) Faults() <-chan slic.Fault { return p.faults }
