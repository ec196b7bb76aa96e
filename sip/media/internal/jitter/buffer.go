// Package jitter turns RTP sound that arrives when it likes into one frame
// every 10 ms. It imports only dsp.
//
// The buffer is a tape of samples rather than a queue of packets. A packet is
// written where its timestamp says and a play head moves along behind, so
// order, duplicates, sequence numbers and packet length need no handling of
// their own. Time is the count of frames played: there is no other clock.
//
// A packet's lead is how far ahead of the head it lands. The buffer steers the
// smallest lead of the last few seconds towards one frame, which follows jitter
// and clock drift alike. adapt.go chooses the moments at which the head may move.
//
// A frozen buffer is for machines. It keeps a longer lead, so that what follows a
// lost packet is in hand to mend it (mend.go), and it follows a drifting clock
// without cutting into the signal (glide.go).
package jitter

import "github.com/nga-t/ngata/dsp"

// All spans are in samples.
const (
	ms    = dsp.Rate / 1000
	frame = dsp.FrameSize

	// margin is the lead wanted for the slowest packet.
	margin = 10 * ms
	// cushion is the lead that a frozen buffer wants, as it may have no chance
	// to follow the network. It is content until wear has been taken from that.
	cushion, wear = 60 * ms, 20 * ms
	// maxCover is the most lead that is kept for the sake of redundancy.
	maxCover = 120 * ms
	// maxLate is the longest delay taken for jitter. Anything later is a
	// stray, or the sender's timestamps have moved.
	maxLate = 300 * ms
	// maxEarly is the same for a packet that skips ahead of the rest.
	maxEarly = 200 * ms
	// maxLead is the most delay that is worked off gently instead of cut.
	maxLead = 400 * ms

	// A run of at least strayPackets that fit nowhere, lasting strayTime,
	// is the stream's new timing.
	strayPackets = 3
	strayTime    = 40 * ms
)

// MaxPacket is the most samples that one packet may hold.
const MaxPacket = 256 * ms

// A Fate is what became of a packet.
type Fate uint8

// The fates of a packet.
const (
	Queued Fate = iota
	Duplicate
	Late
)

// A Condition says how a frame that was played compares with what was sent.
type Condition uint8

// The conditions, from best to worst.
const (
	Intact  Condition = iota // though a pause or a steady tone may have changed length
	Altered                  // spliced, or played from between its samples
	Mended
	Missing
)

// A Buffer serves one stream on one goroutine. The zero value is ready.
type Buffer struct {
	Last Condition // of the frame last played
	// How often it has run dry, and has cut sound for being too full.
	Underruns, Overruns uint64

	tape   tape
	newest int64 // the end of all that has arrived
	cover  int64 // how far back each packet's redundancy reaches
	clock  int64 // samples played so far
	head   int64 // the next position to play
	heard  int64 // the end of the last whole frame played

	anchored  bool   // timestamp and position below are known
	origin    int64  // the position of the first packet of this timing
	timestamp uint32 // of the last packet queued
	position  int64  // where it was written
	transit   int64  // clock minus position, as it arrived
	slowest   window // of transits

	strays     int   // packets in a row that could not be played whole
	straySince int64 // the clock at the first of them

	frozen    bool
	cushioned bool // it has gained its cushion, and not worn it down
	glide     glide
	quiet     int // how long the sound has been silent
	waited    int // how long the head has been due to move
}

// Restart says that the next packet's timestamp bears no relation to the last.
// Sound that is already queued still plays.
func (b *Buffer) Restart() { b.anchored = false }

// Freeze fixes the delay for voice-band data, or frees it again.
func (b *Buffer) Freeze(on bool) {
	if b.frozen = on; !on {
		b.cushioned, b.glide = false, glide{}
	}
}

// Cover says how many samples back each packet's copies reach (RFC 2198). They
// are of use only if the lead is as long.
func (b *Buffer) Cover(samples int) { b.cover = int64(min(samples, maxCover)) }

func (b *Buffer) margin() int64  { return max(margin, b.cover) }
func (b *Buffer) cushion() int64 { return b.low() + wear }

// low leaves the copies in time while a glide gathers speed, and reads ahead.
func (b *Buffer) low() int64 { return max(cushion-wear, b.cover+2*frame) }

// Delay returns how many samples the last packet had to wait.
func (b *Buffer) Delay() int { return int(max(0, b.lead(b.transit))) }

// MaxDelay is the limit of [Buffer.Delay], but for a moment after a burst.
const MaxDelay = maxLead

// lead returns how far ahead of the head a packet with this transit would land.
func (b *Buffer) lead(transit int64) int64 { return b.clock - transit - b.head }

