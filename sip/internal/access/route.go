package access

import (
	"slices"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A grant is what an IMS registrar's 200 says besides the time.
type grant struct {
	serviceRoute []string      // RFC 3608
	associated   []message.URI // the identities now registered, the default first (RFC 3455 4.1)
}

func grantIn(res *message.Message, p ua.Path) grant {
	// A registrar echoes our own Path at the head of the route (ND1620 annex A).
	g := grant{serviceRoute: slices.DeleteFunc(res.List("Service-Route"), func(hop string) bool {
		a, err := message.ParseAddress(hop)
		return err == nil && ua.Names(a.URI, p.Local)
	})}
	for _, a := range res.Addresses("P-Associated-URI") {
		if a.URI.Supported() {
			g.associated = append(g.associated, a.URI)
		}
	}
	return g
}

// A Preload is what the Route of a request outside any dialog is made of.
type Preload uint8

// The preloaded routes.
const (
	ProxyAlone Preload = iota
	ProxyThenServiceRoute
	ServiceRouteAlone
)

// routesBy returns the Route of a request outside any dialog. A Service-Route
// holds only for the path that it was learnt by.
func (r *registration) routesBy(p ua.Path) []string {
	proxy := p.LooseRoute(p.Proxy)
	if r.network.Preload == ProxyAlone || p != r.binding || len(r.grant.serviceRoute) == 0 {
		return []string{proxy}
	}
	if r.network.Preload == ServiceRouteAlone {
		return r.grant.serviceRoute
	}
	return append([]string{proxy}, r.grant.serviceRoute...)
}

// defaultIdentity is the first that the registrar has associated with the
// line, or else the configured one (1 TR 126 5.3.1.5.2).
func (l *Line) defaultIdentity() string {
	if r := l.registration; r.bound() && l.registers() && len(r.grant.associated) > 0 {
		return "<" + r.grant.associated[0].Text + ">"
	}
	return l.user.Identity()
}
