package adapter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/slic"
)

// A failed port is tried again after a wait that doubles between these.
const (
	firstPortRetry = time.Second
	lastPortRetry  = 30 * time.Second
)

var errPortTaken = errors.New("another line has it until its call ends")

// A port is the keeping of one device open, through any failures.
type port struct {
	line   *line
	config config.Line // as it was opened
	stop   context.CancelFunc
	done   chan struct{}

	device  slic.Port // nil while it is not open
	failure error     // why it is not, once it has failed
	frames  uint64    // the audio loop's count when it was last checked
	watched bool      // and whether the device was open then
}

// openPort starts the line's configured port, once its last one is closed and
// any other line has let the new one go. While either is in use, a line that
// has a port keeps it, so that no telephone goes dead.
func (l *line) openPort() {
	a, earlier := l.adapter, l.port
	var awaited []*port
	taken := false
	for _, p := range a.held {
		if p.line == l || p.config.Place() == l.config.Place() {
			awaited, taken = append(awaited, p), taken || a.mustStay(p)
		}
	}
	if taken && earlier != nil {
		return
	}
	ctx, stop := context.WithCancel(l.open)
	p := &port{line: l, config: l.config, stop: stop, done: make(chan struct{})}
	if taken {
		p.failure = errPortTaken
	}
	if earlier != nil {
		earlier.stop()
	}
	l.port, a.held = p, append(a.held, p)
	a.ports.Add(1)
	go func() {
		defer a.leaveSafeOnPanic()
		defer func() { go a.loop.Post(func() { a.forget(p) }) }()
		defer a.ports.Done()
		defer close(p.done)
		for _, other := range awaited {
			select {
			case <-other.done:
			case <-ctx.Done():
			}
		}
		l.keepOpen(ctx, p)
	}()
}

// mustStay reports whether a port's line needs it, or is itself waiting for one
// that must stay.
func (a *Adapter) mustStay(p *port) bool {
	for range a.held { // no further, as lines may wait in a ring
		l := p.line
		if p != l.port {
			return false
		}
		wanted := slices.IndexFunc(a.held, func(other *port) bool {
			return other.line != l && other == other.line.port && other.config.Place() == l.config.Place()
		})
		if l.needsPort() || wanted < 0 {
			return l.needsPort()
		}
		p = a.held[wanted]
	}
	return false
}

// forget takes note that a port is closed, which may let a line move.
func (a *Adapter) forget(closed *port) {
	a.held = slices.DeleteFunc(a.held, func(p *port) bool { return p == closed })
	if !a.stopping {
		for _, l := range a.lines {
			l.settle()
		}
	}
}

// keepOpen is the goroutine of the line's audio loop.
func (l *line) keepOpen(ctx context.Context, p *port) {
	for wait := firstPortRetry; ctx.Err() == nil; wait = min(2*wait, lastPortRetry) {
		began := time.Now()
		err := l.serve(ctx, p)
		if ctx.Err() != nil {
			return
		}
		if time.Since(began) > lastPortRetry {
			wait = firstPortRetry
		}
		l.adapter.loop.Post(func() {
			if p.failure == nil {
				l.raiseAlarm("port failed: "+err.Error(), 0)
			}
			p.device, p.failure, p.watched = nil, err, false
			l.history.totals.PortFailures++
			l.endTest("the port failed")
			l.log.Error("port failed", "error", err)
			l.reviewRescue()
		})
		if l.rescue.underWay.Load() {
			wait = firstPortRetry
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		}
	}
}

func (l *line) serve(ctx context.Context, p *port) error {
	device, err := l.adapter.options.OpenPort(ctx, p.config)
	if err != nil {
		return err
	}
	defer func() {
		if unsafe := device.Close(); unsafe != nil {
			l.adapter.log.Error("port not closed safely", "device", p.config.Device, "error", unsafe)
		}
	}()
	l.adapter.loop.Post(func() {
		p.device, p.failure = device, nil
		l.log.Info("port open", "driver", p.config.Driver, "device", p.config.Device)
		l.reviewRescue()
	})
	if reporter, ok := device.(slic.FaultReporter); ok {
		go l.forwardFaults(reporter)
	}
	return l.audio.Run(ctx, device)
}

func (l *line) forwardFaults(from slic.FaultReporter) {
	for fault := range from.Faults() {
		l.adapter.loop.Post(func() {
			l.history.totals.PortFaults++
			l.log.Warn("port recovered from a fault", "fault", string(fault))
		})
	}
}

// Alive returns nil if the control loop answers and every open port's audio
// loop has moved since the last call. A port that has failed, and is being
// retried, is no reason to restart the box.
func (a *Adapter) Alive(ctx context.Context) error {
	verdict := make(chan error, 1)
	go a.loop.Post(func() {
		var stalls []error
		for _, l := range a.lines {
			p, frames := l.port, l.audio.Frames()
			if p.watched && frames == p.frames {
				stalls = append(stalls, fmt.Errorf("the audio loop of line %d has stalled", l.number))
			}
			p.frames, p.watched = frames, p.device != nil
		}
		verdict <- errors.Join(stalls...)
	})
	select {
	case err := <-verdict:
		return err
	case <-ctx.Done():
		return errors.New("the control loop does not answer")
	}
}
