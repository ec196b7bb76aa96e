package session

import (
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// Access is how a line is attached to the network, as far as its calls need to know.
type Access interface {
	// Ways returns the paths to try, best first.
	Ways() []ua.Way
	// Watch returns the means for a request sent now to say that its path has failed.
	Watch() func(p ua.Path, status int)
	// KeepOpen sends a keep-alive by a path if it needs one, and returns when to ask again.
	KeepOpen(ua.Path) time.Duration
	// Insist registers by a path now, whatever its wait period, and Rediscover
	// asks DNS for the proxies again. They are for emergency calls.
	Insist(ua.Path)
	Rediscover()
}

// A Line makes and takes calls.
type Line struct {
	Dialling Dialling
	// MCID says that the network takes a bare re-INVITE for the report of a
	// malicious call (ND1033 10.1.2.2).
	MCID bool

	board    *Switchboard
	core     *ua.Core
	user     *ua.User
	access   Access
	listener Listener
	calls    []*Call
	closed   bool

	callBackUntil time.Time // after an emergency call
}

// NewLine returns a line that has no calls.
func (b *Switchboard) NewLine(user *ua.User, access Access, listener Listener) *Line {
	return &Line{board: b, core: b.core, user: user, access: access, listener: listener}
}

// Calls returns how many there are, in any state.
func (l *Line) Calls() int { return len(l.calls) }

// HangUp ends every call.
func (l *Line) HangUp() {
	for _, c := range slices.Clone(l.calls) {
		c.HangUp()
	}
}

// Close hangs up, and takes no more calls. The listener hears nothing further.
func (l *Line) Close() {
	l.closed = true
	l.HangUp()
}

// Relocate says that our address, our route or the proxies may have changed.
func (l *Line) Relocate() {
	for _, c := range slices.Clone(l.calls) {
		switch c.state {
		case established:
			c.dialog.relocate()
		case calling:
			c.out.relocate()
		case offered:
			c.in.relocate()
		case over:
		}
	}
	for _, d := range l.board.dialogs {
		if d.line == l && d.state == leaving { // its call is over
			d.relocate()
		}
	}
}

// Registered says that a proxy has granted the line a binding.
func (l *Line) Registered(proxy netip.AddrPort) {
	l.pursuits(func(p *pursuit) { p.registered(proxy) })
	for _, d := range l.board.dialogs {
		if d.line == l && d.state == closed {
			d.byeAfresh()
		}
	}
}

// Unreachable says that a proxy's port is closed, or cannot be connected to.
func (l *Line) Unreachable(proxy netip.AddrPort) {
	l.pursuits(func(p *pursuit) { p.unreachable(proxy) })
}

func (l *Line) pursuits(f func(*pursuit)) {
	for _, c := range l.calls {
		if c.state == calling {
			f(c.out.pursuit)
		}
	}
}

// registered returns the way that the line is registered by, if it is.
func (l *Line) registered() (ua.Way, bool) {
	if ways := l.access.Ways(); len(ways) > 0 && ways[0].Standing == ua.Registered {
		return ways[0], true
	}
	return ua.Way{}, false
}

// send sends a request of a call, whose failure may be its path's (ND1033 4.4.1).
func (l *Line) send(e *ua.Envelope, r ua.Request, deliver func(*message.Message)) *ua.Exchange {
	x := e.Send(r, deliver)
	x.Watch = l.access.Watch()
	return x
}

// tell gives the listener news, once the work in hand is done.
func (l *Line) tell(news func(Listener)) {
	l.core.Loop.Defer(func() {
		if !l.closed {
			news(l.listener)
		}
	})
}
