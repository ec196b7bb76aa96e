package session

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// mcid asks for the caller to be recorded, or says that a re-INVITE does not
// (ND1033 A.2.7.2, 10.1.2.2; TS 24.616).
func mcid(indicator string) body.Part {
	return body.Part{
		Type: "application/vnd.etsi.mcid+xml", Disposition: "render;handling=optional",
		Data: []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\r\n" +
			`<mcid xmlns="http://uri.etsi.org/ngn/params/xml/simservs/mcid"><request>` +
			`<McidRequestIndicator>` + indicator + `</McidRequestIndicator><HoldingIndicator>0</HoldingIndicator>` +
			`</request></mcid>` + "\r\n"),
	}
}

// A purpose is why we send a re-INVITE or UPDATE.
type purpose uint8

const (
	holding purpose = iota
	resuming
	tracing
	tracingPlainly // without the XML, which the network has refused
	refreshing     // the session timer
	moving         // to a new address of ours
)

// reported says whether the line awaits the outcome.
func (p purpose) reported() bool { return p == holding || p == resuming }

// changes are a call's own requests to change its session, made one at a time
// (RFC 3261 14.1).
type changes struct {
	queue    []purpose // the first is the one in hand
	exchange *ua.Exchange
	timer    *loop.Timer      // the back-off after 491, or the wait for a final response
	answer   *message.Message // a reliable provisional response that had the answer
	crossed  bool             // the one in hand has had a 491

	moveAgain *loop.Timer
	movePause time.Duration
}

// Hold puts the far end on hold (RFC 3264 8.4). One Changed or
// ChangeFailed follows, unless the call ends.
func (c *Call) Hold() { c.change(holding) }

// Resume undoes Hold, and is answered in the same way.
func (c *Call) Resume() { c.change(resuming) }

// Trace asks the network to record a malicious call (ND1033 A.2.7). No event
// follows, unless the dialog proves to be dead.
func (c *Call) Trace() { c.change(tracing) }

func (c *Call) change(p purpose) {
	q := &c.changes
	unsent := q.queue
	if q.exchange != nil {
		unsent = unsent[1:]
	}
	if c.state != over && (p.reported() || !slices.Contains(unsent, p)) {
		q.queue = append(q.queue, p)
	}
	c.nextChange()
}

// nextChange starts the first in the queue, if the dialog is free.
func (c *Call) nextChange() {
	q, d := &c.changes, c.dialog
	if c.state != established || len(q.queue) == 0 || q.exchange != nil || q.timer.Running() || d.awaitsAck() {
		return
	}
	if c.refreshingUnasked() && d.line.MCID && !d.allowsUpdate { // not worth the risk of a false report
		q.pop()
		c.nextChange()
		return
	}
	detour := d.detour
	if !q.queue[0].reported() { // nobody is waiting
		detour = d.anyDetour
	}
	var x *ua.Exchange
	x = d.sendOr(detour, d.timer.interval.ask(d.requestTo(q.queue[0])), func(res *message.Message) { c.changeAnswered(x, res) })
	q.exchange = x
}

func (d *dialog) requestTo(p purpose) ua.Request {
	r := ua.Request{Method: message.Invite}
	quietly := d.line.MCID && (p == refreshing || p == moving)
	if p == refreshing && d.allowsUpdate || quietly && !d.refusesUpdate { // ND1033 9.1; table 5.1 has the network take UPDATE
		r.Method = message.Update
	}
	switch {
	case p == refreshing && r.Method == message.Update:
		return r
	case p.reported(), !d.sdp.Agreed():
		r.Body = sdp(d.sdp.Offer(p == holding))
	default:
		r.Body = sdp(d.sdp.Repeat())
	}
	if p == tracing {
		r.Body = body.Mixed(r.Body, mcid("1"))
	} else if quietly && r.Method == message.Invite {
		r.Body = body.Mixed(r.Body, mcid("0"))
	}
	d.turn = theirs
	return r
}

// restartChange has the request in hand sent anew, as its response has gone to
// our old address.
func (c *Call) restartChange() {
	q := &c.changes
	q.timer.Stop()
	q.exchange.Abandon()
	q.exchange, q.answer, q.crossed, c.dialog.turn = nil, nil, false, nobody
}

