package session

import (
	"strconv"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A dialog is RFC 3261 section 12. It may outlive its call, to finish
// clearing. All its requests leave through the proxy that it was made by,
// for as long as that responds.
type dialog struct {
	ua.Envelope
	setting
	id    dialogID
	call  *Call
	state dialogState
	ours  bool // we chose the Call-ID

	target         string // the remote target
	routeSet       []string
	remoteSequence uint32
	remoteHeard    bool // remoteSequence has been set
	allowsUpdate   bool
	detoured       bool // to a proxy that has yet to show that it knows the dialog

	sdp     offer.Negotiator
	turn    turn
	unacked *unacked
	timer   sessionTimer

	// Of the responses to our first INVITE.
	invite     uint32 // their CSeq
	early      earlyMedia
	lastRSeq   uint32
	pracks     int // unanswered
	lastAnswer string
	tariff     *content.Advice // given before the answer

	prack *reliable // our latest reliable response to theirs
}

type dialogState uint8

const (
	early dialogState = iota
	confirmed
	leaving // we will send BYE as soon as our 2xx is acknowledged (RFC 3261 15)
	closed  // we have sent it
	forgotten
)

// A turn says who owes an answer to an offer.
type turn uint8

const (
	nobody turn = iota
	theirs
	mine
)

// unacked is a 2xx to INVITE, repeated until its ACK (RFC 3261 13.3.1.4).
type unacked struct {
	sequence  uint32
	offered   bool // the ACK brings the answer
	redirects bool // it completes a change that may have to be reported
	repeater  *transaction.Repeater
}

// forget ends the dialog without a word.
func (d *dialog) forget() {
	if d.state == forgotten {
		return
	}
	if d.state == leaving {
		d.released(message.NewResponse(message.Bye, 0))
	}
	d.state = forgotten
	d.timer.stop()
	d.prack.stop()
	d.stopRepeating()
	d.line.board.remove(d)
}

func (d *dialog) send(r ua.Request, deliver func(*message.Message)) *ua.Exchange {
	return d.line.send(&d.Envelope, r, deliver)
}

func (d *dialog) bye() {
	d.timer.stop()
	switch {
	case d.state >= closed:
	case d.unacked != nil:
		d.state = leaving
	default:
		d.state = closed
		d.sendOr(d.anyDetour, ua.Request{Method: message.Bye}, ua.Final(func(res *message.Message) {
			d.released(res)
			d.forget()
		}))
	}
}

// refreshTarget learns from a message that may move the far end (RFC 3261 12.2).
func (d *dialog) refreshTarget(m *message.Message) {
	d.target = ua.TargetIn(m, d.target)
	if m.Get("Allow") != "" {
		d.allowsUpdate = m.Lists("Allow", message.Update)
	}
	d.Aim(d.target, d.routeSet)
}

// receive takes a request within the dialog (RFC 3261 12.2.2).
func (d *dialog) receive(r ua.Received) {
	// A PRACK is matched by its RAck, and may be overtaken harmlessly.
	// A number may come twice, if a proxy has made a request of its own.
	late := r.Sequence < d.remoteSequence || r.Sequence == d.remoteSequence && r.Method == message.Invite
	if d.remoteHeard && late && r.Method != message.Prack {
		r.Reply(500)
		return
	}
	d.remoteSequence, d.remoteHeard = max(d.remoteSequence, r.Sequence), true
	switch {
	case r.Method == message.Bye:
		d.receiveBye(r)
	case r.Method == message.Prack:
		d.receivePrack(r)
	case d.state > confirmed:
		r.Reply(481)
	case r.Method == message.Invite, r.Method == message.Update:
		d.receiveChange(r)
	case r.Method == message.Notify:
		d.line.listener.Notified(r)
	case r.Method == message.Options:
		r.DescribeCapabilities()
	default:
		d.receiveInfo(r)
	}
}

// receiveInfo takes advice of charge, or an empty INFO, which is a heartbeat (RFC 2976 2.2).
func (d *dialog) receiveInfo(r ua.Received) {
	if _, ok := r.Content(d.rules.InfoTypes...); !ok {
		return
	}
	if err := d.takeAdvice(r.Message); err != nil {
		r.Malformed(err)
		return
	}
	r.Reply(200)
}

func (d *dialog) receiveBye(r ua.Received) {
	r.Reply(200)
	d.forget()
	switch c := d.call; {
	case c.state == calling:
		c.out.selectEarlyMedia() // one fork has gone
	case c.dialog != d:
	case c.state == offered:
		c.in.cancelled()
	default:
		c.end(Cleared, 0)
	}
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

func (d *dialog) stopRepeating() {
	if d.unacked != nil {
		d.unacked.repeater.Stop()
		d.unacked = nil
	}
}

func (d *dialog) neverAcknowledged() {
	d.stopRepeating()
	d.bye()
	d.call.end(NoResponse, 0)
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
	case u.offered && !d.takeAnswer(ack):
		d.call.end(NoMedia, 0)
	default:
		if u.redirects {
			d.redirected()
		}
		d.call.nextChange()
	}
}

// takeAnswer completes our offer, and reports whether there is still a session.
func (d *dialog) takeAnswer(m *message.Message) bool {
	d.turn = nobody
	if answer := descriptionIn(m); answer == nil && d.sdp.Agreed() {
		d.sdp.Assume()
	} else if err := d.sdp.Accept(answer); err != nil {
		d.line.user.Log().Warn("unusable SDP answer", "error", err)
		return false
	}
	d.call.sessionChanged(d)
	return true
}

// descriptionIn returns the SDP of a message that cannot be refused, or nil.
func descriptionIn(m *message.Message) []byte { return body.Optional(m, body.SDP) }

func sdp(description []byte) body.Part { return body.Part{Type: body.SDP, Data: description} }
