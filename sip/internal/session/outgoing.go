package session

import (
	"slices"
	"strings"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// An outgoing is a call of ours that has not been answered. Overlap dialling
// and emergency calls may have several INVITEs pending at once.
type outgoing struct {
	call      *Call
	target    Target
	continues *ua.Envelope
	attempts  []*attempt // pending, oldest first
	latest    *attempt   // the newest, pending or not
	interval  interval

	redirects int
	contacts  []message.URI // from 3xx responses, still to try

	overlap *overlap         // nil unless digits may still follow
	pursuit *pursuit         // nil for an ordinary call
	partial bool             // the call began by overlap dialling
	verdict *message.Message // on a number that has been overtaken by a longer one

	hearing hearing
	clock   int // orders the news of early media
}

// Dial starts a call. It always returns one: failure is Ended.
func (l *Line) Dial(t Target) *Call {
	c := l.newCall(calling, t.Emergency)
	o := &outgoing{call: c, target: t, interval: defaultInterval}
	if t.Continues != nil {
		o.continues = t.Continues.series
	}
	c.out = o
	l.board.Counts.CallsOut++
	switch way, registered := l.registered(); {
	case c.stream == nil:
		c.end(NoMedia, 0)
	case t.Emergency:
		o.pursue()
	case !registered:
		c.end(Unreachable, 0)
	case t.Event == "" && l.Dialling != EnBloc && !strings.HasPrefix(t.Digits, "+"): // which nobody dials, so it is whole
		o.dialOverlap(way, t.Digits)
	default:
		o.invite(way, o.envelopeBy(way))
	}
	return c
}

// envelopeBy begins the call's INVITEs, or carries on those of an earlier call.
func (o *outgoing) envelopeBy(w ua.Way) ua.Envelope {
	l := o.call.line
	uri := o.call.rules.URI(o.target, l.core.Domain)
	e := l.user.NewEnvelope(w.Path, w.Routes, uri, "<"+uri+">")
	if before := o.continues; before != nil && strings.HasPrefix(before.From, l.user.Identity()) {
		e.From, e.CallID, e.Sequence = before.From, before.CallID, before.Sequence
	}
	return e
}

// invite sends an INVITE (ND1033 A.1.2.2).
func (o *outgoing) invite(w ua.Way, e ua.Envelope) *attempt {
	a := &attempt{out: o, way: w, sdp: o.call.newNegotiator(e.Path)}
	r := o.interval.ask(ua.Request{Method: message.Invite, Body: sdp(a.sdp.Offer(false))}).With("P-Early-Media", "supported")
	if headers := o.call.rules.InviteHeaders; headers != nil {
		r.Headers = append(r.Headers, headers(&e, w, o.target)...)
	}
	a.exchange, o.call.series = o.call.line.send(&e, r, a.receive), &e
	o.attempts, o.latest = append(o.attempts, a), a
	a.ends = o.call.endsOf(e.Path)
	o.pursuit.sent(a)
	return a
}

// stop gives up every INVITE but one, if one is given.
func (o *outgoing) stop(except *attempt) {
	o.endOverlap()
	o.pursuit.stop()
	o.hearing.timer.Stop()
	o.abandon(func(a *attempt) bool { return a != except })
}

// abandon cancels the pending INVITEs that which picks.
func (o *outgoing) abandon(which func(*attempt) bool) {
	o.attempts = slices.DeleteFunc(o.attempts, func(a *attempt) bool {
		if !which(a) {
			return false
		}
		a.abandoned = true
		a.overdue.Stop()
		a.exchange.Cancel()
		a.forgetEarlyDialogs()
		return true
	})
}

// failed takes a final response other than 2xx, or the lack of one.
func (o *outgoing) failed(a *attempt, res *message.Message) {
	superseded := o.partial && a != o.latest && (o.overlap != nil || len(o.attempts) > 1)
	o.attempts = slices.DeleteFunc(o.attempts, func(other *attempt) bool { return other == a })
	a.overdue.Stop()
	incomplete := o.partial && o.call.rules.Overlap.asksForMore(res)
	if superseded && !incomplete && judgesNumber(res) {
		o.verdict = res
	}
	switch {
	case o.verdict != nil && len(o.attempts) == 0 && (superseded || incomplete): // a digit too many
		o.rejected(o.verdict)
	case superseded, o.partial && slices.ContainsFunc(o.attempts, (*attempt).alerting):
	case res.Status == 422 && o.interval.lengthen(res):
		o.invite(a.way, a.exchange.Envelope)
	case incomplete && o.overlap != nil:
		o.overlap.incomplete(res)
	case o.redirect(a, res):
	case o.pursuit != nil:
		o.pursuit.failed(a, res.Status)
	case incomplete && len(o.attempts) > 0: // a digit too many: an earlier INVITE has got through
	case incomplete:
		o.call.end(DiallingIncomplete, 0)
	case res.Status == 0:
		o.call.end(NoResponse, 0)
	default:
		o.rejected(res)
	}
	if o.call.state == calling {
		o.selectEarlyMedia()
	}
}

// judgesNumber reports whether a refusal is about the number that was called,
// and not about its INVITE having been overtaken.
func judgesNumber(res *message.Message) bool {
	return res.Status/100 == 6 || slices.Contains([]int{404, 410, 480, 486}, res.Status)
}

func (o *outgoing) rejected(res *message.Message) {
	info := content.ParseErrorInfo(res.List("Error-Info"))
	info.Explanation = res.Explanation()
	o.call.release()
	o.call.tell(func(l Listener, c *Call) { l.Ended(c, Rejected, res.Status, info) })
}
