package session

import (
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// OverlapRules are a standard's values. A time of zero is no limit.
type OverlapRules struct {
	Incomplete   []int         // the responses that ask for more digits
	InterDigit   time.Duration // how long after one digit another is taken
	Ta2          time.Duration // for the network's word on the digits sent
	Ta3          time.Duration // for the further digit that it wants
	HeedsMinimum bool          // ND1021 F.3
}

// waiting returns the rules with another wait for a digit. Ta3 is that wait where
// there is no T-InterDigit, and otherwise outlasts it (TS 183 043 table F.1, note 3).
func (r OverlapRules) waiting(interDigit time.Duration) *OverlapRules {
	switch {
	case interDigit == 0:
	case r.InterDigit == 0:
		r.Ta3 = interDigit
	default:
		r.InterDigit, r.Ta3 = interDigit, max(r.Ta3, interDigit+time.Second)
	}
	return &r
}

// asksForMore reports whether a refusal is a request for digits. Where
// Error-Info is heeded, an announcement in it prevails (ND1021 E.1.1).
func (r *OverlapRules) asksForMore(res *message.Message) bool {
	announces := r.HeedsMinimum && content.ParseErrorInfo(res.List("Error-Info")).Announcement != ""
	return slices.Contains(r.Incomplete, res.Status) && !announces
}

// The type of an INFO with digits, in ND1033's day and since.
const (
	sessionInfo      = "application/x-session-info"
	laterSessionInfo = "application/session-info"
)

// An overlap sends digits that follow the first INVITE (ND1033 A.1.4.3), each
// time in a new INVITE with them all (TS 183 043 F.2) or in INFO (F.3).
type overlap struct {
	out      *outgoing
	rules    *OverlapRules
	way      ua.Way
	envelope ua.Envelope
	inDialog bool

	digits  string
	sent    int  // how many of them the network has been given
	minimum int  // how many it has said that it needs
	closed  bool // no more are taken

	pending  bool    // the latest INVITE has no final response
	dialog   *dialog // its early dialog, for INFO
	info     *ua.Exchange
	infoType string

	interDigit *loop.Timer
	network    *loop.Timer // Ta2 or Ta3, which never run together
}

// dialOverlap sends the first digits.
func (o *outgoing) dialOverlap(w ua.Way, digits string) {
	v := &overlap{
		out: o, rules: o.call.rules.Overlap.waiting(o.target.InterDigit), way: w, envelope: o.envelopeBy(w),
		inDialog: o.call.line.Dialling == OverlapInfo, infoType: sessionInfo,
	}
	o.overlap, o.partial = v, true
	v.add(digits)
}

// AddDigits sends further digits of an overlap-dialled number, until
// Progress shows that it is complete.
func (c *Call) AddDigits(digits string) {
	if c.state == calling && c.out.overlap != nil && !c.out.overlap.closed {
		c.out.overlap.add(digits)
	}
}

func (v *overlap) add(digits string) {
	for _, digit := range digits {
		if strings.ContainsRune("0123456789ABCD*#", digit) && len(v.digits) < limit.Digits {
			v.digits += string(digit)
		}
	}
	v.interDigit.Stop()
	v.interDigit = v.after(v.rules.InterDigit, func() {
		if v.closed = true; !v.network.Running() {
			v.expire()
		}
	})
	v.flush()
}

// flush sends the digits that the network has not had, if it can take them now.
func (v *overlap) flush() {
	switch {
	case v.sent == len(v.digits) && v.sent > 0:
		return
	case len(v.digits) < v.minimum:
		v.await(v.rules.Ta3)
		return
	case !v.inDialog || !v.pending:
		v.envelope.URI = v.out.call.rules.URI(Target{Digits: v.digits}, v.out.call.core.Domain)
		v.envelope.To = "<" + v.envelope.URI + ">"
		for _, a := range v.out.attempts {
			a.exchange.Unwanted = true // if challenged, it would come back with fewer digits and the highest CSeq
		}
		v.out.invite(v.way, v.envelope)
		v.pending = true
	case v.dialog != nil && v.info == nil:
		v.sendInfo(v.sent)
	default:
		return
	}
	v.sent = len(v.digits)
	v.await(v.rules.Ta2)
}

func (v *overlap) sendInfo(from int) {
	d := v.dialog
	part := body.Part{Type: v.infoType, Disposition: "signal;handling=optional", Data: []byte("SubsequentDigit: " + v.digits[from:] + "\r\n")}
	v.info = d.send(ua.Request{Method: message.Info, Body: part}, func(res *message.Message) {
		if res.Provisional() || v.out.overlap != v || v.dialog != d {
			return
		}
		switch {
		case res.Status == 415 && v.infoType == sessionInfo:
			v.infoType, v.sent = laterSessionInfo, from
		case res.Success(), res.Status == 404, res.Status == 484:
			v.await(v.rules.Ta3)
		default:
			return // a digit is lost, so later ones would reach a wrong number: send none, and let Ta2 expire
		}
		v.info = nil
		v.flush()
	})
}

// progressed takes an 18x that does not show the number to be complete.
func (v *overlap) progressed(a *attempt, d *dialog) {
	switch {
	case a != v.out.latest:
	case !v.inDialog:
		v.network.Stop()
	case v.dialog == nil:
		v.dialog = d
		v.await(v.rules.Ta3)
		v.flush()
	}
}

// incomplete takes a 404 or 484 to the latest INVITE.
func (v *overlap) incomplete(res *message.Message) {
	if v.rules.HeedsMinimum {
		v.minimum = content.ParseErrorInfo(res.List("Error-Info")).MinDigits
	}
	v.pending, v.dialog, v.info = false, nil, nil
	v.await(v.rules.Ta3)
	v.flush()
}

func (v *overlap) await(timer time.Duration) {
	v.network.Stop()
	v.network = v.after(timer, v.expire)
}

func (v *overlap) after(d time.Duration, f func()) *loop.Timer {
	if d == 0 {
		return nil
	}
	return v.out.call.core.Loop.After(d, f)
}

func (v *overlap) expire() { v.out.call.end(DiallingIncomplete, 0) }

// endOverlap takes no more digits.
func (o *outgoing) endOverlap() {
	if v := o.overlap; v != nil {
		v.interDigit.Stop()
		v.network.Stop()
		o.overlap = nil
	}
}
