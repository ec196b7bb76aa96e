package session

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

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

// change queues a request. One that nobody awaits is not queued twice.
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

// requestTo makes the request for a purpose, and with it any offer. On a line with
// MCID, no re-INVITE may be taken for a report that is not one.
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

// restartChange has the request in hand sent anew, as its response has gone to
// our old address.
func (c *Call) restartChange() {
	q := &c.changes
	q.timer.Stop()
	q.exchange.Abandon()
	q.exchange, q.answer, q.crossed, c.dialog.turn = nil, nil, false, nobody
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
