package sip

import (
	"net/netip"

	"github.com/nga-t/ngata/sip/media"
)

// A Packet is a datagram seen by a tap. Data is valid only during the call.
type Packet struct {
	Sent     bool // by us
	From, To netip.AddrPort
	Data     []byte
}

// TapSignalling shows each SIP message to tap, on the control loop, but for
// those dropped unread. Nil stops it.
func (a *Agent) TapSignalling(tap func(Packet)) {
	a.core.Transport.Tap = nil
	if tap == nil {
		return
	}
	a.core.Transport.Tap = func(sent bool, peer netip.AddrPort, data []byte) {
		if local := a.specific(a.core.Transport.Local()); sent {
			tap(Packet{Sent: true, From: local, To: peer, Data: data})
		} else {
			tap(Packet{From: peer, To: local, Data: data})
		}
	}
}

// TapMedia shows each RTP and RTCP datagram to tap. Audio loops call it, so it
// must not wait. Nil stops it.
func (a *Agent) TapMedia(tap func(Packet)) {
	if tap == nil {
		a.mediaTap.Store(nil)
	} else {
		a.mediaTap.Store(&tap)
	}
}

func (a *Agent) tapForPool(local netip.Addr, first, last uint16) func(media.Packet) {
	return func(p media.Packet) {
		if tap := a.mediaTap.Load(); tap != nil {
			sent := p.From.Addr() == local && first <= p.From.Port() && p.From.Port() <= last
			(*tap)(Packet{Sent: sent, From: a.specific(p.From), To: a.specific(p.To), Data: p.Data})
		}
	}
}

// specific puts our address in place of a socket's wildcard.
func (a *Agent) specific(end netip.AddrPort) netip.AddrPort {
	if ours := a.core.Address.Load(); ours != nil && end.Addr().IsUnspecified() {
		return netip.AddrPortFrom(*ours, end.Port())
	}
	return end
}
