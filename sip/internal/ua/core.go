// Package ua is what registrations and calls have in common: the user agent
// core of RFC 3261 section 8. It makes requests, answers challenges to them, and
// replies to those that come. Of ngata, it imports only host, loop and the
// layers beneath it.
package ua

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/transport"
)

// Allowed is the methods that we take (ND1033 table 5.1).
const Allowed = "INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, NOTIFY, UPDATE, INFO"

// A Core is shared by all lines, and belongs to the control loop.
type Core struct {
	Settings

	Loop         *loop.Loop
	Host         host.Host
	Log          *slog.Logger
	Random       *rand.Rand
	Transport    *transport.Layer
	Transactions *transaction.Layer
	Context      context.Context // ends with the agent

	// Sighted is called when a proxy has seen us at a new address.
	Sighted   func()
	sightings sightings

	Malformed uint64 // requests refused for what their bodies hold

	// Address is ours on the path last found, which a socket bound to all of
	// them cannot tell. Any goroutine may read it.
	Address atomic.Pointer[netip.Addr]

	agreements agreements
}

// Settings may change between one message and the next.
type Settings struct {
	Domain    string
	UserAgent string
	Listen    netip.Addr
	Interface string
	Servers   []netip.AddrPort // for DNS
	TCP       bool
	TLS       *certificate.Check // nil for none; with it, TCP is set
	MediaSec  bool

	PublicAddress netip.Addr // for Contact and SDP, in place of our own
	LearnAddress  bool       // or the one that Via shows

	Unannounced bool   // the first REGISTER has no empty Authorization
	Supported   string // the extensions that we know
	Accepted    string // and the bodies
	Events      string // and the event packages
}

// T1 is the round-trip estimate of RFC 3261 17.1.1.1.
func (c *Core) T1() time.Duration { return c.Transactions.T1 }

// UpTo returns a random time shorter than d.
func (c *Core) UpTo(d time.Duration) time.Duration { return time.Duration(c.Random.Int64N(int64(d))) }

// Token returns a new tag, branch or half of a Call-ID.
func (c *Core) Token() string { return fmt.Sprintf("%016x", c.Random.Uint64()) }

// Aside runs work, which may wait, away from the loop, and then on the loop the
// function that it returns, unless it has been cancelled meanwhile.
func (c *Core) Aside(work func(context.Context) (then func())) (cancel func()) {
	ctx, cancel := context.WithCancel(c.Context)
	go func() {
		then := work(ctx)
		c.Loop.Post(func() {
			if ctx.Err() == nil {
				cancel()
				then()
			}
		})
	}()
	return cancel
}
