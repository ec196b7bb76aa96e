package console

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/sip"
)

type callsReport struct {
	Calls []callReport `json:"calls"` // oldest first
}

type callReport struct {
	Line        int       `json:"line"`
	Direction   string    `json:"direction"` // "in" or "out"
	Number      string    `json:"number"`
	Began       time.Time `json:"began"`
	Answered    bool      `json:"answered"`
	Duration    seconds   `json:"duration_seconds"`
	Active      bool      `json:"active"`
	ClearedBy   string    `json:"cleared_by"` // "local" or "network", once it has ended
	Cause       string    `json:"cause"`
	Status      int       `json:"status"`
	Explanation string    `json:"explanation,omitempty"` // the network's own words with that

	Codec      string  `json:"codec"`      // empty if no sound passed
	Encryption string  `json:"encryption"` // the suite of SRTP; empty for plain RTP
	Sent       uint64  `json:"packets_sent"`
	Received   uint64  `json:"packets_received"`
	Loss       float64 `json:"loss_percent"`
	Jitter     float64 `json:"jitter_ms"`
	RoundTrip  float64 `json:"round_trip_ms"`
	EchoLoss   float64 `json:"echo_loss_db"`
	MOS        float64 `json:"mos"`
	Data       bool    `json:"transparent"`

	Heard *float64 `json:"speech_received_dbm0"` // null for silence
	Said  *float64 `json:"speech_sent_dbm0"`

	Redundancy bool   `json:"redundancy"` // RFC 2198 was agreed
	Recovered  uint64 `json:"packets_recovered"`
	machineReport

	Far *farReport `json:"far_end,omitempty"` // absent until it has sent RTCP

	speech string
}

// A farReport is how our sound arrives, which nothing measured here can show.
type farReport struct {
	Lost   uint64  `json:"packets_lost"`
	Jitter float64 `json:"jitter_ms"`
	MOS    float64 `json:"mos"` // 0 unless it sends VoIP metrics
}

func (c *Console) calls(_ context.Context, r *shell.Request) error {
	s, err := c.snapshot(r)
	if err != nil {
		return err
	}
	return r.Show(callsOf(s))
}

func callsOf(s adapter.Status) callsReport {
	report := callsReport{Calls: []callReport{}}
	for _, l := range slices.Concat(s.Lines, s.Removed) {
		for _, call := range slices.Backward(l.Calls) {
			report.Calls = append(report.Calls, callOf(l.Number, call, s.Config.TimeZone))
		}
	}
	slices.SortStableFunc(report.Calls, func(a, b callReport) int { return a.Began.Compare(b.Began) })
	return report
}

func callOf(line int, c adapter.Call, zone *time.Location) callReport {
	m := c.Media
	r := callReport{
		Line: line, Direction: "out", Number: c.Party, Began: c.Began.In(zone).Truncate(time.Millisecond),
		Answered: c.Answered, Duration: seconds(c.Duration.Round(time.Second) / time.Second), Active: !c.Ended,
		Sent: m.Sent, Received: m.Received, Loss: round(100 * m.Loss), Jitter: inMilliseconds(m.Jitter),
		RoundTrip: inMilliseconds(m.RoundTrip), EchoLoss: round(m.EchoLoss), MOS: round(m.MOS), Data: m.Transparent,
	}
	r.Redundancy, r.Recovered, r.machineReport = m.Redundancy, m.Recovered, machineOf(m.Data)
	r.Heard, r.Said, r.speech = inDBm0(c.Heard), inDBm0(c.Said), speechOf(c)
	if c.Incoming {
		r.Direction = "in"
	}
	if m.Sent+m.Received > 0 {
		r.Codec, r.Encryption = m.Codec.String(), m.Suite
	}
	if m.Far.Reports > 0 {
		r.Far = &farReport{Lost: m.Far.Lost, Jitter: inMilliseconds(m.Far.Jitter), MOS: round(m.Far.MOS)}
	}
	if c.Ended {
		r.ClearedBy, r.Cause, r.Status, r.Explanation = "local", c.Cause.String(), c.Status, c.Explanation
	}
	if c.ByNetwork {
		r.ClearedBy = "network"
	}
	return r
}

