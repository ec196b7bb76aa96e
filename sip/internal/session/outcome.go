package session

import (
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// What comes of our own requests to change a session.

// changeAnswered takes each response. A 2xx is acknowledged even if its request
// has been given up.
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

// changeConcluded takes the final response. A change that is left in the queue
// is sent again.
func (c *Call) changeConcluded(res *message.Message, offered bool) {
	q, d, status := &c.changes, c.dialog, res.Status
	switch {
	case res.Success():
		c.changeAccepted(res, offered)
	case c.showsLoss(status):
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
		c.changeRefused(res)
	}
	q.answer = nil
	c.nextChange()
}

// showsLoss reports whether the failure of the change in hand ends the call
// (RFC 3261 12.2.1.2). A timer of our own idea does so only on 481, and not on
// that of a proxy which may never have known the call.
func (c *Call) showsLoss(status int) bool {
	switch {
	case c.emergency:
		return false
	case c.refreshingUnasked():
		return status == 481 && !c.dialog.detoured
	}
	return status == 0 || status == 408 || status == 481
}

// changeRefused leaves the session as it was.
func (c *Call) changeRefused(res *message.Message) {
	switch p := c.changes.pop(); {
	case p.reported():
		c.tell(func(l Listener, c *Call) { l.ChangeFailed(c, res.Status, false) })
	case p == refreshing:
		c.dialog.refreshLater()
	case p == moving:
		c.moveRefused(res)
	}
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
