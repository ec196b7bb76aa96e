// Package quality measures a received RTP stream: loss and jitter by RFC 3550,
// bursts by RFC 3611, and a rating by the E-model. It imports only dsp.
package quality

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// RFC 3550 A.1: a sequence number outside these limits is a jump, not a loss.
const (
	maxDropout  = 3000
	maxMisorder = 100
)

const (
	sampleTime = time.Second / dsp.Rate
	// maxJitter bounds one packet's part in the jitter. More is a
	// step in the timestamps or in our clock.
	maxJitter = time.Second / 2
	memory    = 64 // packets: the bits of Reception.seen
)

// Reception counts the packets of a call, across changes of source. It is a
// plain value, and the zero value is ready.
type Reception struct {
	Expected  uint64
	Received  uint64 // without duplicates
	Discarded uint64 // received, but too late to play
	Highest   uint32 // the extended sequence number

	known    int    // how many bits below stand for packets; 0 before the first
	seen     uint64 // bit n: Highest-n has arrived
	useful   uint64 // bit n: and was not discarded
	jumped   bool
	jumpedTo uint16
	bursts   bursts
	earlier  uint64 // packets lost before the last Restart

	timed     bool  // the next two are known
	arrived   int64 // in Unix nanoseconds
	timestamp uint32
	jitter    uint32 // in sixteenths of a sample
}

// Restart begins a new run of sequence numbers and timestamps.
func (r *Reception) Restart() {
	r.bursts, r.earlier = r.allBursts(), r.Lost()
	r.known, r.jumped, r.timed = 0, false, false
}

// Count notes a packet.
func (r *Reception) Count(sequence uint16, discarded bool) {
	ahead := int(int16(sequence - uint16(r.Highest)))
	if r.known > 0 && (ahead > maxDropout || ahead < -maxMisorder) {
		if !r.jumped || sequence != r.jumpedTo+1 {
			r.jumped, r.jumpedTo = true, sequence
			return
		}
		r.Restart()
		r.Count(r.jumpedTo, false)
		ahead = 1
	}
	if r.known == 0 {
		r.Highest, ahead = uint32(sequence)-1, 1
	}
	for ; ahead > 0; ahead-- {
		r.advance()
	}
	bit := uint64(1) << -ahead
	if -ahead >= r.known || r.seen&bit != 0 {
		return
	}
	r.seen |= bit
	r.Received++
	if discarded {
		r.Discarded++
	} else {
		r.useful |= bit
	}
}

// Jumped reports whether a packet just counted was too far from the rest to tell
// how many are missing.
func (r *Reception) Jumped(sequence uint16) bool { return r.jumped && sequence == r.jumpedTo }

// advance expects one more packet, and gives up waiting for the oldest.
func (r *Reception) advance() {
	if r.known == memory {
		r.bursts.add(r.useful>>(memory-1) != 0)
	}
	r.known = min(r.known+1, memory)
	r.seen <<= 1
	r.useful <<= 1
	r.Highest++
	r.Expected++
}

// Time notes when a packet of sound arrived (RFC 3550 A.8).
func (r *Reception) Time(timestamp uint32, arrived time.Time) {
	elapsed, spoken := time.Duration(arrived.UnixNano()-r.arrived), time.Duration(int32(timestamp-r.timestamp))*sampleTime
	if d := (elapsed - spoken).Abs(); r.timed && d <= maxJitter {
		r.jitter += uint32(d+sampleTime/2)/uint32(sampleTime) - (r.jitter+8)>>4 // 32 bits divide quickly
	}
	r.timed, r.timestamp, r.arrived = true, timestamp, arrived.UnixNano()
}

// Lost returns how many packets never came.
func (r *Reception) Lost() uint64 { return r.Expected - r.Received }

// SourceLost returns how many of them belong to the present run.
func (r *Reception) SourceLost() uint64 { return r.Lost() - r.earlier }

// Jitter returns the interarrival jitter in samples.
func (r *Reception) Jitter() uint32 { return r.jitter >> 4 }

// Periods returns the call's bursts, and the gaps between them.
func (r *Reception) Periods() (burst, gap Period) {
	all := r.allBursts()
	return all.periods()
}

func (r *Reception) allBursts() bursts {
	all := r.bursts
	for n := r.known - 1; n >= 0; n-- {
		all.add(r.useful>>n&1 != 0)
	}
	return all
}
