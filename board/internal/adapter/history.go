package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/sip/media"
)

// RecentCalls is how many a line remembers.
const RecentCalls = 10

// A Call is the record of one leg.
type Call struct {
	Incoming bool
	Test     bool // the console made it, so nobody spoke
	// Party is the number dialled, or the caller's as the telephone may show
	// it: a withheld one is not kept.
	Party     string
	Began     time.Time
	Delivered bool // the network has the whole number, or the telephone was alerted
	Answered  bool
	Duration  time.Duration // since the answer

	Ended       bool
	Serial      uint32 // counts the calls of all lines as they end, from 1
	ByNetwork   bool
	Cause       sip.Cause
	Status      int    // the final response that refused it, if one did
	Explanation string // and its own words, quoted and escaped

	Port  uint16 // ours, for RTP
	Media media.Stats

	// Since the answer.
	Heard, Said audio.Level // from the far end, and from the telephone
	LateFrames  uint64
}

// Totals are what a line has counted since it started.
type Totals struct {
	Answered, Unanswered uint64 // calls that have ended
	In, Out              Tally

	// RTP packets, as in [media.Stats].
	Sent, Received, Lost, Discarded, Foreign, Invalid uint64
	BytesSent, BytesReceived, Overruns, Underruns     uint64

	Frames, LateFrames       uint64
	PortFailures, PortFaults uint64 // those that closed the port, and those that it got over
}

// A Tally counts the calls in one direction, those in progress too.
type Tally struct {
	Begun, Connected uint64
	Failed           uint64 // ended before the answer
	Dropped          uint64 // ended after it, though nobody hung up
	Time             time.Duration
}

func (t *Tally) add(c Call) {
	t.Begun++
	t.Time += c.Duration
	if c.Answered {
		t.Connected++
	}
	switch {
	case !c.Ended:
	case !c.Answered:
		t.Failed++
	case c.Cause != sip.Cleared:
		t.Dropped++
	}
}

// A history is what a line remembers for the console.
type history struct {
	recent []Call // newest first
	totals Totals
}

// remember takes note of a call that is over.
func (l *line) remember(c *call, o outcome) Call {
	h, record := &l.history, c.describe()
	l.adapter.callsEnded++
	record.Serial = l.adapter.callsEnded
	record.Ended, record.ByNetwork, record.Cause, record.Status = true, o.byNetwork, o.cause, o.status
	record.Explanation = o.explanation
	h.recent = append([]Call{record}, h.recent[:min(len(h.recent), RecentCalls-1)]...)
	if record.Answered {
		h.totals.Answered++
	} else {
		h.totals.Unanswered++
	}
	h.totals.add(record)
	return record
}

func (t *Totals) add(c Call) {
	if c.Incoming {
		t.In.add(c)
	} else {
		t.Out.add(c)
	}
	s := c.Media
	t.Sent += s.Sent
	t.Received += s.Received
	t.Lost += s.Lost
	t.Discarded += s.Discarded
	t.Foreign += s.Foreign
	t.Invalid += s.Invalid
	t.BytesSent += s.BytesSent
	t.BytesReceived += s.BytesReceived
	t.Overruns += s.Overruns
	t.Underruns += s.Underruns
}

func (c *call) describe() Call {
	record := Call{Incoming: c.incoming, Test: c.byConsole, Party: c.dialled, Began: c.began, Delivered: c.delivered, Answered: !c.answered.IsZero()}
	if c.incoming {
		record.Party = partyOf(c.caller)
	}
	if record.Answered {
		record.Duration, record.LateFrames = time.Since(c.answered), c.lateFrames()
		record.Heard, record.Said = c.speech.Heard.Level(), c.speech.Said.Level()
	}
	if stream := c.Media(); stream != nil {
		record.Port, record.Media = stream.Port(), stream.Stats()
	}
	return record
}

func partyOf(c sip.Caller) string {
	switch c.Presentation {
	case sip.Number:
		return c.Number
	case sip.Withheld:
		return "withheld"
	}
	return "unavailable"
}
