package ua

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A Path leads into the network. The zero value is none.
type Path struct {
	Proxy netip.AddrPort
	Local netip.AddrPort // for Via and Contact
	Route host.Route
	TCP   bool
	TLS   bool // over that
}

// A Way is a path, and how a line stands on it.
type Way struct {
	Path
	Standing Standing
	Routes   []string // the Route of a request outside any dialog
	Identity string   // the line's default public identity, in angle brackets
}

// A Standing is what a line's registration has to say of a path.
type Standing uint8

// The standings, best first.
const (
	Registered Standing = iota
	Free
	Quarantined // in its Proxy Wait Period (ND1033 4.4)
)

// Exists reports whether p is a path.
func (p Path) Exists() bool { return p.Proxy.IsValid() }

// Hop is where a message on the path is sent.
func (p Path) Hop() message.Hop { return message.Hop{Address: p.Proxy, TCP: p.TCP} }

// MovedFrom reports whether our end of the path is new.
func (p Path) MovedFrom(was Path) bool {
	return p.Local != was.Local || p.transport() != was.transport()
}

func (p Path) transport() string {
	switch {
	case p.TLS:
		return "TLS"
	case p.TCP:
		return "TCP"
	}
	return "UDP"
}

// via is the Via of a request. Over TCP it asks for requests to come back by
// the same connection (RFC 5923).
func (p Path) via(branch string) string {
	if p.TCP {
		return "SIP/2.0/" + p.transport() + " " + p.Local.String() + ";branch=" + branch + ";rport;alias"
	}
	return "SIP/2.0/UDP " + p.Local.String() + ";branch=" + branch + ";rport"
}

// hostPart names either end of the path in a URI.
func (p Path) hostPart(end netip.AddrPort) string {
	if p.TCP {
		return end.String() + ";transport=" + strings.ToLower(p.transport())
	}
	return end.String()
}

// LooseRoute names either end in Route or Path.
func (p Path) LooseRoute(end netip.AddrPort) string { return "<sip:" + p.hostPart(end) + ";lr>" }

// Names reports whether a URI has this address and port.
func Names(u message.URI, end netip.AddrPort) bool {
	address, _ := netip.ParseAddr(u.Host)
	return address == end.Addr() && (cmp.Or(u.Port, message.DefaultPort) == int(end.Port()) || u.Port == 0 && end.Port() == message.DefaultTLSPort)
}

// PathTo fails while there is no link, address or route.
func (c *Core) PathTo(proxy netip.AddrPort) (Path, error) {
	route, err := c.Host.Route(c.Interface, proxy.Addr())
	if err != nil {
		return Path{}, err
	}
	if !c.Listen.IsUnspecified() {
		if c.Listen.Is4() != proxy.Addr().Is4() {
			return Path{}, fmt.Errorf("%s cannot be reached from %s", proxy.Addr(), c.Listen)
		}
		route.Address = c.Listen
	}
	c.Address.Store(&route.Address)
	local := netip.AddrPortFrom(route.Address.WithZone(""), c.Transport.Local().Port())
	return Path{Proxy: proxy, Local: local, Route: route, TCP: c.TCP, TLS: c.TLS != nil}, nil
}

// PathsTo returns the paths that exist, in order, or else why the first does not.
func (c *Core) PathsTo(proxies []netip.AddrPort) (paths []Path, first error) {
	for _, proxy := range proxies {
		if p, err := c.PathTo(proxy); err == nil {
			paths = append(paths, p)
		} else if first == nil {
			first = err
		}
	}
	if len(paths) > 0 {
		return paths, nil
	}
	return nil, first
}
