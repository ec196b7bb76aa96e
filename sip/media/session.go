package media

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/internal/sdes"
)

// A Codec is one of the two laws of G.711.
type Codec uint8

// The codecs.
const (
	PCMA Codec = iota
	PCMU
)

// Static payload types (RFC 3551 table 4).
const (
	typePCMU         = 0
	typePCMA         = 8
	typeComfortNoise = 13
)

// String returns the codec's name in SDP.
func (c Codec) String() string {
	if c == PCMU {
		return "PCMU"
	}
	return "PCMA"
}

func (c Codec) encode(dst []byte, src []int16) {
	if c == PCMU {
		dsp.EncodeMuLaw(dst, src)
	} else {
		dsp.EncodeALaw(dst, src)
	}
}

func (c Codec) decode(dst []int16, src []byte) {
	if c == PCMU {
		dsp.DecodeMuLaw(dst, src)
	} else {
		dsp.DecodeALaw(dst, src)
	}
}

// maxPacketFrames is the longest packet that we send.
const maxPacketFrames = 6

// A Session is what offer and answer agreed.
type Session struct {
	Remote     netip.AddrPort
	RemoteRTCP netip.AddrPort // if not set, the port after Remote

	Codec       Codec
	PayloadType uint8
	// PacketTime is what we send, rounded down to 10, 20 ... 60 ms. Packets of
	// any length are received.
	PacketTime time.Duration

	Events                          bool // DTMF travels as RFC 4733 events
	SendEventType, ReceiveEventType uint8

	// Redundancy is how many earlier packets each may repeat (RFC 2198), or 0 if
	// that was not agreed. We send them only while the stream is transparent or protected.
	// They are received whenever there is a type for them.
	Redundancy                              uint8
	SendRedundantType, ReceiveRedundantType uint8

	// Send and Receive gate RTP. RTCP flows regardless (RFC 3264 5.1).
	Send, Receive bool

	// Keys, if set, make the stream SRTP and its reports SRTCP (RFC 3711).
	Keys sdes.Keys
}

// packetSize returns the number of samples in each packet sent.
func (s *Session) packetSize() int {
	nanoseconds := uint32(max(dsp.FrameTime, min(s.PacketTime, maxPacketFrames*dsp.FrameTime))) // 32 bits divide quickly
	return dsp.FrameSize * int(nanoseconds/uint32(dsp.FrameTime))
}

// codecOf knows both static types besides the agreed one, since packets in a
// new codec can overtake the answer that announces it.
func (s *Session) codecOf(payloadType uint8) (Codec, bool) {
	switch payloadType {
	case s.PayloadType:
		return s.Codec, true
	case typePCMA:
		return PCMA, true
	case typePCMU:
		return PCMU, true
	}
	return 0, false
}

func (s *Session) isEvent(payloadType uint8) bool {
	return s.Events && payloadType == s.ReceiveEventType
}

// isRedundant also takes the far end's own number, which some send under although
// it says only what they receive (RFC 3264 5.1).
func (s *Session) isRedundant(payloadType uint8) bool {
	return payloadType != typePCMU && (payloadType == s.ReceiveRedundantType || payloadType == s.SendRedundantType && !s.plays(payloadType))
}

// plays reports whether a payload type is sound or an event.
func (s *Session) plays(payloadType uint8) bool {
	_, isSound := s.codecOf(payloadType)
	return isSound || s.isEvent(payloadType)
}

func (s *Session) sending() bool { return s.Send && reachable(s.Remote) }

func (s *Session) reportsTo() netip.AddrPort {
	if s.RemoteRTCP.IsValid() || !reachable(s.Remote) {
		return s.RemoteRTCP
	}
	return netip.AddrPortFrom(s.Remote.Addr(), s.Remote.Port()+1)
}

// reachable rules out a refused stream and the old way of holding one
// (RFC 3264 8.4).
func reachable(a netip.AddrPort) bool {
	return a.IsValid() && a.Port() != 0 && !a.Addr().IsUnspecified()
}

// sameHost ignores IPv6 zones, which SDP does not carry.
func sameHost(a, b netip.AddrPort) bool {
	return a.Addr().Unmap().WithZone("") == b.Addr().Unmap().WithZone("")
}
