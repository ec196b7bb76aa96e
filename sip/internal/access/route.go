package access

import "github.com/nga-t/ngata/sip/internal/ua"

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
