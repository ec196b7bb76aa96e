package sip

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/access"
	"github.com/nga-t/ngata/sip/internal/session"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/transport"
	"github.com/nga-t/ngata/sip/internal/ua"
	"github.com/nga-t/ngata/sip/media"
)

// An Agent is the SIP user agent of all lines.
type Agent struct {
	config  Config
	core    *ua.Core
	network *access.Network
	board   *session.Switchboard
	lines   []*Line

	turnedAway []TurnedAway // newest first

	pools    pools
	shed     uint64 // requests that a full pool has refused
	foreign  uint64 // messages from the first hop of a call's route that were not for that call
	mediaTap atomic.Pointer[func(Packet)]
	cancel   context.CancelFunc // ends lookups and the watch on routes
}

// Start opens the socket. A missing link, address or DNS is not an error:
// lines register when it comes.
func Start(l *loop.Loop, h host.Host, c Config, log *slog.Logger) (*Agent, error) {
	core := &ua.Core{Loop: l, Host: h, Log: log, Random: h.Random()}
	a := &Agent{core: core, network: access.New(core), board: session.New(core)}
	core.Context, a.cancel = context.WithCancel(context.Background())
	core.Sighted = func() {
		a.network.Sighted()
		a.relocateCalls()
	}
	core.Transport = transport.New(l, h, log, intake{a})
	core.Transport.Stranger = a.noteStranger
	core.Transactions = transaction.New(l, core.Transport, c.T1)
	err := a.Reconfigure(c)
	if err == nil {
		err = a.watchRoutes()
	}
	if err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// Reconfigure applies new settings, or on error changes nothing. Calls carry
// on, and lines register afresh if ND1033 4.4.5 says so.
func (a *Agent) Reconfigure(c Config) error {
	c, err := c.complete()
	if err != nil {
		return err
	}
	core, d := a.core, &dialects[c.Dialect]
	had, socket := core.Settings, core.Transport.Local()
	if err := core.Transport.Bind(host.Binding{Address: c.Listen, Interface: c.Interface, DSCP: c.DSCP}); err != nil {
		return fmt.Errorf("listening for SIP on %s: %w", c.Listen, err)
	}
	if a.board.Ports == nil || c.mediaDiffers(a.config) {
		a.board.Ports, a.board.SparePorts = a.newPool(c, c.FirstMediaPort, c.LastMediaPort), a.newPool(c, firstSparePort, lastSparePort)
	}
	a.config, core.Settings, core.Transactions.T1 = c, c.forCore(d), c.T1
	core.Transport.Secure(core.TLS)
	a.board.Rules, a.board.Media = &d.calls, c.forMedia(d)
	a.network.Reconfigure(c.forAccess(d), had, core.Transport.Local() != socket)
	a.relocateCalls()
	return nil
}

// An emergency call takes one of these if every configured port is in use. They
// lie above those that Linux hands out by itself.
const firstSparePort, lastSparePort = 61000, 61199

func (a *Agent) newPool(c Config, first, last uint16) *media.Pool {
	return media.NewPool(a.core.Host, media.PoolOptions{
		First: first, Last: last, Interface: c.Interface, DSCP: c.MediaDSCP, Tap: a.tapForPool(c.Listen.Addr(), first, last),
	})
}

func (a *Agent) relocateCalls() {
	for _, l := range a.lines {
		l.calls.Relocate()
	}
}

// Close stops at once. To take leave of the network, close each line first.
func (a *Agent) Close() {
	a.cancel()
	a.core.Transport.Close()
	for _, l := range slices.Clone(a.lines) {
		l.calls.Close()
		l.remove()
	}
	a.network.Close()
	a.board.Close()
	a.core.Transactions.Close()
}

// watchRoutes drives ND1033 4.4.4 and 4.4.5. A burst of changes is looked at once.
func (a *Agent) watchRoutes() error {
	var due atomic.Bool
	check := func() {
		due.Store(false)
		a.core.Transport.RoutesChanged()
		a.network.RoutesChanged()
		a.relocateCalls()
	}
	err := a.core.Host.WatchRoutes(a.core.Context, func() {
		if due.CompareAndSwap(false, true) {
			go a.core.Loop.Post(check) // the host may be calling from the loop itself
		}
	})
	if err != nil {
		return fmt.Errorf("watching the link: %w", err)
	}
	return nil
}
