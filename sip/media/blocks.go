package media

import (
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/event"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
	"github.com/nga-t/ngata/sip/media/internal/redundancy"
)

// split returns the blocks of the packet in r.header, with the primary last. A
// plain packet is one block, and a malformed one none.
func (r *receiver) split(payload []byte, session *Session) []redundancy.Block {
	h := &r.header
	if session.isRedundant(h.PayloadType) {
		return redundancy.Split(&r.blocks, h.Timestamp, payload)
	}
	return append(r.blocks[:0], redundancy.Block{Type: h.PayloadType, Timestamp: h.Timestamp, Data: payload})
}

// put takes a packet's blocks, and returns the fate of the primary.
func (r *receiver) put(blocks []redundancy.Block, session *Session, arrived time.Time) jitter.Fate {
	for _, b := range blocks {
		if report, ok := event.Parse(b.Timestamp, b.Data); ok && session.isEvent(b.Type) {
			r.events.Put(report)
		}
	}
	copies, primary := blocks[:len(blocks)-1], blocks[len(blocks)-1]
	fate := jitter.Queued
	if isSound(primary, session) {
		cover := reach(copies, primary.Timestamp, session)
		if session.Redundancy > 0 { // copies may begin in mid-sound, when it is too late to make room
			cover = max(cover, len(primary.Data), 2*dsp.FrameSize)
		}
		r.buffer.Cover(cover)
		if fate = r.buffer.Put(primary.Timestamp, r.decode(primary, session)); fate != jitter.Duplicate {
			r.Time(primary.Timestamp, arrived)
		}
		r.packetTime = sampleTime * time.Duration(len(primary.Data))
	}
	for _, b := range copies {
		if isSound(b, session) && r.buffer.Lacks(b.Timestamp, len(b.Data)) && r.buffer.Recover(b.Timestamp, r.decode(b, session)) {
			r.recovered++
		}
	}
	return fate
}

// isSound is false of an empty block, which only keeps a NAT open.
func isSound(b redundancy.Block, session *Session) bool {
	return session.plays(b.Type) && !session.isEvent(b.Type) && len(b.Data) > 0
}

// reach returns the age of the oldest copy of sound, in samples.
func reach(copies []redundancy.Block, now uint32, session *Session) (age int) {
	for _, b := range copies {
		if isSound(b, session) {
			age = max(age, int(now-b.Timestamp))
		}
	}
	return age
}

// decode returns a block's samples, which are valid until the next call.
func (r *receiver) decode(b redundancy.Block, session *Session) []int16 {
	codec, _ := session.codecOf(b.Type)
	samples := r.decoded[:len(b.Data)]
	codec.decode(samples, b.Data)
	return samples
}
