package offer

import (
	"net/netip"
	"slices"
)

// Names returns the host names at which a description receives sound (RFC 4566
// 5.7), in lower case. [Options.Addresses] is asked for no others.
func Names(description []byte) []string {
	streams, _ := parse(description) // what cannot be read needs no names
	var names []string
	for _, s := range streams {
		if s.name != "" && s.port != 0 && !slices.Contains(names, s.name) {
			names = append(names, s.name)
		}
	}
	return names
}

// locate gives a stream at a name an address that we can reach, if it has one.
// A session stays where it is while the name still leads there.
func (n *Negotiator) locate(s *stream) {
	if s.name == "" || n.Addresses == nil {
		return
	}
	for _, a := range n.Addresses(s.name) {
		if !a.IsUnspecified() && n.canReach(a) && (!s.address.IsValid() || a == n.session.Remote.Addr()) {
			s.address = a
		}
	}
}

// canReach also keeps the network from aiming RTP at a group, or at services
// on this machine's loopback.
func (n *Negotiator) canReach(a netip.Addr) bool {
	local := n.Local.Addr()
	switch {
	case a.IsUnspecified():
		return true
	case a.Is4() != local.Is4():
		return false
	case a.IsLoopback():
		return local.IsLoopback()
	}
	return a.IsGlobalUnicast() || a.IsLinkLocalUnicast() && local.IsLinkLocalUnicast()
}

// remote is where a stream receives. It is not valid on hold of the old kinds.
func (s *stream) remote() netip.AddrPort {
	if s.port == 0 || s.address.IsUnspecified() {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(s.address, s.port)
}

func (s *stream) receives() bool { return s.direction.receive && s.remote().IsValid() }
