package session

import (
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/emergency"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// stalledAfter is how long an emergency call may get through nowhere before the
// caller is told that it is in difficulty.
const stalledAfter = 30 * time.Second

// doubtAfter is how long the known proxies may fail before DNS is asked for others.
const doubtAfter = 4 * time.Second

// A pursuit carries out what package emergency decides, until the call is
// answered or hung up. A nil one, which an ordinary call has, does nothing.
type pursuit struct {
	out     *outgoing
	machine *emergency.Machine
	ways    []ua.Way
	latest  map[netip.AddrPort]*attempt // at each proxy
	asking  *ua.Exchange                // the latest OPTIONS
	tick    *loop.Timer
	doubted time.Time // when DNS was last asked
	hopeful time.Time // when it began, or last rang
}

func (o *outgoing) pursue() {
	o.pursuit = &pursuit{out: o, machine: emergency.New(o.call.core.T1()), latest: map[netip.AddrPort]*attempt{}, hopeful: time.Now()}
	o.pursuit.advance()
	o.listen()
}

// advance takes every step that is due.
func (p *pursuit) advance() {
	if p == nil || p.out.call.state != calling {
		return
	}
	c, now := p.out.call, time.Now()
	p.survey()
	for step := p.machine.Next(now); step.Do != emergency.Wait; step = p.machine.Next(now) {
		way := p.ways[slices.IndexFunc(p.ways, func(w ua.Way) bool { return w.Proxy == step.Proxy })]
		switch step.Do {
		case emergency.Dial:
			p.dial(way)
		case emergency.Repeat:
			p.latest[way.Proxy].exchange.Repeat()
		case emergency.Ask:
			p.ask(way)
		case emergency.Register:
			c.line.access.Insist(way.Path)
		default:
		}
	}
	if p.machine.Ringing() {
		p.hopeful = now
	} else if (len(p.ways) == 0 || now.Sub(p.hopeful) >= doubtAfter) && now.Sub(p.doubted) >= doubtAfter {
		p.doubted = now
		c.line.access.Rediscover()
	}
	p.tick.Stop()
	p.tick = c.core.Loop.After(p.machine.Tick(), p.advance)
}

// survey tells the machine which ways there are now.
func (p *pursuit) survey() {
	before := p.ways
	p.ways = p.out.call.line.access.Ways()
	for _, w := range before {
		if listed := slices.ContainsFunc(p.ways, func(now ua.Way) bool { return now.Proxy == w.Proxy }); !listed && p.ringsBy(w) {
			w.Standing = ua.Free
			p.ways = append(p.ways, w)
		}
	}
	ways := make([]emergency.Way, len(p.ways))
	for i, w := range p.ways {
		a := p.latest[w.Proxy]
		ways[i] = emergency.Way{Proxy: w.Proxy, Local: w.Local, Remapped: a != nil && a.exchange.Remapped()}
	}
	p.machine.SetWays(ways)
}

// ringsBy reports whether the call is ringing by a way that still works. New
// settings or DNS may take its proxy off the list, but a second INVITE would
// cost the caller their place in the queue.
func (p *pursuit) ringsBy(w ua.Way) bool {
	now, err := p.out.call.core.PathTo(w.Proxy)
	return err == nil && now.Local == w.Local && p.machine.RingingAt(w.Proxy)
}

// dial leaves the proxy's last INVITE pending, as it may yet get through, but
// none before that.
func (p *pursuit) dial(w ua.Way) {
	o := p.out
	o.abandon(func(a *attempt) bool { return a.way.Proxy == w.Proxy && a != p.latest[w.Proxy] })
	o.redirects, o.contacts, o.interval.lengthened = 0, nil, 0
	o.invite(w, o.envelopeBy(w))
}

// sent takes each INVITE, those that follow a 3xx or a 422 included.
func (p *pursuit) sent(a *attempt) {
	if p == nil {
		return
	}
	if before := p.latest[a.way.Proxy]; before != nil {
		before.exchange.Hush() // or a proxy that came back would get every INVITE that it had missed
	}
	p.latest[a.way.Proxy] = a
	if a.way.Standing != ua.Registered { // its 403 says nothing of the binding
		a.exchange.Watch = nil
	}
}

// ask sends OPTIONS, to which any response shows that the proxy is alive.
func (p *pursuit) ask(w ua.Way) {
	e := p.out.call.line.user.EnvelopeToDomain(w.Path, w.Routes)
	p.asking.Drop()
	p.asking = e.Send(ua.Request{Method: message.Options}, func(res *message.Message) {
		if res.Status != 0 {
			p.machine.Alive(time.Now(), w.Proxy)
		}
	})
}

// heard takes a provisional response.
func (p *pursuit) heard(a *attempt, status int) {
	if p != nil && p.latest[a.way.Proxy] == a {
		p.machine.Heard(time.Now(), a.way.Proxy, status)
	}
}

// through gives the call to an INVITE that is ringing or has early media.
func (p *pursuit) through(a *attempt) {
	p.out.abandon(func(other *attempt) bool { return other != a })
	p.latest[a.way.Proxy] = a
	p.machine.Through(time.Now(), a.way.Proxy)
}

func (p *pursuit) redirected(a *attempt) {
	if p != nil {
		p.machine.Redirected(time.Now(), a.way.Proxy)
	}
}

// failed takes a refusal, or with status zero the lack of any response.
func (p *pursuit) failed(a *attempt, status int) {
	if p.latest[a.way.Proxy] == a {
		p.out.call.line.user.Log().Warn("emergency call not carried; still trying", "proxy", a.way.Proxy, "status", status)
		p.machine.Failed(time.Now(), a.way.Proxy, status)
		p.advance()
	}
}

// unreachable takes the system's word that nothing listens at a proxy.
func (p *pursuit) unreachable(proxy netip.AddrPort) {
	if p == nil {
		return
	}
	if a := p.latest[proxy]; slices.Contains(p.out.attempts, a) {
		a.exchange.Hush()
		p.out.abandon(func(other *attempt) bool { return other == a })
		p.failed(a, 0)
	}
}

func (p *pursuit) registered(proxy netip.AddrPort) {
	if p != nil {
		p.survey()
		p.machine.Registered(time.Now(), proxy)
		p.advance()
	}
}

func (p *pursuit) sound() {
	if p != nil {
		p.machine.Sound(time.Now())
	}
}

func (p *pursuit) stalled() bool {
	return p != nil && !p.machine.Ringing() && time.Since(p.hopeful) >= stalledAfter
}

func (p *pursuit) stop() {
	if p != nil {
		p.tick.Stop()
		p.asking.Drop()
	}
}
