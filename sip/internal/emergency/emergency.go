// Package emergency decides how an emergency call is pursued. The call is a
// goal and not one INVITE: until it is answered or hung up there is always a
// next step, and no event makes the machine give up. It has no clock or socket,
// and imports nothing of ngata.
//
// Each proxy is in one of four states:
//
//	idle ──Dial──▶ silent ──a response──▶ trying ──ringing or early media──▶ ringing
//	  ▲───────────────┴──────────────────────┴─────────────────────────────────┘
//	     a refusal, a time-out, its death, or a change in the way to it
package emergency

import (
	"net/netip"
	"slices"
	"time"
)

// Tick is how often [Machine.Next] must be asked, if T1 is no shorter.
const Tick = 500 * time.Millisecond

// How many ticks a proxy has to itself, before the next is tried beside it.
// Nobody should wait out Timer B to reach 999.
const silentPatience, tryingPatience = 8, 20

// registerTime is what one registration has before another may take its place.
const registerTime = 8 * time.Second

// A Way is a proxy that there is a route to, and our end of it.
type Way struct {
	Proxy, Local netip.AddrPort
	Remapped     bool // a NAT has moved us since the latest INVITE by it was last responded to
}

// A Step is something to do at a proxy.
type Step struct {
	Do    Action
	Proxy netip.AddrPort
}

// An Action is a kind of [Step].
type Action uint8

// The actions.
const (
	Wait     Action = iota // for the next event or tick
	Dial                   // a new INVITE; any before it are left to finish
	Repeat                 // the latest INVITE, which a live proxy answers and a restarted one takes up
	Ask                    // OPTIONS, for a proxy that does not answer a repeat
	Register               // there and now, whatever its wait period
)

// A Machine pursues one call.
type Machine struct {
	tick  time.Duration
	leads []*lead // in order of preference

	registering   need // why a registration is in hand
	registerUntil time.Time
}

// New returns a machine that has tried nothing.
func New(t1 time.Duration) *Machine { return &Machine{tick: min(t1, Tick)} }

// Tick is how often Next must be asked.
func (m *Machine) Tick() time.Duration { return m.tick }

// SetWays gives the ways that exist now, best first. An INVITE whose way has
// gone or changed is no longer counted on, since its answer may never reach us.
func (m *Machine) SetWays(ways []Way) {
	leads := make([]*lead, len(ways))
	for i, w := range ways {
		if leads[i] = m.lead(w.Proxy); leads[i] == nil || leads[i].cutOffBy(w) {
			leads[i] = &lead{}
		}
		leads[i].Way = w
	}
	m.leads = leads
}

// Heard is a provisional response to a proxy's latest INVITE. A proxy that has
// restarted answers a repeat with 100, however far the call had got.
func (m *Machine) Heard(now time.Time, proxy netip.AddrPort, status int) {
	l := m.lead(proxy)
	if l == nil || l.state == idle {
		return
	}
	l.state, l.repeat, l.alive, l.asked = max(l.state, trying), now.Add(repeatAfter), now, false
	if l.state == ringing && status/10 == 18 {
		l.hopeful = now
	}
}

// Alive is any response to a proxy's OPTIONS.
func (m *Machine) Alive(now time.Time, proxy netip.AddrPort) {
	if l := m.lead(proxy); l != nil {
		l.alive, l.asked = now, false
	}
}

// Through is ringing or early media by a proxy, for which every other INVITE has
// been cancelled.
func (m *Machine) Through(now time.Time, proxy netip.AddrPort) {
	if l := m.alone(proxy); l != nil && l.state != ringing {
		l.state, l.rung, l.hopeful = ringing, now, now
		m.Heard(now, proxy, 180)
	}
}

// Redirected is a new INVITE that follows a proxy's 3xx. Every other has been cancelled.
func (m *Machine) Redirected(now time.Time, proxy netip.AddrPort) {
	if l := m.alone(proxy); l != nil {
		l.dial(now)
	}
}

