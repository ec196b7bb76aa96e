package ua

import (
	"cmp"
	"net/netip"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A NAT shows in the Via of each response, which says where its request came
// from (RFC 3581).

// A flow is the two ends of a path, as we know them.
type flow struct {
	proxy message.Hop
	local netip.AddrPort
}

func (p Path) flow() flow { return flow{p.Hop(), p.Local} }

// sightings are how each proxy sees us.
type sightings struct {
	byFlow map[flow]netip.AddrPort
	latest flow
}

func (c *Core) notice(p Path, res *message.Message) {
	s, seen := &c.sightings, res.Via.Seen
	if a := seen.Addr(); !a.IsValid() || a.IsUnspecified() || a.IsMulticast() {
		return
	}
	was := s.byFlow[p.flow()]
	seen = netip.AddrPortFrom(seen.Addr(), cmp.Or(seen.Port(), was.Port(), p.Local.Port()))
	if s.byFlow == nil || len(s.byFlow) > 2*limit.Proxies {
		s.byFlow = map[flow]netip.AddrPort{}
	}
	s.byFlow[p.flow()], s.latest = seen, p.flow()
	if seen != was {
		c.Loop.Defer(c.Sighted)
	}
}

// Seen returns our address as a path's proxy last saw it, if it has said.
func (c *Core) Seen(p Path) netip.AddrPort { return c.sightings.byFlow[p.flow()] }

// public is Seen, or else what another proxy has seen of the same socket.
func (c *Core) public(p Path) netip.AddrPort {
	s := &c.sightings
	if seen := c.Seen(p); seen.IsValid() || s.latest.local != p.Local {
		return cmp.Or(seen, p.Local)
	}
	return s.byFlow[s.latest]
}

// BehindNAT reports whether the network knows us by another address than our own.
func (c *Core) BehindNAT(p Path) bool { return c.public(p) != p.Local || c.Advertised(p) != p.Local }

// Advertised is the address for Contact and SDP.
func (c *Core) Advertised(p Path) netip.AddrPort {
	switch public := c.public(p); {
	case c.LearnAddress && public.Addr().Is4() == p.Local.Addr().Is4(), public.Addr() == c.PublicAddress:
		return public
	case c.PublicAddress.IsValid() && c.PublicAddress.Is4() == p.Local.Addr().Is4():
		return netip.AddrPortFrom(c.PublicAddress, p.Local.Port())
	}
	return p.Local
}