// Put takes a packet of 1 to MaxPacket samples decoded from G.711.
func (b *Buffer) Put(timestamp uint32, samples []int16) Fate {
	at := b.place(timestamp)
	if !b.anchored || b.jumped(at) {
		at = b.anchor()
	} else if fate := b.admit(at, len(samples)); fate == Queued && at >= b.head {
		b.strays = 0
	} else if b.stray() {
		at = b.anchor()
	} else if fate != Queued {
		return fate
	}
	if at+int64(len(samples))-b.head > tapeLength-maxPeriod {
		b.Overruns++
		b.head = at - b.startingLead() // the backlog would overwrite itself
		b.slowest.reset(b.clock, b.clock-at)
	}
	b.tape.write(at, samples)
	b.newest = max(b.newest, at+int64(len(samples)))
	b.timestamp, b.position, b.transit = timestamp, at, b.clock-at
	b.slowest.add(b.clock, b.transit)
	return Queued
}

func (b *Buffer) place(timestamp uint32) int64 {
	return b.position + int64(int32(timestamp-b.timestamp))
}

// Passed reports whether the time to play a sample has gone.
func (b *Buffer) Passed(timestamp uint32) bool { return b.anchored && b.place(timestamp) < b.head }

// Lacks reports whether a stretch among the packets so far has yet to arrive.
func (b *Buffer) Lacks(timestamp uint32, length int) bool {
	at := b.place(timestamp)
	return b.anchored && at >= max(b.origin, b.tape.start()) && at+int64(length) <= b.newest && !b.tape.holds(at, length)
}

// Recover takes a redundant copy of a stretch that the buffer [Buffer.Lacks], and
// reports whether it is in time. It says nothing of the stream's timing.
func (b *Buffer) Recover(timestamp uint32, samples []int16) bool {
	at := b.place(timestamp)
	if at < b.heard && at+int64(len(samples)) <= b.head || b.admit(at, len(samples)) != Queued {
		return false
	}
	b.tape.write(at, samples)
	return true
}

// jumped reports whether a packet beyond all the others is so early or so late
// that the timestamps must have leapt ahead, or stood still during a hold.
func (b *Buffer) jumped(at int64) bool {
	skipped, gained := at-b.newest, b.transit-(b.clock-at)
	return min(skipped, gained) > maxEarly || skipped >= 0 && b.head-at > maxLate
}

// anchor returns the position for the first packet of a new timing.
func (b *Buffer) anchor() int64 {
	at := max(b.tape.end, b.head+b.startingLead())
	b.anchored, b.origin, b.strays = true, at, 0
	b.slowest.reset(b.clock, b.clock-at)
	return at
}

func (b *Buffer) startingLead() int64 {
	if b.frozen {
		return b.cushion()
	}
	return b.margin()
}

// admit decides whether a packet can still be played.
func (b *Buffer) admit(at int64, length int) Fate {
	end := at + int64(length)
	switch {
	case b.tape.holds(at, length):
		return Duplicate
	case at >= b.head:
		return Queued
	case b.head-at > maxLate:
		return Late
	case at >= b.heard && !b.frozen:
		// Only concealment has been played since this packet was due, so
		// going back loses nothing and gains just the delay that it needed.
		b.head = at
		if at-b.heard < frame {
			b.head = b.heard
		}
		return Queued
	case end > b.head:
		return Queued
	}
	b.slowest.add(b.clock, b.clock-at)
	return Late
}

// stray notes a packet that cannot be played whole, and reports whether there
// has been nothing else for so long that it should be followed.
func (b *Buffer) stray() bool {
	if b.strays++; b.strays == 1 {
		b.straySince = b.clock
	}
	return b.strays >= strayPackets && b.clock-b.straySince >= strayTime && b.head+frame > b.tape.end
}

// Get plays the next frame, and reports whether all of it had arrived or could
// be mended. The rest is silence.
func (b *Buffer) Get(f *dsp.Frame) bool {
	if b.glide.moving() && !b.tape.arrived(b.head+frame+dsp.GlideMargin-1) {
		b.mend(frame + dsp.GlideMargin)
	}
	whole := b.tape.read(b.head, f[:])
	if !whole && b.anchored && b.mend(frame) {
		whole = b.tape.read(b.head, f[:])
	}
	b.judge(whole)
	if b.anchored {
		b.adapt(f, whole)
	}
	b.head += frame
	b.clock += frame
	if whole {
		b.heard = b.head
	}
	return whole
}

// judge notes the condition of the frame at the head.
func (b *Buffer) judge(whole bool) {
	if b.Last < Mended && b.newest > 0 && b.head+frame > b.newest {
		b.Underruns++
	}
	switch {
	case !whole:
		b.Last = Missing
	case !b.tape.holds(b.head, frame):
		b.Last = Mended
	default:
		b.Last = Intact
	}
}

func (b *Buffer) alter() { b.Last = max(b.Last, Altered) }