// alone leaves one proxy with the call, and returns its lead.
func (m *Machine) alone(proxy netip.AddrPort) *lead {
	for _, l := range m.leads {
		if l.Proxy != proxy && l.state != idle {
			l.noteSilence()
			l.state, l.overtaken = idle, true
		}
	}
	return m.lead(proxy)
}

// Sound says that early media is coming, as it does from a queue, whose place
// is not to be given up however long the wait.
func (m *Machine) Sound(now time.Time) {
	for _, l := range m.leads {
		if l.state == ringing {
			l.rung = now
		}
	}
}

// Failed is the final response to a proxy's latest INVITE, or with status zero
// a time-out, an ICMP error or a connection that could not be made.
func (m *Machine) Failed(now time.Time, proxy netip.AddrPort, status int) {
	l := m.lead(proxy)
	if l == nil || l.state == idle {
		return
	}
	l.giveUp(now)
	if status == 401 || status == 403 || status == 407 {
		l.need = told
	}
}

// Registered is a successful REGISTER with a proxy.
func (m *Machine) Registered(now time.Time, proxy netip.AddrPort) {
	m.registering = none
	l := m.lead(proxy)
	if l == nil {
		return
	}
	l.need, l.suspect, l.fresh, l.due = none, false, l.state == idle, now
	if l.state == silent {
		l.repeat = now
	}
	if l.failures > 1 { // one that takes every REGISTER and refuses every INVITE must not set us spinning
		l.due = l.dialled.Add(firstPause)
	}
}

// Ringing reports whether the call is through to something that can be heard.
func (m *Machine) Ringing() bool {
	return slices.ContainsFunc(m.leads, func(l *lead) bool { return l.state == ringing })
}

// RingingAt is Ringing, by one proxy.
func (m *Machine) RingingAt(proxy netip.AddrPort) bool {
	l := m.lead(proxy)
	return l != nil && l.state == ringing
}

// Next returns what to do now. It is asked until it says to wait.
func (m *Machine) Next(now time.Time) Step {
	for _, l := range m.leads {
		if action := l.review(now); action != Wait {
			return Step{action, l.Proxy}
		}
	}
	if m.Ringing() {
		return Step{}
	}
	if l := m.toRegisterWith(now); l != nil {
		m.registering, m.registerUntil, l.need = l.need, now.Add(registerTime), none
		return Step{Register, l.Proxy}
	}
	if l := m.toDial(now); l != nil {
		l.dial(now)
		return Step{Dial, l.Proxy}
	}
	return Step{}
}

// toRegisterWith lets one registration finish before the next begins, or two
// proxies that both ask for one would keep each other's from ever succeeding.
func (m *Machine) toRegisterWith(now time.Time) (next *lead) {
	floor := none
	if now.Before(m.registerUntil) {
		floor = m.registering
	}
	for _, l := range m.leads {
		if l.need > floor && (next == nil || l.need > next.need || l.need == next.need && l.registered.Before(next.registered)) {
			next = l
		}
	}
	if next != nil {
		next.registered = now
	}
	return next
}

// toDial returns a proxy that has just registered the line, or else, once the
// others have had their time, the one that has waited longest for a turn.
func (m *Machine) toDial(now time.Time) (next *lead) {
	patient := slices.ContainsFunc(m.leads, func(l *lead) bool {
		waited := now.Sub(l.dialled)
		return l.state == silent && waited < silentPatience*m.tick || l.state == trying && (waited < tryingPatience*m.tick || l.overtaken)
	})
	for _, l := range m.leads {
		switch {
		case l.state != idle || now.Before(l.due):
		case l.fresh:
			return l
		case !patient && (next == nil || l.dialled.Before(next.dialled)):
			next = l
		}
	}
	return next
}

func (m *Machine) lead(proxy netip.AddrPort) *lead {
	if i := slices.IndexFunc(m.leads, func(l *lead) bool { return l.Proxy == proxy }); i >= 0 {
		return m.leads[i]
	}
	return nil
}
