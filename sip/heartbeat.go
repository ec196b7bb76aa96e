package sip

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A signallingPath tells apart the ways to the call servers that
// registrations have been given (ND1620 10.4).
type signallingPath struct {
	first message.Hop
	route string
}

// pathReference finds the last seven labels of a hidden hop's tokenized-by:
// the PathReference, and the domain that it is unique in (ND1620 10.6).
var pathReference = regexp.MustCompile(`(?i);\s*tokenized-by\s*=\s*(?:[^@;>]*@)?(?:[\w-]+\.)*?((?:[\w-]+\.){6}[\w-]+)\s*(?:[;>]|$)`)

// routeIdentity is the same for two Service-Routes just if they are the same path.
func routeIdentity(serviceRoute []string) string {
	hops := slices.Clone(serviceRoute)
	for i, hop := range hops {
		if m := pathReference.FindStringSubmatch(hop); m != nil {
			hops[i] = m[1] // the rest differs with each encryption
		} else if a, err := message.ParseAddress(hop); err == nil {
			hops[i] = a.URI.Text
		}
	}
	return strings.Join(hops, ",")
}

func (r *registration) signallingPath() signallingPath {
	return signallingPath{r.binding.hop(), routeIdentity(r.standing.serviceRoute)}
}

// A heartbeat checks one path with OPTIONS, for all the registrations on it.
// It ends by itself when there are none.
type heartbeat struct {
	agent  *Agent
	path   signallingPath
	timer  *loop.Timer
	status int // of the last response
}

func (r *registration) startHeartbeat() {
	a, p := r.agent, r.signallingPath()
	if a.dialect.heartbeat > 0 && a.heartbeats[p] == nil {
		h := &heartbeat{agent: a, path: p}
		a.heartbeats[p], h.timer = h, a.loop.After(a.dialect.heartbeat, h.beat)
	}
}

func (h *heartbeat) beat() {
	a := h.agent
	var users []tenure
	for r := range a.registrations {
		if r.bound() && r.signallingPath() == h.path {
			users = append(users, r.tenure())
		}
	}
	if len(users) == 0 || a.dialect.heartbeat == 0 {
		delete(a.heartbeats, h.path)
		return
	}
	h.timer = a.loop.After(a.dialect.heartbeat, h.beat)
	r, server := users[0].registration, "sip:"+a.config.Domain
	e := r.line.newEnvelope(r.binding, server, "<"+server+">")
	e.send(request{method: message.Options}, func(res *message.Message) {
		if !res.Provisional() {
			h.answered(res, users)
		}
	})
}

func (h *heartbeat) answered(res *message.Message, users []tenure) {
	switch {
	case showsFailedPath(res):
		for _, t := range users {
			if t.lasts() && t.registration.signallingPath() == h.path {
				t.registration.pathFailed(failureOf(res.Status))
			}
		}
	case !res.Success() && res.Status != h.status: // the clause's alarm
		h.agent.log.Warn("heartbeat refused", "proxy", h.path.first.Address, "status", res.Status)
	}
	h.status = res.Status
}

// showsFailedPath is ND1620 10.4 b to d.
func showsFailedPath(res *message.Message) bool {
	return slices.Contains([]int{0, 408, 500, 502, 606}, res.Status) || res.Status == 503 && res.Get("Retry-After") == ""
}

// pathFailed registers again at once, with every proxy in order, the failed
// one included (ND1620 9.3, 10.4).
func (r *registration) pathFailed(f Failure) {
	r.fail(f)
	r.follow(r.failover.Restart())
}

// unconnectable is ND1620 10.4 a. Without a heartbeat, requests go on trying
// to connect until they time out, as they would go on over UDP.
func (r *registration) unconnectable(hop message.Hop, why error) {
	f := Failure{Kind: TimedOut, Detail: why.Error()}
	switch {
	case r.stopped || r.agent.dialect.heartbeat == 0:
	case r.binding.hop() == hop:
		r.pathFailed(f)
	case r.exchange != nil && r.envelope.path.hop() == hop:
		r.failed(message.NewResponse(message.Register, 0), f)
	}
}
