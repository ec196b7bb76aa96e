package access

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/ua"
)

// What befalls a registration from outside: a failed call, the link, or new settings.

// requestForbidden is the first case of ND1033 4.4.1.
func (r *registration) requestForbidden() {
	r.fail(Failure{Kind: Forbidden, Status: 403})
	r.follow(r.failover.RequestForbidden())
}

// requestTimedOut is the second.
func (r *registration) requestTimedOut() {
	if r.network.Heartbeat > 0 { // ND1021 E.2.9
		r.pathFailed(Failure{Kind: TimedOut})
		return
	}
	r.fail(Failure{Kind: TimedOut})
	r.reasons[r.binding.Proxy] = r.failure
	r.follow(r.failover.RequestTimedOut(time.Now(), r.binding.Proxy))
}

// routesChanged restarts if the link has gone or returned, or our address or
// gateway is new (ND1033 4.4.4, 4.4.5).
func (r *registration) routesChanged() {
	known := r.binding
	if !r.bound() {
		known = r.envelope.Path
	}
	if !known.Exists() {
		if r.awaiting == nil || r.failure.Kind == NoLink {
			r.restart()
		}
		return
	}
	now, err := r.core.PathTo(known.Proxy)
	if err != nil {
		r.fail(Failure{Kind: NoLink, Detail: err.Error()})
	}
	if now != known {
		r.restart()
	}
}

// reconfigured is ND1033 4.4.5. A change among the proxies that are not in use
// waits for the next refresh.
func (r *registration) reconfigured(c change) {
	literal, isLiteral := r.network.query().Literal()
	stillListed := isLiteral && slices.Contains(literal, r.binding.Proxy)
	sameEnd := !c.ourEnd && !c.service
	if !sameEnd {
		r.forsaken = ua.Envelope{}
	}
	switch {
	case c.domain || c.service || c.proxies && !stillListed:
		if sameEnd && r.settled() {
			r.forsaken = r.envelope
		}
		r.proxies, r.answered = nil, false
		r.restart()
		return
	case c.ourEnd || (c.proxies || c.resolvers) && !r.bound():
		r.restart()
	case c.expires && r.settled():
		r.refreshAfter(0)
	}
	if isLiteral {
		r.proxies = literal
	}
	if c.keepAlive {
		r.startKeepAlive()
	}
}