func inDBm0(l audio.Level) *float64 {
	if l.Silent() {
		return nil
	}
	return new(round(l.DBm0))
}

// speechOf is empty for a call that nobody has yet been joined to.
func speechOf(c adapter.Call) string {
	if c.Heard.Listened == 0 {
		return ""
	}
	words := func(l audio.Level) string {
		if l.Silent() {
			return "silence"
		}
		return fmt.Sprintf("%.0f dBm0", l.DBm0)
	}
	return "received " + words(c.Heard) + ", sent " + words(c.Said)
}

func (r callsReport) Print(w io.Writer) {
	if len(r.Calls) == 0 {
		fmt.Fprintln(w, "No calls since the adapter started.")
	}
	for _, call := range r.Calls {
		call.Print(w)
	}
}

func (c callReport) Print(w io.Writer) {
	direction, length := "to", "not answered"
	if c.Direction == "in" {
		direction = "from"
	}
	if c.Answered {
		length = c.Duration.String()
	}
	fmt.Fprint(w, shell.Wrap(c.Began.Format("Jan _2 15:04:05  "), fmt.Sprintf("line %d %s %s, %s, %s", c.Line, direction, c.Number, length, c.ending())))
	if c.Codec != "" {
		fmt.Fprint(w, shell.Wrap(fmt.Sprintf("%17s", ""), c.quality()))
	}
	if c.Received > 0 && c.Frames > 0 {
		fmt.Fprint(w, shell.Wrap(fmt.Sprintf("%17s", ""), c.verdict()))
	}
}

// refusals explains the responses that an engineer meets most.
var refusals = map[int]string{
	403: "forbidden", 404: "no such number", 408: "no reply", 433: "anonymous calls barred", 480: "unavailable",
	484: "number incomplete", 486: "busy", 488: "no common codec or encryption", 500: "server fault", 503: "congestion", 600: "busy", 603: "declined",
}

func (c callReport) ending() string {
	who := "here"
	if c.ClearedBy == "network" {
		who = "by the far end"
	}
	switch {
	case c.Active:
		return "IN PROGRESS"
	case c.Cause == sip.Cleared.String(), c.Cause == sip.Cancelled.String():
		return c.Cause + " " + who
	case c.Cause != sip.Rejected.String():
		return "failed: " + c.Cause
	case refusals[c.Status] != "":
		return fmt.Sprintf("refused %s: %s (%d)%s", who, refusals[c.Status], c.Status, saying(c.Explanation))
	}
	return fmt.Sprintf("refused %s (%d)%s", who, c.Status, saying(c.Explanation))
}

// saying adds the network's own words to a sentence, if it has any.
func saying(explanation string) string {
	if explanation == "" {
		return ""
	}
	return ", saying " + explanation
}

func (c callReport) quality() string {
	if c.Received == 0 {
		return fmt.Sprintf("%s, NO SOUND RECEIVED, %d packets sent", c.Codec, c.Sent)
	}
	text := fmt.Sprintf("%s, loss %.1f%%, jitter %.0f ms, MOS %.1f", c.Codec, c.Loss, c.Jitter, c.MOS)
	if c.RoundTrip > 0 {
		text += fmt.Sprintf(", round trip %.0f ms", c.RoundTrip)
	}
	if c.Encryption != "" {
		text += ", SRTP"
	}
	if c.Data {
		text += ", data"
	}
	if c.Far != nil {
		text += fmt.Sprintf("; the far end lost %d of %d", c.Far.Lost, c.Sent)
	}
	if c.speech != "" {
		text += "; " + c.speech
	}
	return text
}
