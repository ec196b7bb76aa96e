// Package access keeps lines attached to the network: it finds the proxies,
// registers with them, fails over between them, and keeps subscriptions. Of
// calls it knows only whether one is up.
package access

import (
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/discovery"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// Rules are what a standard says of registration.
type Rules struct {
	OwnPath          bool          // REGISTER has Path and P-Charging-Vector (ND1620 4.4.2.1 b)
	ShortestGrant    time.Duration // a shorter one is taken for this
	Preload          Preload
	ForbiddenUnbinds bool          // 403 to a request of a call ends the registration
	Heartbeat        time.Duration // between OPTIONS; zero for none
	LoneWait         time.Duration // see [failover.Machine]
	Subscribes       bool          // explicitly, to ua-profile
}

// Settings are what all lines have in common.
type Settings struct {
	*Rules
	Proxies       []string // host or host:port, primary first; none for DNS SRV on the domain
	Expires       time.Duration
	KeepAlive     time.Duration // zero for none
	AutoKeepAlive bool          // or else one that suits a NAT, while Via shows one
}

// Counts are totals.
type Counts struct{ Registrations, RegistrationFailures, Failovers uint64 }

// A Network is the registrations of all lines.
type Network struct {
	Settings
	Counts Counts

	core          *ua.Core
	registrations []*registration
	heartbeats    map[signallingPath]*heartbeat
	reopening     *loop.Timer // for lost connections that no refresh will reopen
	surveyor      surveyor
}

// New returns a network that has no lines, and is yet to be configured.
func New(core *ua.Core) *Network {
	return &Network{core: core, heartbeats: map[signallingPath]*heartbeat{}}
}

// A change is what new settings mean to a registration (ND1033 4.4.5).
type change struct {
	domain, proxies, resolvers bool
	service                    bool // the transport has SRV records and a port of its own
	ourEnd                     bool // the socket, the transport or the standard
	expires, keepAlive         bool
}

// Reconfigure takes new settings, once the core has its own in place of those
// that it had. rebound says that the socket's address is new.
func (n *Network) Reconfigure(s Settings, had ua.Settings, rebound bool) {
	has := n.core.Settings
	c := change{
		domain: has.Domain != had.Domain, proxies: !slices.Equal(s.Proxies, n.Proxies), resolvers: !slices.Equal(has.Servers, had.Servers),
		ourEnd:  rebound || has.Interface != had.Interface || has.TCP != had.TCP || !has.TLS.Equal(had.TLS) || has.MediaSec != had.MediaSec || s.Rules != n.Rules,
		service: (has.TLS == nil) != (had.TLS == nil),
		expires: s.Expires != n.Expires, keepAlive: s.KeepAlive != n.KeepAlive || s.AutoKeepAlive != n.AutoKeepAlive,
	}
	n.Settings = s
	for _, r := range n.registrations {
		r.reconfigured(c)
		r.checkMapping()
	}
}

// RoutesChanged is ND1033 4.4.4 and 4.4.5.
func (n *Network) RoutesChanged() {
	for _, r := range n.registrations {
		r.routesChanged()
	}
}

// Knows reports whether an address is that of one of our proxies.
func (n *Network) Knows(address netip.Addr) bool {
	return slices.ContainsFunc(n.registrations, func(r *registration) bool { return r.knows(address) })
}

// Close stops at once, without a word to the network.
func (n *Network) Close() {
	for _, r := range n.registrations {
		r.stop()
		r.user.StopWaiting()
		for _, l := range r.members {
			l.user.StopWaiting()
			l.forgetSubscriptions()
		}
	}
	n.registrations = nil
	for _, h := range n.heartbeats {
		h.timer.Stop()
	}
	n.reopening.Stop()
}

func (n *Network) query() discovery.Query {
	c := n.core
	return discovery.Query{Domain: c.Domain, Proxies: n.Proxies, Servers: c.Servers, Interface: c.Interface, TCP: c.TCP, TLS: c.TLS != nil}
}
