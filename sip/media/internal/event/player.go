package event

import "github.com/nga-t/ngata/dsp"

// All spans are in samples.
const (
	ms = dsp.Rate / 1000

	// holdOff delays each press, so that its end is known in time.
	holdOff = 30 * ms
	// overrun is how long a press outlasts its last report when the end is
	// lost: three of the usual 50 ms intervals (RFC 4733 2.5.2.2).
	overrun = 150 * ms
	// The shortest tone and gap that every receiver must accept.
	minTone = 40 * ms
	minGap  = 40 * ms
	// keptGap is the longest gap that is reproduced even if it adds delay.
	keptGap = 100 * ms
	// stale is how far back a report is taken for a late one. Further back
	// than redundancy can reach, the sender's timestamps have moved.
	stale = 1 << 14
)

// Backlog is how many presses may wait to be played.
const Backlog = 32

type press struct {
	Tone
	due    int64 // on the player's clock
	gap    int   // the silence to leave before it
	length int   // as far as is known
	ended  bool
}

// A Player turns reports, which may be lost, repeated or out of order, into
// presses of the length that was sent. The zero value is ready.
type Player struct {
	clock   int64
	presses [Backlog]press
	first   int // presses[first%Backlog] is playing, or next
	count   int
	played  int   // of the first press
	rested  int64 // the clock at the end of the last press

	latest  Report // the newest segment, with the greatest duration seen
	earlier int    // the length of that press's earlier segments
	added   bool   // the last press is not that one, but Add's
}

// Restart says that the next report's timestamp bears no relation to the last.
func (p *Player) Restart() { p.latest = Report{} }

// Put takes a report.
func (p *Player) Put(r Report) {
	since := int(int32(r.Start - p.latest.Start))
	switch {
	case p.latest.Key == 0 || since < -stale:
		p.begin(r, minGap)
	case since < 0:
		return
	case since == 0 && r.Key == p.latest.Key:
		r.Duration, r.End = max(r.Duration, p.latest.Duration), r.End || p.latest.End
	case r.Key == p.latest.Key && !p.latest.End && since <= maxDuration && since-int(p.latest.Duration) < minGap/2:
		p.earlier += since // the next segment of a long press
	default:
		p.begin(r, max(minGap, min(since-int(p.latest.Duration), keptGap)))
	}
	p.latest = r
	if p.count > 0 && !p.added {
		last := p.press(p.count - 1)
		last.length, last.ended = p.earlier+int(r.Duration), r.End
	}
}

// HasRoom reports whether another press can wait its turn.
func (p *Player) HasRoom() bool { return p.count < Backlog }

// Add takes a whole press that did not come by RTP, and so has no timestamp.
func (p *Player) Add(r Report) {
	p.begin(r, minGap)
	last := p.press(p.count - 1)
	last.length, last.ended, p.added = int(r.Duration), true, true
}

func (p *Player) press(i int) *press { return &p.presses[(p.first+i)%Backlog] }

func (p *Player) begin(r Report, gap int) {
	if p.count > 0 {
		p.press(p.count - 1).ended = true
	}
	p.earlier, p.count, p.added = 0, min(p.count+1, Backlog), false
	*p.press(p.count - 1) = press{Tone: r.Tone, due: p.clock + holdOff, gap: gap}
}

// Next returns the key that is down during the next frame, if any. busy is
// also set while a press waits its turn, when the stream's sound can only be
// the sender's leak of the same tone.
func (p *Player) Next() (tone Tone, busy bool) {
	now := p.clock
	p.clock += dsp.FrameSize
	if p.count == 0 {
		return Tone{}, false
	}
	next := p.press(0)
	if now < next.due || now < p.rested+int64(next.gap) {
		return Tone{}, true
	}
	length := max(next.length, minTone)
	if !next.ended {
		length += overrun
	}
	if p.played+dsp.FrameSize/2 > length {
		p.first, p.count, p.played, p.rested = (p.first+1)%Backlog, p.count-1, 0, now
		return Tone{}, true
	}
	p.played += dsp.FrameSize
	return next.Tone, true
}
