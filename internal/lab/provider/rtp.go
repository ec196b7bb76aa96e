package provider

import (
	"cmp"
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/wire"
)

const (
	rtpHeader = 12   // bytes (RFC 3550 5.1)
	marker    = 0x80 // also an event's end bit (RFC 4733 2.3.2)
	eventKeys = "0123456789*#ABCD"
)

// A Packet is the header of an RTP packet from the adapter.
type Packet struct {
	At              time.Time
	From            netip.AddrPort
	Type            int
	Sequence        uint16
	Timestamp, SSRC uint32
	Size            int // of the payload
}

// An Event is a key that the adapter relayed by RFC 4733.
type Event struct {
	At        time.Time
	Key       byte
	timestamp uint32
}

// appendLatest appends, dropping the older half of a list that has grown long.
func appendLatest[T Packet | Event | time.Time](list []T, item T) []T {
	if len(list) == remembered {
		list = slices.Delete(list, 0, remembered/2)
	}
	return append(list, item)
}

func (m *Media) listen(now time.Time, datagrams []host.Datagram) {
	if m.rtcp.Poll(datagrams) > 0 && m.open(datagrams[0].Data, true) != nil {
		m.Reports = appendLatest(m.Reports, now)
	}
	for _, d := range datagrams[:m.rtp.Poll(datagrams)] {
		if d.Data = m.open(d.Data, false); len(d.Data) >= rtpHeader {
			m.receive(d)
		}
	}
	var frame dsp.Frame
	if len(m.unplayed) >= dsp.FrameSize {
		m.unplayed = slices.Delete(m.unplayed, 0, copy(frame[:], m.unplayed))
	}
	m.Ear.Hear(now, &frame)
	if m.Tap != nil {
		tapped := frame
		m.Tap(&tapped)
	}
}

func (m *Media) receive(d host.Datagram) {
	payload := d.Data[rtpHeader:]
	p := Packet{
		At: d.Arrived, From: d.From, Type: int(d.Data[1] &^ marker), Size: len(payload),
		Sequence: binary.BigEndian.Uint16(d.Data[2:]), Timestamp: binary.BigEndian.Uint32(d.Data[4:]), SSRC: binary.BigEndian.Uint32(d.Data[8:]),
	}
	m.Packets = appendLatest(m.Packets, p)
	decode := dsp.DecodeALaw
	switch m.Encoding(p.Type) {
	case wire.PCMA:
	case wire.PCMU:
		decode = dsp.DecodeMuLaw
	case wire.Events:
		fresh := len(m.Events) == 0 || m.Events[len(m.Events)-1].timestamp != p.Timestamp
		if fresh && len(payload) >= 4 && int(payload[0]) < len(eventKeys) {
			m.Events = appendLatest(m.Events, Event{At: p.At, Key: eventKeys[payload[0]], timestamp: p.Timestamp})
		}
		return
	default:
		return
	}
	const longestBacklog = dsp.Rate / 5
	if len(m.unplayed) > longestBacklog {
		m.unplayed = m.unplayed[:0]
	}
	start := len(m.unplayed)
	m.unplayed = slices.Grow(m.unplayed, len(payload))[:start+len(payload)]
	decode(m.unplayed[start:], payload)
}

// Encoding returns the name that the party has given a payload type, or "".
func (m *Media) Encoding(payloadType int) string {
	if m.local != nil {
		for _, f := range m.local.Formats {
			if f.Type == payloadType {
				return f.Name
			}
		}
	}
	return ""
}

type sender struct {
	ssrc, timestamp uint32 // the timestamp is that of the next frame
	sequence        uint16
	leap            int // what it has yet to skip
	script          []int16
	events          []eventFrame
	frame           dsp.Frame
	unsent          []int16
	packet          []byte
}

// An eventFrame is 10 ms of a relayed key.
type eventFrame struct {
	code, elapsed, duration int // the last two in frames
	end                     bool
}

// Restart begins a new stream, with its own SSRC, sequence and timestamps.
func (m *Media) Restart() {
	random := m.network.random
	m.sender.ssrc, m.sender.timestamp, m.sender.sequence = random.Uint32(), random.Uint32(), uint16(random.Uint32())
}

