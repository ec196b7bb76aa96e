package adapter

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// How long an exit may take. Both count from its start, and stay under the 3 s
// that scripts allow after SIGTERM.
const (
	farewellTime = 2 * time.Second         // to clear calls and de-register
	closingTime  = 2500 * time.Millisecond // to leave the ports safe
)

var errStopped = errors.New("the adapter has stopped")

// Options are the adapter's edges.
type Options struct {
	Host      host.Host
	Journal   *journal.Journal
	OpenPort  func(context.Context, config.Line) (slic.Port, error)
	UserAgent string
}

// An Adapter is every line of one device. Its exported methods may be called
// from any goroutine; its fields belong to the control loop.
type Adapter struct {
	options Options
	log     *slog.Logger
	loop    *loop.Loop
	agent   *sip.Agent

	config   *config.Config
	sounds   *sounds
	lines    []*line // in the order of the configuration
	retiring []*line // no longer configured, but still in a call
	stopping bool
	clock    wallClock
	panel    panel

	lastDomain string // the latest that any configuration had
	callsEnded uint32

	// For the console.
	started  time.Time
	capture  func(sip.Packet)
	monitors int

	running    context.Context // ends when the ports must close
	closePorts context.CancelFunc
	ports      sync.WaitGroup
	held       []*port // those not yet closed, oldest first
}

// Start runs the lines of a configuration. A port, link or proxy that is not
// there yet is no error: each is retried.
func Start(c *config.Config, o Options) (*Adapter, error) {
	a := &Adapter{options: o, log: o.Journal.Logger(), loop: loop.New(), started: time.Now()}
	s, err := loadSounds(c, a.log)
	if err != nil {
		return nil, err
	}
	a.running, a.closePorts = context.WithCancel(context.Background())
	go func() {
		defer a.leaveSafeOnPanic()
		a.loop.Run()
	}()
	a.loop.Do(func() {
		if a.agent, err = sip.Start(a.loop, o.Host, a.agentConfig(c), a.log); err != nil {
			a.closePorts()
			a.loop.Stop()
			return
		}
		a.agent.TapSignalling(a.observeSignalling)
		a.adopt(c, s)
	})
	if err != nil {
		return nil, blameListen(c, err)
	}
	return a, nil
}

// Apply changes to another configuration without disturbing calls. After an
// error nothing has changed.
func (a *Adapter) Apply(c *config.Config) error {
	s, err := loadSounds(c, a.log)
	if err != nil {
		return err
	}
	return a.do(func() error {
		err := a.agent.Reconfigure(a.agentConfig(c))
		if err == nil {
			a.adopt(c, s)
		}
		return blameListen(c, err)
	})
}

// do runs f on the control loop, unless the adapter is stopping.
func (a *Adapter) do(f func() error) error {
	err := errStopped
	a.loop.Do(func() {
		if !a.stopping {
			err = f()
		}
	})
	return err
}

// Stop stops any ringing, clears calls and de-registers, and gives up on a
// network or a port that keeps it waiting.
func (a *Adapter) Stop() {
	late := time.After(closingTime)
	a.loop.Do(a.bidFarewell)
	<-a.loop.Done()
	a.awaitPorts(late)
}

func (a *Adapter) bidFarewell() {
	if a.stopping {
		return
	}
	a.stopping = true
	a.closePorts()

	var deadline *loop.Timer
	finish := sync.OnceFunc(func() {
		deadline.Stop()
		a.agent.Close()
		a.panel.close()
		a.loop.Stop()
	})
	deadline = a.loop.After(farewellTime, finish)
	lines := a.allLines()
	left := len(lines)
	for _, l := range lines {
		l.close(func() {
			if left--; left == 0 {
				finish()
			}
		})
	}
}

func (a *Adapter) awaitPorts(late <-chan time.Time) {
	closed := make(chan struct{})
	go func() {
		a.ports.Wait()
		close(closed)
	}()
	select {
	case <-closed:
	case <-late:
	}
}

// leaveSafeOnPanic keeps a crash from leaving a telephone ringing.
func (a *Adapter) leaveSafeOnPanic() {
	if cause := recover(); cause != nil {
		a.closePorts()
		a.awaitPorts(time.After(closingTime))
		panic(cause)
	}
}
