package media

import (
	"encoding/binary"
	"time"

	"github.com/pion/rtp"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/media/internal/event"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
	"github.com/nga-t/ngata/sip/media/internal/quality"
	"github.com/nga-t/ngata/sip/media/internal/redundancy"
)

// The first byte of an RTP header (RFC 3550 5.1).
const (
	versionShift = 6
	paddingBit   = 0x20
	extensionBit = 0x10
	csrcMask     = 0x0f
	wordSize     = 4
)

// staleAtStart is the age of a packet that waited for the stream's first frame
// and would only add delay to the call.
const staleAtStart = 3 * dsp.FrameTime

// concealTime is when concealment has faded out (G.711 appendix I). What follows
// is silence rather than loss, so the next sound starts untouched.
const concealTime = 60 * time.Millisecond

// received is what a receiver has seen.
type received struct {
	quality.Reception
	source     uint32
	packetTime time.Duration // of the last packet of sound
	arrived    time.Time     // of the last packet of any kind
	octets     uint64        // of payload
	recovered  uint64        // packets that redundancy made good
	foreign    uint64
	invalid    uint64
}

// A receiver turns datagrams into frames.
type receiver struct {
	received
	now          time.Duration // counted in frames
	transparent  bool
	gate         gate
	buffer       jitter.Buffer
	concealer    dsp.Concealer
	concealUntil time.Duration
	events       event.Player
	tone         event.Tone // that the keypad is sounding
	keypad       dsp.DTMFGenerator

	ledger ledger

	header  rtp.Header
	blocks  [redundancy.MaxBlocks]redundancy.Block
	decoded [jitter.MaxPacket]int16
}

func (r *receiver) init() { r.header.CSRC = make([]uint32, 0, csrcMask) }

func (r *receiver) poll(s *socket, session *Session) {
	for d := range s.waiting() {
		switch {
		case !r.gate.admitsAddress(d.From, session.Remote, r.now):
			r.foreign++
		case r.now == 0 && time.Since(d.Arrived) > staleAtStart:
		case !s.open(d):
			r.invalid++
		default:
			r.take(d, session)
		}
	}
}

func (r *receiver) take(d *host.Datagram, session *Session) {
	payload, ok := r.parse(d.Data)
	if !ok {
		r.invalid++
		return
	}
	r.arrived = d.Arrived
	h := &r.header
	blocks := r.split(payload, session)
	if len(blocks) == 0 || !session.plays(blocks[len(blocks)-1].Type) {
		r.ignore(payload)
		return
	}
	if !r.follow(h.SSRC) {
		r.foreign++
		r.ledger.lossSeen = r.now
		return
	}
	known := r.Received
	// After a pause, which is marked, timestamps may have stood still.
	overdue := !h.Marker && isSound(blocks[len(blocks)-1], session) && r.buffer.Passed(h.Timestamp)
	fate := r.put(blocks, session, d.Arrived)
	r.Count(h.SequenceNumber, fate == jitter.Late)
	counted := r.Received > known
	if counted && overdue || r.Jumped(h.SequenceNumber) {
		r.ledger.lossSeen = r.now
	}
	if counted {
		r.octets += uint64(len(payload))
		if fate == jitter.Duplicate && r.recovered > 0 { // it was only overtaken by its copy
			r.recovered--
		}
	}
}

// parse fills r.header and returns the payload. Lengths are checked here, and
// extensions skipped, because the library allocates to describe a fault.
func (r *receiver) parse(packet []byte) (payload []byte, ok bool) {
	if len(packet) < headerSize || len(packet) > maxDatagram || packet[0]>>versionShift != rtpVersion {
		return nil, false
	}
	flags := packet[0]
	start, end := headerSize+wordSize*int(flags&csrcMask), len(packet)
	if flags&extensionBit != 0 {
		if start += wordSize; start <= end {
			start += wordSize * int(binary.BigEndian.Uint16(packet[start-2:]))
		}
	}
	if flags&paddingBit != 0 {
		end -= int(packet[end-1])
	}
	if start > end {
		return nil, false
	}
	packet[0] &^= extensionBit
	_, err := r.header.Unmarshal(packet)
	return packet[start:end], err == nil
}

// ignore handles a payload type that we do not play. The packet still takes a
// sequence number, which must not look like a loss.
func (r *receiver) ignore(payload []byte) {
	if r.gate.open && r.header.SSRC == r.gate.ssrc {
		r.Count(r.header.SequenceNumber, false)
	}
	if r.header.PayloadType == typeComfortNoise {
		r.ledger.pauses = habit
	} else if len(payload) > 0 {
		r.invalid++
		r.ledger.lossSeen = r.now
	}
}

// follow reports whether a source is the one to hear, changing to it if due.
func (r *receiver) follow(ssrc uint32) bool {
	admitted, changed := r.gate.admitsSource(ssrc, r.now, r.packetTime)
	if changed {
		r.source = ssrc
		r.Restart()
		r.buffer.Restart()
		r.events.Restart()
	}
	return admitted
}

func (r *receiver) play(f *dsp.Frame) {
	r.now += dsp.FrameTime
	whole := r.buffer.Get(f)
	r.ledger.note(&r.buffer, r.transparent, r.Lost()+r.Discarded, r.now)
	tone, busy := r.events.Next()
	if tone.Key != 0 && r.transparent {
		r.ledger.Altered++
	}
	if busy {
		*f = dsp.Frame{}
	}
	if whole {
		r.concealUntil = r.now + concealTime
	}
	r.concealer.Process(f, !whole && r.now <= r.concealUntil && !busy && !r.transparent)
	if tone != r.tone {
		r.tone = tone
		r.keypad.Press(tone.Key, -float64(tone.Volume))
	}
	if tone.Key != 0 {
		r.keypad.Generate(f[:])
	}
}
