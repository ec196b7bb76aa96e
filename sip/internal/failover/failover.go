// Package failover is ND1033 clause 4.4: which outbound proxy a line registers
// with next, and when. It has no clock or socket. Each method is an event, and
// returns the [Step] that must follow, so no path ends without a plan. It
// imports nothing of ngata.
package failover

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"
)

// The values of the standard.
const (
	silenceWait      = 5 * time.Minute  // 4.4.1, 4.4.2.1
	errorsAllowed    = 5                // 4.4.2.2.2
	initialErrorWait = 5 * time.Minute  // 4.4.2.2.2
	refreshErrorWait = 30 * time.Minute // 4.4.2.2.2
)

// The values that it leaves to us.
const (
	patience      = 32 * time.Second // 4.4.2.2.1: a longer Retry-After is spent at another proxy
	forbiddenWait = 5 * time.Minute  // 4.4.2.3.2
	firstRetry    = time.Second      // doubled after each error; also the shortest Retry-After
	longestWait   = 24 * time.Hour   // the longest Retry-After
	spread        = 30 * time.Second // keeps adapters that failed together from returning together
)

// A Step is the next REGISTER.
type Step struct {
	After time.Duration
	// Refresh means a re-registration with the same proxy. Otherwise it is an
	// initial registration: discover the proxies, then ask [Machine.Choose].
	Refresh bool
	// Unbind means that the line is unregistered from now.
	Unbind bool
}

// A Rejection is the final response that failed a REGISTER.
type Rejection struct {
	Status        int
	RetryAfter    time.Duration
	HasRetryAfter bool
}

// A Machine is one line's knowledge of its proxies.
type Machine struct {
	// SilenceWait, unless zero, replaces the wait period of a proxy that has not responded.
	SilenceWait time.Duration
	// LoneWait, unless zero, is the longest wait period that we impose ourselves
	// on a proxy while there is no other to try.
	LoneWait time.Duration

	random  *rand.Rand
	records map[netip.AddrPort]*record

	current    netip.AddrPort // of the latest REGISTER
	refreshing bool           // that REGISTER was a re-registration
	stay       bool           // the next one goes to the same proxy
}

type record struct {
	until   time.Time // the end of the Proxy Wait Period
	soonest time.Time // and its end if there is no other proxy to try

	errors         int  // consecutive
	beganOnRefresh bool // the first of them answered a re-registration
	forbidden      bool // the last of them was 403
	passedOver     bool // it has had its turn since the line last registered
}

// New returns a machine that will start with the primary proxy.
func New(random *rand.Rand) *Machine {
	return &Machine{random: random, records: map[netip.AddrPort]*record{}}
}

// Restart is any non-signalling event: it cancels all wait periods, and starts
// again from the primary (4.4, 4.4.4, 4.4.5).
func (m *Machine) Restart() Step {
	clear(m.records)
	m.stay = false
	return Step{Unbind: true}
}

// Choose picks the proxy for an initial registration, from a list in order of
// preference that is not empty. If all are quarantined, it says instead how
// long to wait before asking again.
func (m *Machine) Choose(now time.Time, proxies []netip.AddrPort) (proxy netip.AddrPort, wait time.Duration) {
	m.forgetAllBut(now, proxies)
	free := slices.DeleteFunc(slices.Clone(proxies), func(p netip.AddrPort) bool { return m.waiting(now, p) })
	if len(free) == 0 {
		next := slices.MinFunc(proxies, func(a, b netip.AddrPort) int { return m.records[a].soonest.Compare(m.records[b].soonest) })
		if wait = m.records[next].soonest.Sub(now); wait > 0 {
			return netip.AddrPort{}, wait + m.upTo(spread)
		}
		m.records[next].until, free = now, append(free, next)
	}
	if !m.stay || !slices.Contains(free, m.current) {
		m.current = m.nextInTurn(free)
	}
	m.refreshing = false
	return m.current, 0
}

// nextInTurn gives every proxy a turn before any has a second, so that a few
// failing ones cannot keep the line from a healthy one further down the list.
func (m *Machine) nextInTurn(free []netip.AddrPort) netip.AddrPort {
	for _, p := range free {
		if !m.record(p).passedOver {
			return p
		}
	}
	for _, r := range m.records {
		r.passedOver = false
	}
	return free[0]
}

// Registered is a successful REGISTER.
func (m *Machine) Registered() {
	for _, r := range m.records {
		*r = record{until: r.until, soonest: r.soonest}
	}
	m.stay = false
}

// RefreshDue returns to the primary, unless a call is in progress or the
// primary's wait period is still active (4.4.3).
func (m *Machine) RefreshDue(now time.Time, primary netip.AddrPort, inCall bool) Step {
	m.refreshing = m.current == primary || inCall || m.waiting(now, primary)
	return Step{Refresh: m.refreshing}
}

