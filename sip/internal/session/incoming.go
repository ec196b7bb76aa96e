package session

import (
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// An incoming is an INVITE that has no final response yet.
type incoming struct {
	call      *Call
	invite    ua.Received
	answer    []byte   // to its offer; nil if it had none, or once it has been sent reliably
	moved     bool     // our address has changed since it came
	answering bool     // the 200 waits for a PRACK
	alerting  Alerting // as the line last asked
	sent      Alerting // behind it while a PRACK is awaited
	ringing   *loop.Timer
	expiry    *loop.Timer
}

// Invited takes an INVITE that begins a call.
func (l *Line) Invited(r ua.Received) {
	description, ok := l.board.Rules.descriptionOf(r)
	if !ok || !checkSessionInterval(r) {
		return
	}
	p, status := l.admit(r)
	if status != 0 {
		r.Reply(status)
		return
	}
	c := l.newCall(offered, false)
	in := &incoming{call: c, invite: r}
	c.in, c.dialog = in, c.newServerDialog(r, p)
	if !in.negotiate(description) {
		c.release()
		return
	}
	r.Reply(100)
	r.Tx.OnCancel = in.cancelled
	if life, ok := r.Seconds("Expires"); ok && life > 0 { // RFC 3261 13.3.1
		in.expiry = l.core.Loop.After(life, in.cancelled)
	}
	l.board.Counts.CallsIn++
	offer := Offer{
		Caller: c.rules.Caller(r.Message), Alert: content.ParseAlert(r.List("Alert-Info")),
		UseHeld: r.Lists(serviceIndicator, "use-held-resource"), Display: c.readableDisplay(r.Message),
	}
	c.tell(func(l Listener, c *Call) { l.Incoming(c, offer) })
}

// admit returns the path of a new call, or the status that refuses it.
func (l *Line) admit(r ua.Received) (ua.Path, int) {
	merged := func(c *Call) bool { // RFC 3261 8.2.2.2
		d := c.dialog
		return d != nil && d.id.callID == r.CallID && d.id.remoteTag == r.From.Tag() && d.remoteSequence == r.Sequence
	}
	switch {
	case l.closed:
		return ua.Path{}, 480
	case slices.ContainsFunc(l.calls, merged):
		return ua.Path{}, 482
	case len(l.calls) >= limit.CallsPerLine:
		return ua.Path{}, 486
	}
	p, err := l.core.PathTo(l.proxyFor(r.ReplyTo().Address))
	if err != nil {
		return ua.Path{}, 503
	}
	return p, 0
}

// proxyFor returns the proxy for our requests in a call that has come from an
// address. A proxy may send from another port than it listens on, and a trusted
// host need not be a proxy at all.
func (l *Line) proxyFor(source netip.AddrPort) netip.AddrPort {
	ways := l.access.Ways()
	for _, suits := range []func(ua.Way) bool{
		func(w ua.Way) bool { return w.Proxy == source },
		func(w ua.Way) bool { return w.Proxy.Addr() == source.Addr() },
		func(ua.Way) bool { return true },
	} {
		if i := slices.IndexFunc(ways, suits); i >= 0 {
			return ways[i].Proxy
		}
	}
	return source
}

// newServerDialog follows RFC 3261 12.1.1.
func (c *Call) newServerDialog(r ua.Received, p ua.Path) *dialog {
	l := c.line
	d := &dialog{
		Envelope: l.user.EnvelopeOf(r, p), setting: c.setting,
		id: dialogID{r.CallID, r.Tx.Tag, r.From.Tag()}, call: c,
		target: r.From.URI.Text, ends: c.endsOf(p), remoteSequence: r.Sequence, remoteHeard: true,
	}
	d.setRoute(r.List("Record-Route"))
	d.refreshTarget(r.Message)
	l.board.remember(d)
	return d
}

// negotiate prepares the answer, or refuses the call before anything rings.
func (in *incoming) negotiate(description []byte) bool {
	c, d := in.call, in.call.dialog
	if c.stream == nil {
		in.invite.Reply(503)
		return false
	}
	d.sdp, d.turn = c.newNegotiator(d.Path), mine
	if description == nil {
		return true
	}
	var err error
	if in.answer, err = d.sdp.Answer(description); err != nil {
		in.invite.Refuse(c.rules.UnusableOffer, err)
	}
	return err == nil
}

// Answer accepts an incoming call.
func (c *Call) Answer() {
	if c.state != offered {
		return
	}
	in, d := c.in, c.dialog
	if in.answering = true; d.prack.pending() && d.prack.described {
		return // RFC 3262 3
	}
	description, moved := in.answer, d.updatePath() || in.moved
	if moved && description != nil {
		description = d.sdp.Restate()
	}
	if d.turn = nobody; !d.sdp.Agreed() {
		description, d.turn = d.sdp.Offer(false), theirs
	}
	in.stop()
	c.state, c.in, d.state = established, nil, confirmed
	c.sessionChanged(d)
	d.accept(in.invite, description)
	c.watchMedia()
	c.keepFlowOpen()
	if moved && description == nil {
		c.change(moving)
	}
}

// Reject refuses an incoming call with a status from 400 to 699. No events follow.
func (c *Call) Reject(status int) {
	if c.state == offered {
		c.in.refuse(status)
		c.hungUp = true
		c.release()
	}
}

func (in *incoming) refuse(status int) { in.invite.Reply(status) }

func (in *incoming) cancelled() {
	in.refuse(487)
	in.call.end(Cancelled, 0)
}

func (in *incoming) stop() {
	in.ringing.Stop()
	in.expiry.Stop()
	in.call.dialog.prack.stop()
}
