package session

import (
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// ringAgain keeps proxies from giving up on a long ring (RFC 3261 13.3.1.1).
const ringAgain = time.Minute

// An Alerting is how a standard says that a call is being presented.
type Alerting struct {
	Status    int
	AlertInfo string
	InBand    bool // the response settles the session, and the caller hears our stream
}

// A reliable is a provisional response that awaits its PRACK (RFC 3262 3).
type reliable struct {
	rseq, sequence uint32
	offered        bool // the PRACK brings the answer
	described      bool // it has an offer or an answer
	acknowledged   bool
	repeater       *transaction.Repeater
}

func (p *reliable) pending() bool { return p != nil && !p.acknowledged }

func (p *reliable) stop() {
	if p != nil {
		p.repeater.Stop()
	}
}

// Ring tells the caller that the line is being alerted (ND1033 A.1.2.1). Under
// ND1021 it opens the call's stream, for the ringing tone (E.2.2).
func (c *Call) Ring() { c.alert(c.rules.Ringing) }

// Queue is Ring for a call that waits behind another.
func (c *Call) Queue() { c.alert(c.rules.Queued) }

func (c *Call) alert(how Alerting) {
	if c.state == offered && c.in.alerting != how {
		c.in.alerting = how
		c.in.alert()
	}
}

func (in *incoming) alert() {
	r, d, how := in.invite, in.call.dialog, in.alerting
	in.ringing.Stop()
	in.ringing = d.core.Loop.After(ringAgain, in.alert)
	if d.prack.pending() {
		return
	}
	res := d.response(r, how.Status)
	if how.AlertInfo != "" {
		res.Add("Alert-Info", how.AlertInfo)
	}
	reliably := r.Lists("Require", "100rel") ||
		r.Supports("100rel") && (d.rules.AlwaysReliable || r.Lists("Allow", message.Prack) && in.answer != nil)
	if how.InBand && (reliably || d.sdp.Agreed()) {
		res.Add("P-Early-Media", "sendrecv").SetBody(body.SDP, in.answer)
	}
	if in.sent = how; reliably {
		in.sendReliably(res)
	} else {
		r.Tx.Respond(res)
	}
	in.call.sessionChanged(d)
}

// inBand reports whether the caller has been told to listen to our stream.
func (in *incoming) inBand() bool { return in.sent.InBand && in.call.dialog.sdp.Agreed() }

func (in *incoming) sendReliably(res *message.Message) {
	r, d, core := in.invite, in.call.dialog, in.call.core
	p := &reliable{rseq: 1 + core.Random.Uint32N(1<<30), sequence: r.Sequence, offered: !d.sdp.Agreed()}
	if d.prack != nil {
		p.rseq = d.prack.rseq + 1
	}
	switch {
	case p.offered: // the first reliable response must make the offer that the INVITE did not (RFC 3262 5)
		res.SetBody(body.SDP, d.sdp.Offer(false))
		d.turn = theirs
	case res.Body != nil:
		in.answer, d.turn = nil, nobody
	}
	p.described = res.Body != nil
	r.Tx.Respond(res.Add("Require", "100rel").Add("RSeq", strconv.FormatUint(uint64(p.rseq), 10)))
	p.repeater = core.Transactions.Repeat(core.Transactions.Timeout(), r.Tx.Resend, func() {
		in.refuse(500)
		in.call.end(NoResponse, 0)
	})
	d.prack = p
}

func (d *dialog) receivePrack(r ua.Received) {
	p, c := d.prack, d.call
	if !p.pending() || !strings.EqualFold(strings.Join(strings.Fields(r.Get("RAck")), " "), rack(p.rseq, p.sequence)) {
		r.Reply(481)
		return
	}
	p.acknowledged = true
	p.stop()
	res := r.Begin(200)
	if description := descriptionIn(r.Message); description != nil && !p.offered && d.turn != theirs {
		res.SetBody(body.SDP, d.answerInPrack(description))
	}
	r.Tx.Respond(res)
	switch {
	case c.state != offered:
	case p.offered && !d.takeAnswer(r.Message):
		c.in.refuse(488)
		c.end(NoMedia, 0)
	case c.in.answering:
		c.Answer()
	case c.in.sent != c.in.alerting:
		c.in.alert()
	}
}

// answerInPrack answers an offer that there is no way to refuse (RFC 3262 5).
func (d *dialog) answerInPrack(description []byte) []byte {
	answer, err := d.sdp.Answer(description)
	if err != nil {
		return d.sdp.Restate()
	}
	if c := d.call; c.state == offered && c.in.answer != nil {
		c.in.answer = answer
	}
	d.call.sessionChanged(d)
	return answer
}

func rack(rseq, sequence uint32) string {
	return strconv.FormatUint(uint64(rseq), 10) + " " + strconv.FormatUint(uint64(sequence), 10) + " " + message.Invite
}
