package session

import (
	"slices"
	"strconv"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// timerC bounds the wait after a provisional response, for which a transaction
// has no timer. A far end that needs longer sends one each minute (RFC 3261
// 13.3.1.1, 16.6).
const timerC = 4 * time.Minute

// An attempt is one INVITE and the dialogs that it forks into.
type attempt struct {
	out       *outgoing
	way       ua.Way
	exchange  *ua.Exchange
	sdp       offer.Negotiator // with the offer made
	dialogs   []*dialog
	ends      ends // as its Contact and its latest response had them
	overdue   *loop.Timer
	abandoned bool
}

func (a *attempt) receive(res *message.Message) {
	a.ends.seen = a.out.call.core.Seen(a.way.Path)
	switch {
	case res.Success():
		a.answered(res)
	case a.abandoned:
	case res.Provisional():
		a.proceeding(res)
	default:
		a.forgetEarlyDialogs()
		a.out.call.offerRefused(a.exchange.Path.Proxy, res)
		a.out.failed(a, res)
	}
}

func (a *attempt) proceeding(res *message.Message) {
	if o := a.out; o.pursuit != nil {
		o.pursuit.heard(a, res.Status)
	} else if res.Status > 100 || !a.overdue.Running() {
		a.awaitAnswer()
	}
	if res.Status > 100 {
		a.progressed(res)
	}
}

// awaitAnswer starts Timer C again.
func (a *attempt) awaitAnswer() {
	o, c := a.out, a.out.call
	a.overdue.Stop()
	a.overdue = c.core.Loop.After(timerC, func() {
		switch {
		case a.alerting() && c.heardWithin(mediaGap): // a queue, whose place is worth keeping
			a.awaitAnswer()
		case len(o.attempts) > 1:
			o.abandon(func(other *attempt) bool { return other == a })
			o.selectEarlyMedia()
		default:
			c.end(NoResponse, 0)
		}
	})
}

// alerting reports whether the INVITE has got through to something that can be heard.
func (a *attempt) alerting() bool {
	return slices.ContainsFunc(a.dialogs, func(d *dialog) bool { return d.state == early && d.early.active() })
}

func (a *attempt) forgetEarlyDialogs() {
	for _, d := range a.dialogs {
		if d.state == early {
			d.forget()
		}
	}
}

// dialogOf finds or makes the dialog of a response (RFC 3261 12.1.2). It
// returns nil past the limit, though there is more room for an answer.
func (a *attempt) dialogOf(res *message.Message, room int) *dialog {
	x, c := a.exchange, a.out.call
	a.dialogs = slices.DeleteFunc(a.dialogs, func(d *dialog) bool {
		stale := d.state == early && d.invite != x.Sent.Sequence // of the INVITE before a challenge
		if stale {
			d.forget()
		}
		return stale
	})
	i := slices.IndexFunc(a.dialogs, func(d *dialog) bool { return d.id.remoteTag == res.To.Tag() && d.state == early })
	if i < 0 {
		if len(a.dialogs) >= room {
			return nil
		}
		_, from := message.CutParams(x.From)
		d := &dialog{
			Envelope: x.Envelope, setting: c.setting, id: dialogID{x.CallID, from["tag"], res.To.Tag()}, call: c, ours: true,
			target: x.URI, invite: x.Sent.Sequence, sdp: a.sdp, turn: theirs, ends: a.ends,
		}
		d.To, d.timer.interval = res.Get("To"), a.out.interval
		i, a.dialogs = len(a.dialogs), append(a.dialogs, d)
		c.line.board.remember(d)
	}
	d := a.dialogs[i]
	if routes := res.List("Record-Route"); len(routes) > 0 {
		slices.Reverse(routes)
		d.setRoute(routes)
	}
	d.refreshTarget(res)
	return d
}

// progressed takes a provisional response. Each early dialog has its own
// offer/answer and early media (ND1033 A.1.3).
func (a *attempt) progressed(res *message.Message) {
	o := a.out
	d := a.dialogOf(res, limit.EarlyDialogs)
	if d == nil || res.Lists("Require", "100rel") && !d.acknowledgeReliable(res) {
		return
	}
	if res.Status == 199 { // RFC 6228
		d.forget()
		o.selectEarlyMedia()
	}
	if res.Status/10 != 18 {
		return
	}
	d.noteAdvice(res)
	d.early.progress(res, d.takeFirstAnswer(res), d.rules.MediaIn180)
	if o.pursuit != nil && (res.Status != 183 || d.early.active()) { // a bare 183 is ignored (ND1033 A.1.6.1)
		o.pursuit.through(a)
	}
	o.selectEarlyMedia()
	if o.overlap != nil {
		o.overlap.progressed(a, d)
	}
}

// acknowledgeReliable sends PRACK, and reports whether the response is the
// next in order (RFC 3262 4).
func (d *dialog) acknowledgeReliable(res *message.Message) bool {
	n, err := strconv.ParseUint(res.Get("RSeq"), 10, 32)
	if err != nil {
		return true // it cannot be acknowledged, but it can be heard
	}
	if d.lastRSeq != 0 && uint32(n) != d.lastRSeq+1 || d.pracks >= limit.Pracks {
		return false
	}
	d.lastRSeq = uint32(n)
	d.pracks++
	d.send(ua.Request{Method: message.Prack}.With("RAck", rack(d.lastRSeq, res.Sequence)), func(res *message.Message) {
		if res.Provisional() {
			return
		}
		if d.pracks--; res.Success() && d.state == early {
			d.early.authorise(res)
			d.call.sessionChanged(d)
		}
	})
	return true
}

// takeFirstAnswer reports whether a response to the first INVITE has a usable
// answer. A repeated answer must not undo an UPDATE; a changed one is against
// RFC 3261 13.2.1, but gateways send it and mean it.
func (d *dialog) takeFirstAnswer(res *message.Message) bool {
	answer := descriptionIn(res)
	if answer == nil {
		return false
	}
	if !offer.SameMedia(answer, d.lastAnswer) {
		if err := d.sdp.Accept(answer); err != nil {
			d.line.user.Log().Warn("unusable SDP answer", "error", err)
			return false
		}
		d.lastAnswer, d.turn = answer, nobody
	}
	return true
}

// answered takes a 2xx. Any but the first that is wanted is acknowledged and
// then cleared (RFC 3261 13.2.2.4).
func (a *attempt) answered(res *message.Message) {
	o, c := a.out, a.out.call
	d := a.dialogOf(res, 2*limit.EarlyDialogs)
	if d == nil {
		return
	}
	d.state = confirmed
	a.exchange.Acknowledge(&d.Envelope, d.id.remoteTag)
	a.overdue.Stop()
	if a.abandoned && !c.emergency || c.state != calling { // an emergency call takes even the answer that crosses its CANCEL
		d.bye()
		return
	}
	if d.takeFirstAnswer(res); !d.sdp.Agreed() && c.emergency { // nothing could be heard, so it is made again
		d.bye()
		a.forgetEarlyDialogs()
		refusal := message.NewResponse(message.Invite, 488)
		c.offerRefused(a.way.Proxy, refusal)
		o.failed(a, refusal)
		return
	}
	o.stop(a)
	a.forgetEarlyDialogs()
	c.state, c.out, c.dialog = established, nil, d
	if !d.sdp.Agreed() {
		if c.rules.TightlyCoupled { // a 200 to recall counts, with media or without (ND1021 C.14.1.1)
			c.tell(Listener.Answered)
		}
		c.end(NoMedia, 0)
		return
	}
	c.sessionChanged(d)
	d.takeSessionInterval(res)
	c.tell(Listener.Answered)
	d.beginCharging(res)
	c.watchMedia()
	c.keepFlowOpen()
	d.relocate()
	c.nextChange()
}
