package media

import (
	"math/rand/v2"

	"github.com/pion/rtp"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/event"
	"github.com/nga-t/ngata/sip/media/internal/redundancy"
)

const (
	rtpVersion = 2
	headerSize = 12
	// minEventInterval keeps events no more frequent than gateways expect.
	minEventInterval = 2 * dsp.FrameSize
)

// sent is what a sender has done.
type sent struct {
	clock           uint32 // the timestamp of the next frame
	packets, octets uint64
}

// A sender gathers frames into packets.
type sender struct {
	sent
	socket   *socket
	session  *Session // the one under which pending was gathered
	ssrc     uint32
	sequence uint16
	flowing  bool // the last packet of sound ended where the next begins
	events   event.Sender
	idle     keepAlive

	transparent bool
	protected   bool
	unsent      uint64 // frames that the socket refused meanwhile
	history     redundancy.History

	pending       []byte // sound not yet sent, in place in wire
	wire          [headerSize + maxPacketFrames*dsp.FrameSize]byte
	redundantWire [headerSize + redundancy.MaxPayload]byte
	eventWire     [headerSize + event.Size]byte
}

func (s *sender) init(socket *socket, random *rand.Rand) {
	// All three start at random (RFC 3550 5.1). The sequence starts far from its
	// wrap, which an SRTP receiver must not miss (RFC 3711 3.3.1).
	s.ssrc, s.clock, s.sequence = random.Uint32(), random.Uint32(), uint16(random.Uint32())>>1
	s.socket, s.pending = socket, s.wire[headerSize:headerSize]
}

// step handles one frame. The clock moves on whether or not anything is sent.
func (s *sender) step(session *Session, f *dsp.Frame, tone event.Tone, keepOpen bool) {
	if session != nil && session.sending() {
		s.sendFrame(session, f, tone)
	} else {
		s.rest(session, keepOpen)
	}
	s.clock += dsp.FrameSize
}

func (s *sender) rest(session *Session, keepOpen bool) {
	s.pending, s.flowing, s.events = s.pending[:0], false, event.Sender{}
	if keepOpen && session != nil && reachable(session.Remote) && s.idle.due(session.Remote) {
		s.session = session
		s.send(s.wire[:headerSize], typeKeepAlive, s.clock, false)
	}
}

func (s *sender) sendFrame(session *Session, f *dsp.Frame, tone event.Tone) {
	if !session.Events {
		tone, s.events = event.Tone{}, event.Sender{}
	}
	if tone.Key != 0 || s.session != nil && s.session != session && *s.session != *session {
		s.flush(s.clock)
	}
	s.session = session
	s.events.Step(s, tone, s.clock, max(session.packetSize(), minEventInterval))
	if tone.Key != 0 {
		s.flowing = false
		return
	}
	n := len(s.pending)
	s.pending = s.pending[:n+dsp.FrameSize]
	session.Codec.encode(s.pending[n:], f[:])
	if len(s.pending) >= session.packetSize() {
		s.flush(s.clock + dsp.FrameSize)
	}
}

// flush sends the pending sound, which ends at the given timestamp. The first
// packet after a gap is marked (RFC 3551 4.1).
func (s *sender) flush(end uint32) {
	if len(s.pending) == 0 {
		return
	}
	sound := redundancy.Block{Type: s.session.PayloadType, Timestamp: end - uint32(len(s.pending)), Data: s.pending}
	packet, payloadType := s.wire[:headerSize+len(s.pending)], sound.Type
	if levels := int(s.session.Redundancy); levels > 0 {
		if s.transparent || s.protected {
			packet, payloadType = s.history.Append(s.redundantWire[:headerSize], sound, levels), s.session.SendRedundantType
		}
		s.history.Add(sound)
	}
	if !s.send(packet, payloadType, sound.Timestamp, !s.flowing) && s.transparent {
		s.unsent += uint64(len(s.pending) / dsp.FrameSize)
	}
	s.pending, s.flowing = s.pending[:0], true
}

// send fills in the header of a packet that already has its payload.
func (s *sender) send(packet []byte, payloadType uint8, timestamp uint32, marker bool) (sent bool) {
	header := rtp.Header{
		Version: rtpVersion, Marker: marker, PayloadType: payloadType,
		SequenceNumber: s.sequence, Timestamp: timestamp, SSRC: s.ssrc,
	}
	s.sequence++
	if _, err := header.MarshalTo(packet); err != nil || !s.socket.send(packet, s.session.Remote) {
		return false
	}
	s.packets++
	s.octets += uint64(len(packet) - headerSize)
	return true
}

// SendEvent implements [event.Output].
func (s *sender) SendEvent(r event.Report, first bool) {
	payload := r.Payload()
	copy(s.eventWire[headerSize:], payload[:])
	s.send(s.eventWire[:], s.session.SendEventType, r.Start, first)
}
