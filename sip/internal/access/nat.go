package access

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

const (
	// natKeepAlive is within the 30 s for which the most forgetful NATs keep a mapping.
	natKeepAlive = 20 * time.Second
	// probeTime is how long a probe may go unanswered, if half a period is no shorter.
	probeTime = 8 * time.Second
	// rebindPause keeps an address that flaps from setting off a run of REGISTERs.
	rebindPause = 5 * time.Second
)

// natState is how a binding is kept reachable from behind a NAT.
type natState struct {
	keepAlive *loop.Timer
	beats     int
	probe     *ua.Exchange
	overdue   *loop.Timer

	seen    netip.AddrPort // where the registrar saw us
	contact string         // and what we gave it
	rebound time.Time      // when a change in those last brought a refresh forward
}

func (n *natState) stop() {
	n.keepAlive.Stop()
	n.overdue.Stop()
	n.probe.Drop()
	n.beats = 0
}

// keepAlivePeriod is zero for none.
func (n *Network) keepAlivePeriod(p ua.Path) time.Duration {
	switch {
	case !p.Exists():
		return 0
	case n.AutoKeepAlive && n.core.BehindNAT(p):
		return natKeepAlive
	}
	return n.KeepAlive
}

// KeepOpen holds a NAT's mapping open for a call's path, unless a binding does
// so, and returns when to do it again.
func (l *Line) KeepOpen(p ua.Path) time.Duration {
	n := l.network
	period := n.keepAlivePeriod(p)
	if period > 0 && n.core.BehindNAT(p) && !n.Uses(p.Hop()) {
		n.ping(p.Hop())
	}
	return cmp.Or(period, natKeepAlive)
}

func (r *registration) startKeepAlive() {
	r.nat.stop()
	r.keepAliveLater()
}

// keepAliveLater holds a NAT's mapping open. A ping is not answered over UDP, so
// with every second one goes a request, whose response shows the mapping.
func (r *registration) keepAliveLater() {
	n, period := &r.nat, r.network.keepAlivePeriod(r.binding)
	if period == 0 {
		return
	}
	n.keepAlive = r.core.Loop.After(period, func() {
		r.network.ping(r.binding.Hop())
		if n.beats++; n.beats%2 == 0 && r.core.BehindNAT(r.binding) && r.network.Heartbeat == 0 && r.firstOnItsHop() {
			r.probe(min(probeTime, period/2))
		}
		r.keepAliveLater()
	})
}

// firstOnItsHop picks one to probe for all lines, since they share the socket.
func (r *registration) firstOnItsHop() bool {
	all := r.network.registrations
	return r == all[slices.IndexFunc(all, func(other *registration) bool { return other.binding.Hop() == r.binding.Hop() })]
}

// probe takes silence for a new mapping too, since many networks ignore all but
// REGISTER from an address that has not registered.
func (r *registration) probe(limit time.Duration) {
	n := &r.nat
	n.probe = r.ask(func(*message.Message) { n.overdue.Stop() })
	n.overdue = r.core.Loop.After(limit, func() {
		n.probe.Drop()
		r.rebind()
	})
}

// ask sends OPTIONS to the network, by way of the binding.
func (r *registration) ask(deliver func(*message.Message)) *ua.Exchange {
	e := r.user.EnvelopeToDomain(r.binding, r.routesBy(r.binding))
	return e.Ask(ua.Request{Method: message.Options}, deliver)
}

// Sighted says that a proxy has seen us at a new address.
func (n *Network) Sighted() {
	for _, r := range n.registrations {
		r.checkMapping()
	}
}

// checkMapping registers again if the registrar could no longer reach us.
func (r *registration) checkMapping() {
	if !r.bound() || r.exchange != nil {
		return
	}
	n, seen := &r.nat, r.core.Seen(r.binding)
	if moved := seen != n.seen && n.seen.IsValid() && seen.IsValid(); moved || r.user.Contact(r.binding) != n.contact {
		r.user.Log().Info("our public address has changed", "address", r.core.Advertised(r.binding), "seen", seen)
		r.rebind()
	}
	if !n.keepAlive.Running() {
		r.startKeepAlive()
	}
}

// rebind brings the refresh forward, unless one is in hand or due as soon.
func (r *registration) rebind() {
	if pause := max(0, rebindPause-time.Since(r.nat.rebound)); r.settled() && r.exchange == nil && pause < time.Until(r.nextAt) {
		r.nat.rebound = time.Now().Add(pause)
		r.refreshAfter(pause)
	}
}
