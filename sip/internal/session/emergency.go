package session

import (
	"slices"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// emergencyPatience is how many times T1 a proxy may stay silent before the
// next is tried beside it. Nobody should wait out Timer B to reach 999.
// After a bare 100 it has tryingPatience times T1 more.
const emergencyPatience, tryingPatience = 8, 12

// An emergency works through every proxy, whatever the line's registration
// and their wait periods, until one carries the call. A nil one does nothing.
type emergency struct {
	out    *outgoing
	ways   []ua.Way // still to try
	hedge  *loop.Timer
	lookup func() // cancels the one in progress
}

func (o *outgoing) dialEmergency() {
	e := &emergency{out: o}
	o.emergency = e
	if access := o.call.line.access; len(access.Ways()) == 0 {
		e.lookup = access.Discover(e.start)
	} else {
		e.start()
	}
}

func (e *emergency) start() {
	if e.ways = e.out.call.line.access.Ways(); !e.tryNext() {
		e.out.call.end(Unreachable, 0)
	}
}

func (e *emergency) tryNext() bool {
	e.hedge.Stop()
	if len(e.ways) == 0 {
		return false
	}
	l := e.out.call.line
	w := e.ways[0]
	if now, err := l.core.PathTo(w.Proxy); err == nil { // our address may have changed
		w.Path = now
	}
	a := e.out.invite(w, e.out.envelopeBy(w))
	e.ways = e.ways[1:]
	e.hedge = l.core.Loop.After(emergencyPatience*l.core.T1(), func() {
		if a.exchange.Heard() {
			e.hedge = l.core.Loop.After(tryingPatience*l.core.T1(), func() { e.tryNext() })
		} else {
			e.tryNext()
		}
	})
	return true
}

// carriesOn reports whether the call lives on after an INVITE has failed. It
// tries the next proxy if the fault may lie with this one.
func (e *emergency) carriesOn(res *message.Message) bool {
	if e == nil {
		return false
	}
	proxysFault := res.Status/100 == 5 || slices.Contains([]int{0, 305, 401, 403, 407, 408}, res.Status)
	return proxysFault && e.tryNext() || len(e.out.attempts) > 0
}

// putBack keeps a proxy that was given up for another, which may yet fail.
func (e *emergency) putBack(w ua.Way) {
	if e != nil {
		e.ways = append(e.ways, w)
	}
}

// relocate calls again if our address has changed, since the answer would go
// to the old one. An INVITE that is pending is left until another gets through.
func (e *emergency) relocate() {
	if e == nil || e.out.latest == nil {
		return
	}
	was, l := e.out.latest.exchange.Path, e.out.call.line
	if now, err := l.core.PathTo(was.Proxy); err == nil && now.MovedFrom(was) {
		e.start()
	}
}

// stop starts no more INVITEs until one fails.
func (e *emergency) stop() {
	if e == nil {
		return
	}
	e.hedge.Stop()
	if e.lookup != nil {
		e.lookup()
	}
}