// Say queues samples to be sent in place of the voice.
func (m *Media) Say(samples []int16) { m.sender.script = append(m.sender.script, samples...) }

// Relay queues keys as RFC 4733 events, and returns how long they will take.
func (m *Media) Relay(keys string) (time.Duration, error) {
	const on, ends, off = 8, 3, 5 // frames
	if m.remote == nil {
		return 0, errors.New("no description has come from the adapter")
	}
	if _, agreed := m.remote.Type(wire.Events); !agreed {
		return 0, errors.New("the adapter's description has no " + wire.Events)
	}
	for _, key := range keys {
		for i := range on + ends - 1 {
			m.sender.events = append(m.sender.events, eventFrame{strings.IndexRune(eventKeys, key), i, min(i+1, on), i+1 >= on})
		}
		m.sender.events = append(m.sender.events, make([]eventFrame, off)...)
	}
	return time.Duration(len(m.sender.events)) * dsp.FrameTime, nil
}

func (m *Media) maySpeak() bool {
	if m.local == nil || m.remote == nil || m.Voice == nil {
		return false
	}
	return m.Regardless || !m.ended && m.local.Direction.Sends() && m.remote.Direction.Mirror().Sends()
}

func (m *Media) speak() {
	s := &m.sender
	defer func() { s.timestamp += dsp.FrameSize }()
	if !m.maySpeak() {
		s.unsent = s.unsent[:0]
		return
	}
	if len(s.events) > 0 {
		e := s.events[0]
		if s.events = s.events[1:]; e.duration > 0 {
			s.unsent = s.unsent[:0]
			m.sendEvent(e)
			return
		}
	}
	if s.frame = (dsp.Frame{}); len(s.script) > 0 {
		s.script = s.script[copy(s.frame[:], s.script):]
	} else {
		m.Voice.Fill(&s.frame)
	}
	s.unsent = append(s.unsent, s.frame[:]...)
	for size := cmp.Or(max(m.local.PacketTime, 0), 20) * dsp.Rate / 1000; len(s.unsent) >= size; {
		m.sendSamples(s.unsent[:size], s.timestamp+dsp.FrameSize-uint32(len(s.unsent)))
		s.unsent = slices.Delete(s.unsent, 0, size)
	}
}

func (m *Media) sendSamples(samples []int16, timestamp uint32) {
	for _, f := range m.local.Formats {
		payloadType, agreed := m.remote.Type(f.Name)
		if !agreed || f.Name != wire.PCMA && f.Name != wire.PCMU {
			continue
		}
		payload := m.sender.start(byte(payloadType), timestamp, len(samples))
		if f.Name == wire.PCMA {
			dsp.EncodeALaw(payload, samples)
		} else {
			dsp.EncodeMuLaw(payload, samples)
		}
		m.flush()
		return
	}
}

func (m *Media) sendEvent(e eventFrame) {
	const volume = 10 // -dBm0
	payloadType, _ := m.remote.Type(wire.Events)
	if e.elapsed == 0 {
		payloadType |= marker
	}
	payload := m.sender.start(byte(payloadType), m.sender.timestamp-uint32(e.elapsed*dsp.FrameSize), 4)
	payload[0], payload[1] = byte(e.code), volume
	if e.end {
		payload[1] |= marker
	}
	binary.BigEndian.PutUint16(payload[2:], uint16(e.duration*dsp.FrameSize))
	m.flush()
}

// start writes the next packet's header, and returns room for its payload.
func (s *sender) start(payloadType byte, timestamp uint32, size int) []byte {
	const version = 2 << 6
	s.advance()
	s.packet = binary.BigEndian.AppendUint16(append(s.packet[:0], version, payloadType), s.sequence)
	s.packet = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(s.packet, timestamp), s.ssrc)
	s.packet = slices.Grow(s.packet, size)[:rtpHeader+size]
	return s.packet[rtpHeader:]
}

func (m *Media) flush() {
	if to := m.remote.Address; to.IsValid() && !to.Addr().IsUnspecified() && to.Port() != 0 {
		_ = cmp.Or(m.from, m.rtp).WriteTo(m.seal(m.sender.packet), to) // a loss like any other
	}
}
