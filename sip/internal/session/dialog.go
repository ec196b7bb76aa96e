package session

import (
	"net/netip"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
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
	firstHop       []netip.Addr // of that route, which may send us requests itself
	ends           ends         // as the far end knows them
	remoteSequence uint32
	remoteHeard    bool // remoteSequence has been set
	allowsUpdate   bool
	refusesUpdate  bool // it has said so to one
	detoured       bool // to a proxy that has yet to show that it knows the dialog

	sdp      offer.Negotiator
	turn     turn
	unacked  *unacked
	timer    sessionTimer
	farewell farewell

	// Of the responses to our first INVITE.
	invite     uint32 // their CSeq
	early      earlyMedia
	lastRSeq   uint32
	pracks     int // unanswered
	lastAnswer []byte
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
	d.farewell.timer.Stop()
	d.stopRepeating()
	d.line.board.remove(d)
}

func (d *dialog) send(r ua.Request, deliver func(*message.Message)) *ua.Exchange {
	return d.line.send(&d.Envelope, r, deliver)
}

// setRoute takes the route set, and finds the addresses of its first hop.
func (d *dialog) setRoute(routeSet []string) {
	if d.routeSet = routeSet; len(routeSet) == 0 {
		return
	}
	first, _ := message.ParseAddress(routeSet[0])
	d.line.board.names.find(first.URI.Host, func(addresses []netip.Addr) { d.firstHop = addresses })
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
