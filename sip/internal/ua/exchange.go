package ua

import (
	"net/netip"

	"github.com/nga-t/ngata/sip/internal/auth"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
)

// An Exchange is a request and its repeats with credentials.
type Exchange struct {
	Envelope
	// Sent is the latest of them.
	Sent *message.Message
	// Unwanted keeps challenges from being answered.
	Unwanted bool
	// Watch, if set, is told of a 403, and with status zero that a proxy has
	// not responded at all.
	Watch func(p Path, status int)
	// FallBack, if set, is asked once for another way after such a silence.
	FallBack func() (Envelope, bool)

	request  Request
	deliver  func(*message.Message)
	attempt  auth.Attempt
	tx       *transaction.Client
	acks     map[string][]byte // for each 2xx to an INVITE, by To tag
	renewals int               // of the agreement on mediasec
	seen     netip.AddrPort    // where the proxy will send the next response, if it has said
	finished bool
}

// Send delivers the responses to a request as a client transaction does,
// after answering challenges and absorbing repeats of an acknowledged 2xx.
func (e *Envelope) Send(r Request, deliver func(*message.Message)) *Exchange {
	x := &Exchange{Envelope: *e, request: r, deliver: deliver}
	x.attempt = auth.Attempt{Home: e.user.core.Domain, Abroad: e.Abroad, Unannounced: e.user.core.Unannounced}
	e.user.exchanges++
	x.transmit()
	return x
}

// Ask is Send for a request of which only the final response matters.
func (e *Envelope) Ask(r Request, deliver func(*message.Message)) *Exchange {
	return e.Send(r, Final(deliver))
}

// Final keeps provisional responses from deliver.
func Final(deliver func(*message.Message)) func(*message.Message) {
	return func(res *message.Message) {
		if !res.Provisional() {
			deliver(res)
		}
	}
}

func (x *Exchange) transmit() { x.transmitAs(false) }

// transmitAs sends the request with the next CSeq. A renewal is for mediasec.
func (x *Exchange) transmitAs(renewal bool) {
	*x.Sequence++
	x.Sent = x.build(x.request, *x.Sequence)
	x.secure(x.Sent, renewal)
	x.keys.Sign(&x.attempt, x.Sent)
	x.seen = x.user.core.Seen(x.Path)
	x.tx = x.user.core.Transactions.Request(x.Sent, x.Path.Hop(), x.receive)
}

func (x *Exchange) receive(res *message.Message) {
	if ack, ok := x.acks[res.To.Tag()]; ok {
		x.user.core.Transport.Send(ack, x.Path.Hop())
		return
	}
	if x.renew(res) {
		x.transmitAs(true)
		return
	}
	x.user.core.notice(x.Path, res)
	x.seen = x.user.core.Seen(x.Path)
	switch silent := res.Status == 0 && !x.Heard(); {
	case res.Status == 401, res.Status == 407:
		if !x.Unwanted && x.keys.Challenged(&x.attempt, res) {
			x.transmit()
			return
		}
	case res.Success() && x.request.Method != message.Register:
		x.Proven(res) // for its next nonce; no call is failed for want of proof
	case res.Status == 403:
		x.keys.Forbidden(x.Sent)
		x.tell(res.Status)
	case silent:
		if x.tell(res.Status); x.fallBack() {
			return
		}
	}
	if !res.Provisional() {
		x.finish()
	}
	x.deliver(res)
}

func (x *Exchange) tell(status int) {
	if x.Watch != nil {
		x.Watch(x.Path, status)
	}
}

func (x *Exchange) fallBack() bool {
	if x.Unwanted || x.FallBack == nil {
		return false
	}
	other, ok := x.FallBack()
	if ok {
		x.Envelope, x.FallBack = other, nil
		x.attempt = auth.Attempt{Home: x.attempt.Home, Abroad: x.Abroad} // the next proxy may make its own challenge
		x.transmit()
	}
	return ok
}

func (x *Exchange) finish() {
	if !x.finished {
		x.finished = true
		x.user.exchanges--
		x.user.checkQuiet()
	}
}

// Heard reports whether the latest request has had any response.
func (x *Exchange) Heard() bool { return x.tx.Heard() }

// Remapped reports whether a NAT has moved us since the request left or was last
// responded to, so that its responses no longer arrive.
func (x *Exchange) Remapped() bool {
	now := x.user.core.Seen(x.Path)
	return x.seen != now && x.seen.IsValid() && now.IsValid()
}

// Repeat sends the latest request once more, if it has no final response.
func (x *Exchange) Repeat() { x.tx.Repeat() }

// Hush stops its retransmissions.
func (x *Exchange) Hush() { x.tx.Hush() }

// Proven learns from a 2xx. It reports false if the server has tried to prove
// that it knows the password, and failed.
func (x *Exchange) Proven(res *message.Message) bool { return x.keys.Accepted(x.Sent, res) }

// Cancel gives up an INVITE. Its responses are still delivered.
func (x *Exchange) Cancel() {
	x.Unwanted = true
	x.tx.Cancel(func(res *message.Message) {
		if res.Status == 403 {
			x.tell(res.Status)
		}
	})
}

// Abandon stops waiting for a request, but leaves time to acknowledge its response.
func (x *Exchange) Abandon() {
	x.Unwanted = true
	x.tx.Abandon()
}

// Drop forgets a request, if there is one. Nothing more is sent or delivered.
func (x *Exchange) Drop() {
	if x != nil {
		x.tx.Terminate()
		x.finish()
	}
}

// Acknowledge sends the ACK for a 2xx in its dialog, with the credentials of the
// INVITE (RFC 3261 13.2.2.4), and keeps it for when the 2xx is repeated.
func (x *Exchange) Acknowledge(dialog *Envelope, remoteTag string) {
	ack := dialog.build(Request{Method: message.Ack}, x.Sent.Sequence).Copy(x.Sent, auth.ToServer, auth.ToProxy).Bytes()
	if x.acks == nil {
		x.acks = map[string][]byte{}
	}
	x.acks[remoteTag] = ack
	x.user.core.Transport.Send(ack, x.Path.Hop())
}

// Acknowledged reports whether any 2xx has been.
func (x *Exchange) Acknowledged() bool { return len(x.acks) > 0 }
