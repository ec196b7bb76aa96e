package sip

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/session"
)

// listener makes a line's events out of what its registration and its calls
// say. Calls have deferred their news already.
type listener struct{ *Line }

func (l listener) InCall() bool  { return l.calls.Calls() > 0 }
func (l listener) Unregistered() { l.emit(Registration{}) }

func (l listener) Registering() {
	l.emit(ProfileDiscarded{})
	l.agent.core.Loop.Defer(l.calls.Relocate) // there may have been no proxy until now
}

func (l listener) Bound(proxy netip.AddrPort) {
	l.agent.core.Loop.Defer(func() { l.calls.Registered(proxy) })
}

func (l listener) Registered(listed bool, date time.Time) {
	l.emit(Registration{Registered: listed, Excluded: !listed, Date: date})
}

func (l listener) HeartbeatRefused(proxy netip.AddrPort, status int) {
	l.emit(HeartbeatRefused{Proxy: proxy, Status: status})
}

func (l listener) Incoming(c *session.Call, o session.Offer) {
	l.report(Incoming{Call: (*Call)(c), Caller: callerOf(o.Caller), Alert: alertOf(o.Alert), UseHeld: o.UseHeld, Display: o.Display})
}

func (l listener) Progress(c *session.Call, p session.Progress) {
	l.report(Progress{Call: (*Call)(c), Ringback: p.Ringback, Stalled: p.Stalled})
}

func (l listener) Answered(c *session.Call)   { l.report(Answered{(*Call)(c)}) }
func (l listener) Changed(c *session.Call)    { l.report(Changed{(*Call)(c)}) }
func (l listener) Redirected(c *session.Call) { l.report(Redirected{(*Call)(c)}) }
func (l listener) Released(c *session.Call, holdAccess bool) {
	l.report(Released{(*Call)(c), holdAccess})
}
func (l listener) Display(data []byte) { l.report(Display{data}) }

func (l listener) ChangeFailed(c *session.Call, status int, lost bool) {
	l.report(ChangeFailed{Call: (*Call)(c), Status: status, Lost: lost})
}

func (l listener) Charged(c *session.Call, pulses content.Charge) {
	l.report(Charge{Call: (*Call)(c), Burst: pulses.Burst, AddOn: pulses.AddOn, Repeat: pulses.Repeat, Every: pulses.Every})
}

func (l listener) Ended(c *session.Call, cause session.Cause, status int, info content.ErrorInfo) {
	l.report(Ended{
		Call: (*Call)(c), Cause: Cause(cause), Status: status, Explanation: info.Explanation,
		MinDigits: info.MinDigits, Announcement: info.Announcement,
	})
}
