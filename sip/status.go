package sip

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/access"
)

// LineStatus is the state of a line's registration.
type LineStatus struct {
	Registered bool
	Proxy      netip.AddrPort // registered with, or else being tried; invalid if neither
	Route      host.Route     // to Proxy
	Expires    time.Duration  // what is left of the binding
	Next       time.Duration  // until the next refresh or retry; zero while one is under way
	Proxies    []ProxyStatus  // in order of preference
	Public     netip.AddrPort // where the network sees us, if that is not our own address
	KeepAlive  time.Duration  // between keep-alives; zero if none are sent
	Failure    Failure        // the last one since the line registered
}

// ProxyStatus is the state of one outbound proxy, as one line sees it.
type ProxyStatus struct {
	Address    netip.AddrPort
	Quarantine time.Duration // what is left of its wait period (ND1033 4.4)
	Why        Failure       // what began the wait period
}

// A Failure is why a line could not register. The zero value is none.
type Failure struct {
	Kind   FailureKind
	Status int    // the response, if there was one
	Detail string // the system's own words, for NoLink, NoDNS and BadCertificate

	Explanation string // the provider's own words, quoted and escaped
}

// A FailureKind is a class of [Failure] with a mend of its own.
type FailureKind uint8

// The kinds of failure.
const (
	NoFailure      = FailureKind(access.NoFailure)
	NoLink         = FailureKind(access.NoLink)         // no link, address or route
	NoDNS          = FailureKind(access.NoDNS)          // no proxy could be resolved
	TimedOut       = FailureKind(access.TimedOut)       // the proxy did not respond
	BadCredentials = FailureKind(access.BadCredentials) // our digest was challenged again, or the registrar's was wrong
	Forbidden      = FailureKind(access.Forbidden)      // 403
	Refused        = FailureKind(access.Refused)        // any other response
	NotListed      = FailureKind(access.NotListed)      // the line's group is registered without it (ND1620 9.7)
	BadCertificate = FailureKind(access.BadCertificate) // the proxy's, for TLS
)

func (f Failure) String() string {
	return access.Failure{Kind: access.FailureKind(f.Kind), Status: f.Status, Detail: f.Detail, Explanation: f.Explanation}.String()
}

func failureOf(f access.Failure) Failure {
	return Failure{Kind: FailureKind(f.Kind), Status: f.Status, Detail: f.Detail, Explanation: f.Explanation}
}

// Status returns the state of the line's registration.
func (l *Line) Status() LineStatus {
	a := l.access.Status()
	s := LineStatus{
		Registered: a.Registered, Proxy: a.Proxy, Route: a.Route, Expires: a.Expires, Next: a.Next,
		Public: a.Public, KeepAlive: a.KeepAlive, Failure: failureOf(a.Failure),
	}
	for _, p := range a.Proxies {
		s.Proxies = append(s.Proxies, ProxyStatus{Address: p.Address, Quarantine: p.Quarantine, Why: failureOf(p.Why)})
	}
	return s
}

type (
	// A Survey is what DNS and the proxies have just said.
	Survey = access.Survey
	// A ProxyAnswer is one proxy's part of a [Survey].
	ProxyAnswer = access.ProxyAnswer
)

// Survey asks DNS and every proxy how they are, and within five seconds calls
// done. It disturbs no registration, quarantine or call.
func (a *Agent) Survey(done func(Survey)) { a.network.Survey(done) }

// Counters are totals since [Start].
type Counters struct {
	Received, Sent uint64 // messages
	Foreign        uint64 // dropped unread: not from a proxy
	Malformed      uint64 // dropped or refused: oversized, or not SIP
	Shed           uint64 // dropped or refused: past a limit on rate or number

	Registrations        uint64 // successful, refreshes included
	RegistrationFailures uint64
	Failovers            uint64 // registrations with another proxy than the one tried before
	CallsIn, CallsOut    uint64

	Calls, Dialogs, Transactions int // not totals, but how many there are now
}

// Counters returns the totals so far.
func (a *Agent) Counters() Counters {
	t, r, calls := a.core.Transport.Counts(), a.network.Counts, a.board.Counts
	c := Counters{
		Received: t.Received, Sent: t.Sent, Foreign: t.Foreign + a.foreign, Malformed: t.Malformed + a.core.Malformed, Shed: t.Shed + a.shed,
		Registrations: r.Registrations, RegistrationFailures: r.RegistrationFailures, Failovers: r.Failovers,
		CallsIn: calls.CallsIn, CallsOut: calls.CallsOut,
		Dialogs: a.board.Dialogs(), Transactions: a.core.Transactions.Len(),
	}
	for _, l := range a.lines {
		c.Calls += l.calls.Calls()
	}
	return c
}
