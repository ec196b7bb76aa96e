package offer

import (
	"net/netip"
	"time"
)

// Options are what a [Negotiator] offers and accepts. The zero value is ND1033
// clause 7.
type Options struct {
	// Local is where we receive RTP. Public, if set, is named in its place; with
	// no port, it takes Local's. A change shows in the next description.
	Local, Public netip.AddrPort

	RelayDTMF  bool // offer and accept RFC 4733
	Redundancy bool // and RFC 2198
	ALawOnly   bool

	PacketTime      time.Duration // that we offer; zero for 10 ms
	FixedPacketTime bool          // answer and send it too, whatever the far end asks (ND1021 6.3.2.3)

	Encryption Encryption
	// AnyEncryption accepts SRTP and plain RTP alike, and leaves Encryption to
	// say only what our first offer is.
	AnyEncryption bool
	// ToAccessEdge asks that SRTP end at the network's edge (TS 24.229 7.5.2).
	ToAccessEdge bool

	// Addresses returns what is known of one of a description's [Names]. It must
	// not wait. Without it, a stream at a name cannot be used.
	Addresses func(name string) []netip.Addr
}

// Encryption says whether media is SRTP.
type Encryption uint8

// The choices.
const (
	Plain    Encryption = iota
	Optional            // keys are offered under RTP/AVP, which a far end may ignore (RFC 8643)
	Required            // they are offered under RTP/SAVP, and plain RTP is refused
)

// advertised is where our descriptions say that we receive.
func (o *Options) advertised() netip.AddrPort {
	switch {
	case !o.Public.Addr().IsValid():
		return o.Local
	case o.Public.Port() == 0:
		return netip.AddrPortFrom(o.Public.Addr(), o.Local.Port())
	}
	return o.Public
}

// formats are those that we take, best first.
func (o *Options) formats() []format {
	if o.ALawOnly {
		return preferred[:1]
	}
	return preferred
}

// packetTimeFor is ND1033 tables 7.1 and 7.2.
func (o *Options) packetTimeFor(s *stream) time.Duration {
	switch {
	case o.FixedPacketTime:
		return o.PacketTime
	case s.packetTime > 0 && s.packetTime <= longestPacketTime && s.packetTime%shortestPacketTime == 0:
		return s.packetTime
	}
	return defaultPacketTime
}