func (c *Call) changeAnswered(x *ua.Exchange, res *message.Message) {
	q, d := &c.changes, c.dialog
	invite := res.Method == message.Invite
	if res.Success() {
		d.refreshTarget(res)
		if invite && !x.Acknowledged() {
			x.Acknowledge(&d.Envelope, d.id.remoteTag)
		}
	}
	switch {
	case q.exchange != x:
	case !res.Provisional():
		q.exchange = nil
		q.timer.Stop()
		offered := x.Sent.Body != nil
		if offered {
			d.turn = nobody
		}
		c.changeConcluded(res, offered)
	case invite:
		c.changeProceeding(res)
	}
}

// changeProceeding bounds the wait that a provisional response begins, for
// which the transaction has no timer.
func (c *Call) changeProceeding(res *message.Message) {
	q, d := &c.changes, c.dialog
	if !q.timer.Running() {
		q.timer = c.core.Loop.After(c.core.Transactions.Timeout(), c.changeOverdue)
		d.lastRSeq = 0
	}
	if res.Lists("Require", "100rel") && d.acknowledgeReliable(res) && descriptionIn(res) != nil {
		q.answer = res
	}
}

// changeOverdue gives up a re-INVITE that has had only provisional responses.
func (c *Call) changeOverdue() {
	if c.refreshingUnasked() || c.emergency {
		c.changes.exchange.Cancel()
	} else {
		c.changeLost(0)
	}
}

// refreshingUnasked reports whether the change in hand refreshes a timer that
// was our own idea.
func (c *Call) refreshingUnasked() bool {
	return c.changes.queue[0] == refreshing && c.dialog.timer.unasked
}

func (c *Call) changeConcluded(res *message.Message, offered bool) {
	q, d := &c.changes, c.dialog
	switch status := res.Status; {
	case res.Success():
		c.changeAccepted(res, offered)
	case (status == 0 || status == 408 || status == 481 && d.detoured) && c.refreshingUnasked():
		q.pop()
		d.refreshLater() // the caller may be timing the interval that we gave it
	case (status == 0 || status == 408 || status == 481) && !c.emergency: // RFC 3261 12.2.1.2
		c.changeLost(status)
	case status == 491 && !q.crossed: // ND1033 A.2.1.3.4: the second is final
		q.crossed = true
		q.timer = c.core.Loop.After(d.glareBackOff(), c.nextChange)
	case status == 422 && d.timer.interval.lengthen(res):
	case status == 415 && q.queue[0] == tracing: // ND1033 10.1.2.2
		q.queue[0] = tracingPlainly
	case (status == 405 || status == 501) && res.Method == message.Update:
		d.allowsUpdate, d.refusesUpdate = false, true
	default:
		switch p := q.pop(); {
		case p.reported():
			c.tell(func(l Listener, c *Call) { l.ChangeFailed(c, status, false) })
		case p == refreshing:
			d.refreshLater()
		case p == moving:
			c.moveRefused(res)
		}
	}
	q.answer = nil
	c.nextChange()
}

func (c *Call) changeAccepted(res *message.Message, offered bool) {
	q, d := &c.changes, c.dialog
	answer := res
	if q.answer != nil && descriptionIn(res) == nil {
		answer = q.answer
	}
	if offered && !d.takeAnswer(answer) {
		if c.fail(NoMedia); c.state == over {
			return
		}
	}
	d.detoured = false
	if !d.awaitsAck() { // it has the 2xx whose ACK went astray
		d.stopRepeating()
	}
	d.takeSessionInterval(res)
	d.noteAdvice(res)
	if q.pop().reported() {
		c.tell(Listener.Changed)
	}
}

// changeLost ends a call whose far end has forgotten it or gone silent.
func (c *Call) changeLost(status int) {
	switch p := c.changes.queue[0]; {
	case p.reported():
		c.release()
		c.tell(func(l Listener, c *Call) { l.ChangeFailed(c, status, true) })
	case p == refreshing:
		c.end(SessionExpired, 0) // RFC 4028 10
	default:
		c.end(NoResponse, 0)
	}
}

// glareBackOff follows RFC 3261 14.1.
func (d *dialog) glareBackOff() time.Duration {
	const unit = 10 * time.Millisecond
	random := d.core.Random
	if d.ours {
		return time.Duration(210+random.IntN(191)) * unit
	}
	return time.Duration(random.IntN(201)) * unit
}

func (q *changes) pop() purpose {
	p := q.queue[0]
	q.queue, q.crossed = q.queue[1:], false
	return p
}

// stop leaves a re-INVITE in progress to be ended by the BYE (RFC 3261 15.1.2).
func (q *changes) stop() {
	q.timer.Stop()
	q.moveAgain.Stop()
	if x := q.exchange; x != nil {
		x.Abandon()
	}
	*q = changes{}
}
