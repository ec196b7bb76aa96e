package session

import (
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A call outlives a change of our address, and the death of its proxy.

// A move that is refused, as it may be until the line has registered from its
// new address, is tried again after pauses that double between these.
const firstMovePause, lastMovePause = time.Second, 32 * time.Second

// ends are our end of a path, in each of the ways that it is known.
type ends struct {
	local      netip.AddrPort
	advertised netip.AddrPort // in Contact and SDP
	seen       netip.AddrPort // by the proxy, if it has said
}

func (c *Call) endsOf(p ua.Path) ends { return ends{p.Local, c.core.Advertised(p), c.core.Seen(p)} }

// lost reports whether what is sent to us as we were no longer arrives.
func (e ends) lost(now ends) bool {
	return e.local != now.local || e.seen != now.seen && e.seen.IsValid() && now.seen.IsValid()
}

// stranded reports the same of the responses to a request. One of them may be
// what has shown the change, and then the rest are on their way.
func stranded(x *ua.Exchange, now ua.Path) bool { return x.Path.Local != now.Local || x.Remapped() }

// forMedia is the address for SDP, if it is not our own.
func (e ends) forMedia() netip.AddrPort {
	if e.advertised.Addr() == e.local.Addr() {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(e.advertised.Addr(), 0)
}

// relocate fails an ordinary call whose answer could no longer reach us.
func (o *outgoing) relocate() {
	if o.pursuit != nil {
		o.pursuit.advance()
		return
	}
	c, a := o.call, o.latest
	if now, err := c.core.PathTo(a.way.Proxy); err != nil || stranded(a.exchange, now) {
		c.end(Unreachable, 0)
	}
}

// relocate stops waiting for a PRACK that has gone to our old address.
func (in *incoming) relocate() {
	d := in.call.dialog
	if !d.updatePath() {
		return
	}
	if in.moved = true; d.prack.pending() {
		d.prack.stop()
		d.prack.acknowledged = true
		if in.answering {
			in.call.Answer()
		}
	}
}

// relocate tells the far end if our address or transport has changed.
func (d *dialog) relocate() {
	was := d.ends
	if !d.updatePath() {
		return
	}
	if d.unacked != nil && was.lost(d.ends) {
		d.unacked.stranded, d.turn = true, nobody
	}
	if d.state == leaving {
		d.bye()
		return
	}
	c := d.call
	if x := c.changes.exchange; x != nil && stranded(x, d.Path) {
		c.restartChange()
	}
	c.changes.movePause = 0
	c.change(moving)
}

// updatePath reports whether our end of the dialog is new.
func (d *dialog) updatePath() bool {
	p, err := d.core.PathTo(d.Path.Proxy)
	if err != nil {
		return false
	}
	now := d.call.endsOf(p)
	moved := p.MovedFrom(d.Path) || d.ends.lost(now) || d.ends.advertised != now.advertised
	d.Path, d.ends = p, now
	d.sdp.Local, d.sdp.Public = netip.AddrPortFrom(p.Local.Addr(), d.sdp.Local.Port()), now.forMedia()
	return moved
}

// moveRefused plans another try. An emergency call never runs out of them.
func (c *Call) moveRefused(res *message.Message) {
	q := &c.changes
	if q.movePause = max(2*q.movePause, firstMovePause); c.emergency {
		q.movePause = min(q.movePause, lastMovePause)
	}
	if q.movePause <= lastMovePause {
		asked, _ := res.Seconds("Retry-After")
		q.moveAgain.Stop()
		q.moveAgain = c.core.Loop.After(max(q.movePause, min(asked, lastMovePause)), func() { c.change(moving) })
	}
}

// keepFlowOpen lets the far end's requests through a NAT, though the line may be
// registered with another proxy than the call's, or with none.
func (c *Call) keepFlowOpen() {
	c.keepAlive = c.core.Loop.After(c.line.access.KeepOpen(c.dialog.Path), c.keepFlowOpen)
}

// detour takes the dialog from a proxy that has not responded to the one that
// the line is registered with. It reports whether there was another.
func (d *dialog) detour() bool {
	way, registered := d.line.registered()
	return registered && d.goBy(way.Path)
}

// anyDetour is detour, or else to the best proxy that is not quarantined: the
// line may only now be leaving the silent one itself.
func (d *dialog) anyDetour() bool {
	return slices.ContainsFunc(d.line.access.Ways(), func(w ua.Way) bool { return w.Standing != ua.Quarantined && d.goBy(w.Path) })
}

// goBy takes the dialog to another proxy, if our end is the same, and leaves the
// old one out of its route.
func (d *dialog) goBy(p ua.Path) bool {
	if p.Proxy == d.Path.Proxy || p.Local != d.Path.Local {
		return false
	}
	d.routeSet = slices.DeleteFunc(slices.Clone(d.routeSet), func(hop string) bool {
		a, _ := message.ParseAddress(hop)
		return ua.Names(a.URI, d.Path.Proxy)
	})
	d.Path, d.ends.seen, d.detoured = p, d.core.Seen(p), true
	d.Aim(d.target, d.routeSet)
	return true
}

// sendOr is send, with a second try if there is no response at all and detour
// finds another way.
func (d *dialog) sendOr(detour func() bool, r ua.Request, deliver func(*message.Message)) *ua.Exchange {
	x := d.send(r, deliver)
	x.FallBack = func() (ua.Envelope, bool) {
		ok := d.state != forgotten && detour()
		return d.Envelope, ok
	}
	return x
}
