package access

import (
	"net/netip"
	"strconv"
	"time"

	"github.com/nga-t/ngata/internal/host"
)

// LineStatus is the state of a line's registration, as package sip reports it.
type LineStatus struct {
	Registered bool
	Proxy      netip.AddrPort
	Route      host.Route
	Expires    time.Duration
	Next       time.Duration
	Proxies    []ProxyStatus
	Public     netip.AddrPort
	KeepAlive  time.Duration
	Failure    Failure
}

// ProxyStatus is that of one of its proxies.
type ProxyStatus struct {
	Address    netip.AddrPort
	Quarantine time.Duration
	Why        Failure
}

// A Failure is why a line could not register. The zero value is none.
type Failure struct {
	Kind        FailureKind
	Status      int    // the response, if there was one
	Detail      string // the system's own words, for NoLink, NoDNS and BadCertificate
	Explanation string // the provider's, quoted and escaped
}

// A FailureKind is a class of [Failure] with a mend of its own.
type FailureKind uint8

// The kinds of failure.
const (
	NoFailure      FailureKind = iota
	NoLink                     // no link, address or route
	NoDNS                      // no proxy could be resolved
	TimedOut                   // the proxy did not respond
	BadCredentials             // our digest was challenged again, or the registrar's was wrong
	Forbidden                  // 403
	Refused                    // any other response
	NotListed                  // the line's group is registered without it (ND1620 9.7)
	BadCertificate             // the proxy's, for TLS
)

func (f Failure) String() string {
	text := [...]string{
		"none", "no link", "DNS failed", "no response", "credentials not accepted", "forbidden", "refused", "not in its group's P-Associated-URI",
		"bad certificate",
	}[f.Kind]
	if f.Status != 0 {
		text += " (" + strconv.Itoa(f.Status) + ")"
	}
	if f.Detail != "" {
		text += ": " + f.Detail
	}
	if f.Explanation != "" {
		text += ": " + f.Explanation
	}
	return text
}

// Status returns the state of the line's registration.
func (l *Line) Status() LineStatus {
	r, now := l.registration, time.Now()
	s := LineStatus{Registered: r.serves(l), Failure: r.failure}
	if r.bound() && !s.Registered {
		s.Failure = Failure{Kind: NotListed}
	}
	if r.bound() {
		s.Proxy, s.Route, s.Expires = r.binding.Proxy, r.binding.Route, r.expiresAt.Sub(now)
	} else if s.Route = r.envelope.Path.Route; r.exchange != nil {
		s.Proxy = r.envelope.Path.Proxy
	}
	if seen := r.core.Seen(r.binding); seen != r.binding.Local {
		s.Public = seen
	}
	s.KeepAlive = r.network.keepAlivePeriod(r.binding)
	if r.next.Running() {
		s.Next = max(r.nextAt.Sub(now), 0)
	}
	for _, proxy := range r.proxies {
		p := ProxyStatus{Address: proxy, Quarantine: r.failover.Wait(now, proxy)}
		if p.Quarantine > 0 {
			p.Why = r.reasons[proxy]
		}
		s.Proxies = append(s.Proxies, p)
	}
	return s
}
