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

// relocate tells the far end if our address or transport has changed.
func (d *dialog) relocate() {
	if d.updatePath() {
		d.call.changes.movePause = 0
		d.call.change(moving)
	}
}

// updatePath reports whether our end of the dialog is new.
func (d *dialog) updatePath() bool {
	p, err := d.core.PathTo(d.Path.Proxy)
	if err != nil {
		return false
	}
	moved := p.MovedFrom(d.Path)
	d.Path, d.sdp.Local = p, netip.AddrPortFrom(p.Local.Addr(), d.sdp.Local.Port())
	return moved
}

func (c *Call) moveRefused(res *message.Message) {
	q := &c.changes
	if q.movePause = max(2*q.movePause, firstMovePause); q.movePause <= lastMovePause {
		asked, _ := res.Seconds("Retry-After")
		q.moveAgain.Stop()
		q.moveAgain = c.core.Loop.After(max(q.movePause, min(asked, lastMovePause)), func() { c.change(moving) })
	}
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

func (d *dialog) goBy(p ua.Path) bool {
	if p.Proxy == d.Path.Proxy || p.Local != d.Path.Local {
		return false
	}
	d.routeSet = slices.DeleteFunc(slices.Clone(d.routeSet), func(hop string) bool {
		a, _ := message.ParseAddress(hop)
		return ua.Names(a.URI, d.Path.Proxy)
	})
	d.Path, d.detoured = p, true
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