// TimedOut is Timer F on a REGISTER (4.4.2.1). bound is the proxy that the
// line is still registered with, if any.
func (m *Machine) TimedOut(now time.Time, bound netip.AddrPort) Step {
	m.quarantine(now, m.current, cmp.Or(m.SilenceWait, silenceWait), 0)
	return Step{Unbind: m.current == bound}
}

// Rejected is an error response to a REGISTER (4.4.2.2, 4.4.2.3).
func (m *Machine) Rejected(now time.Time, e Rejection, bound netip.AddrPort) Step {
	r := m.record(m.current)
	if r.errors++; r.errors == 1 {
		r.beganOnRefresh = m.refreshing
	}
	forbiddenTwice := r.forbidden && e.Status == 403
	r.forbidden = e.Status == 403
	step := Step{Unbind: r.forbidden && m.current == bound}

	var asked time.Duration
	if e.HasRetryAfter {
		asked = min(max(e.RetryAfter, firstRetry), longestWait)
	}
	switch {
	case forbiddenTwice: // 4.4.2.3.2
		m.quarantine(now, m.current, forbiddenWait, asked)
	case asked > patience, r.errors >= errorsAllowed && e.HasRetryAfter: // 4.4.2.2.1, 4.4.2.2.2
		m.quarantine(now, m.current, 0, asked)
	case r.errors >= errorsAllowed && r.beganOnRefresh: // 4.4.2.2.2
		m.quarantine(now, m.current, refreshErrorWait, 0)
	case r.errors >= errorsAllowed: // 4.4.2.2.2
		m.quarantine(now, m.current, initialErrorWait, 0)
	default:
		r.until, r.soonest = now.Add(asked), now.Add(asked)
		step.After = m.retry(r, e.Status, asked)
		m.refreshing = m.refreshing && !restores(e.Status)
		step.Refresh = m.refreshing
	}
	return step
}

// retry follows fewer than five errors, and returns the pause before the next attempt.
func (m *Machine) retry(r *record, status int, asked time.Duration) time.Duration {
	m.stay = status != 305 // 8.1: choose a different proxy, whatever Contact says
	r.passedOver = !m.stay
	switch {
	case asked > 0: // 4.4.2.2.1
		return asked
	case status == 403: // 4.4.2.3.1
		return 0
	case status == 305 && r.errors == 1:
		return 0
	}
	pause := firstRetry << (r.errors - 1)
	return pause + m.upTo(pause/4)
}

// restores reports whether a response to a re-registration calls for an
// initial registration (4.4.2.3.1; 8.1, by TS 24.229 5.1.1.4.1).
func restores(status int) bool { return slices.Contains([]int{305, 403, 408, 500, 504}, status) }

// PassOver gives up retrying the current proxy, and goes on to another.
func (m *Machine) PassOver() Step {
	m.record(m.current).passedOver, m.stay = true, false
	return Step{}
}

// Insist is an initial registration with a proxy that the caller has chosen,
// whatever its wait period.
func (m *Machine) Insist(proxy netip.AddrPort) {
	r := m.record(proxy)
	r.until, r.soonest = time.Time{}, time.Time{}
	m.current, m.refreshing, m.stay = proxy, false, false
}

// RequestForbidden is 403 to a request other than REGISTER (4.4.1).
func (m *Machine) RequestForbidden() Step {
	m.Registered() // back to the primary
	return Step{Unbind: true}
}

// RequestTimedOut is Timer B or F on a request other than REGISTER (4.4.1).
func (m *Machine) RequestTimedOut(now time.Time, proxy netip.AddrPort) Step {
	m.quarantine(now, proxy, cmp.Or(m.SilenceWait, silenceWait), 0)
	return Step{Unbind: true}
}

// Wait returns what is left of a proxy's wait period.
func (m *Machine) Wait(now time.Time, proxy netip.AddrPort) time.Duration {
	if !m.waiting(now, proxy) {
		return 0
	}
	return m.records[proxy].until.Sub(now)
}

func (m *Machine) waiting(now time.Time, proxy netip.AddrPort) bool {
	r := m.records[proxy]
	return r != nil && now.Before(r.until)
}

// quarantine begins a wait period: ours, or the one that the proxy has asked for.
func (m *Machine) quarantine(now time.Time, proxy netip.AddrPort, ours, asked time.Duration) {
	least := min(ours, cmp.Or(m.LoneWait, ours))
	m.records[proxy] = &record{until: now.Add(max(ours, asked)), soonest: now.Add(max(least, asked)), passedOver: true}
	m.stay = false
}

func (m *Machine) record(proxy netip.AddrPort) *record {
	if m.records[proxy] == nil {
		m.records[proxy] = &record{}
	}
	return m.records[proxy]
}

// forgetAllBut drops proxies that DNS no longer gives, once their wait is over.
func (m *Machine) forgetAllBut(now time.Time, proxies []netip.AddrPort) {
	for p := range m.records {
		if !m.waiting(now, p) && !slices.Contains(proxies, p) {
			delete(m.records, p)
		}
	}
}

func (m *Machine) upTo(d time.Duration) time.Duration {
	return time.Duration(m.random.Int64N(int64(d)))
}
