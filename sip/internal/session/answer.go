package session

import (
	"strconv"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// The far end's requests to change a session, and our 2xx to any INVITE.

// unacked is a 2xx to INVITE, repeated until its ACK (RFC 3261 13.3.1.4).
type unacked struct {
	sequence  uint32
	offered   bool // the ACK brings the answer
	redirects bool // it completes a change that may have to be reported
	stranded  bool // our address has changed, so the ACK has gone to the old one
	repeater  *transaction.Repeater
}

// receiveChange answers a re-INVITE (RFC 3261 14.2) or an UPDATE (RFC 3311 5.2).
func (d *dialog) receiveChange(r ua.Received) {
	description, ok := d.rules.descriptionOf(r)
	if !ok || !d.mayChange(r, description != nil) || !checkSessionInterval(r) {
		return
	}
	var reply []byte
	before := d.sdp.Session()
	if description != nil {
		var err error
		if reply, err = d.sdp.Answer(description); err != nil {
			r.Refuse(488, err)
			return
		}
	} else if r.Method == message.Invite {
		reply, d.turn = d.sdp.Offer(d.sdp.Holding()), theirs
	}
	d.refreshTarget(r.Message)
	d.accept(r, reply)
	if d.state == early {
		d.early.authorise(r.Message)
	}
	d.call.sessionChanged(d)
	d.noteAdvice(r.Message)
	d.noteDisplay(r.Message)
	d.noteRedirection(r, before, description != nil)
}

// mayChange refuses a request that crosses an offer or an INVITE in progress.
func (d *dialog) mayChange(r ua.Received, hasOffer bool) bool {
	invite := r.Method == message.Invite
	switch {
	case !invite && !hasOffer:
		return true
	case d.turn == mine, invite && d.state == early && !d.ours:
		r.ReplyWith(500, "Retry-After", strconv.Itoa(d.core.Random.IntN(11)))
	case d.turn == theirs, invite && d.state == early:
		r.Reply(491)
	default:
		return true
	}
	return false
}

// response begins a response that makes or refreshes the dialog.
func (d *dialog) response(r ua.Received, status int) *message.Message {
	return d.Introduce(r.Begin(status).Copy(r.Message, "Record-Route"))
}

// accept sends the 200 to an INVITE or UPDATE.
func (d *dialog) accept(r ua.Received, description []byte) {
	res := d.response(r, 200)
	d.grantSessionInterval(r.Message, res)
	r.Tx.Respond(res.SetBody(body.SDP, description))
	if r.Method == message.Invite {
		d.stopRepeating() // a new INVITE shows that the last 2xx arrived
		d.unacked = &unacked{
			sequence: r.Sequence, offered: d.turn == theirs,
			repeater: d.core.Transactions.Repeat(transaction.T2, r.Tx.Resend, d.neverAcknowledged),
		}
	}
}

func (d *dialog) awaitsAck() bool { return d.unacked != nil && !d.unacked.stranded }

func (d *dialog) stopRepeating() {
	if d.unacked != nil {
		d.unacked.repeater.Stop()
		d.unacked = nil
	}
}

func (d *dialog) neverAcknowledged() {
	stranded := d.unacked.stranded
	d.stopRepeating()
	switch {
	case d.state == leaving:
		d.bye()
	case !stranded: // or else the re-INVITE that moves the call will show whether it lives
		d.turn = nobody
		d.call.fail(NoResponse)
		d.call.nextChange()
	}
}

// acknowledged takes the ACK for a 2xx.
func (d *dialog) acknowledged(ack *message.Message) {
	u := d.unacked
	if u == nil || ack.Sequence != u.sequence {
		return
	}
	d.stopRepeating()
	switch {
	case d.state == leaving:
		d.bye()
	case u.offered && !u.stranded && !d.takeAnswer(ack):
		d.call.fail(NoMedia)
	default:
		if u.redirects {
			d.redirected()
		}
		d.call.nextChange()
	}
}
