package access

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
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
	return signallingPath{r.binding.Hop(), routeIdentity(r.grant.serviceRoute)}
}

// A heartbeat checks one path with OPTIONS, for all the registrations on it.
// It ends by itself when there are none.
type heartbeat struct {
	network *Network
	path    signallingPath
	timer   *loop.Timer
	status  int // of the last response
}

func (r *registration) startHeartbeat() {
	n, p := r.network, r.signallingPath()
	if n.Heartbeat > 0 && n.heartbeats[p] == nil {
		h := &heartbeat{network: n, path: p}
		n.heartbeats[p], h.timer = h, n.core.Loop.After(n.Heartbeat, h.beat)
	}
}

func (h *heartbeat) beat() {
	n := h.network
	var users []tenure
	for _, r := range n.registrations {
		if r.bound() && r.signallingPath() == h.path {
			users = append(users, r.tenure())
		}
	}
	if len(users) == 0 || n.Heartbeat == 0 {
		delete(n.heartbeats, h.path)
		return
	}
	h.timer = n.core.Loop.After(n.Heartbeat, h.beat)
	users[0].registration.ask(func(res *message.Message) { h.answered(res, users) })
}

func (h *heartbeat) answered(res *message.Message, users []tenure) {
	switch {
	case showsFailedPath(res):
		for _, t := range users {
			if t.lasts() && t.registration.signallingPath() == h.path {
				t.registration.pathFailed(failureOf(res))
			}
		}
	case !res.Success() && res.Status != h.status: // the clause's alarm
		h.network.core.Log.Warn("heartbeat refused", "proxy", h.path.first.Address, "status", res.Status)
		for _, t := range users {
			for _, l := range t.registration.members {
				l.listener.HeartbeatRefused(h.path.first.Address, res.Status)
			}
		}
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
// to connect until they time out, as they would go on over UDP. A bad
// certificate is not worth trying again.
func (r *registration) unconnectable(hop message.Hop, why error) {
	f := Failure{Kind: TimedOut, Detail: why.Error()}
	fault, untrusted := errors.AsType[*certificate.Fault](why)
	if untrusted {
		f = Failure{Kind: BadCertificate, Detail: fault.Error()}
	}
	switch {
	case r.stopped:
	case untrusted && r.exchange != nil && r.envelope.Path.Hop() == hop:
		r.failed(message.NewResponse(message.Register, 0), f)
	case r.network.Heartbeat == 0:
	case r.binding.Hop() == hop:
		r.pathFailed(f)
	case r.exchange != nil && r.envelope.Path.Hop() == hop:
		r.failed(message.NewResponse(message.Register, 0), f)
	}
}
