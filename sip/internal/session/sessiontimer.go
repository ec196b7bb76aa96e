package session

import (
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

const (
	// expiryMargin is how long before a session expires the side that does not
	// refresh it sends BYE, at most (RFC 4028 10).
	expiryMargin = 32 * time.Second
	// shortestInterval keeps a peer that ignores Min-SE from making us refresh
	// in a tight loop.
	shortestInterval = 4 * time.Second
	// lastRetry is how close to the expiry a refused refresh is still tried again.
	lastRetry = 5 * time.Second
	// lengthenings is how many 422 responses in a row are heeded.
	lengthenings = 4
)

// An interval is the terms of a session timer (RFC 4028).
type interval struct {
	expires, minimum time.Duration // Session-Expires and Min-SE
	lengthened       int
}

// defaultInterval is ND1033 9.1.1.
var defaultInterval = interval{expires: 1800 * time.Second, minimum: 90 * time.Second}

// ask adds the headers of ND1033 9.1.1 to an INVITE or UPDATE.
func (i *interval) ask(r ua.Request) ua.Request {
	expires := message.FormatSeconds(max(i.expires, i.minimum))
	if r.Method == message.Update {
		expires += ";refresher=uac" // only the refresher sends one; an INVITE leaves the choice open
	}
	return r.With("Session-Expires", expires).With("Min-SE", message.FormatSeconds(i.minimum))
}

// lengthen heeds a 422, and reports whether to try again (RFC 4028 7.3).
func (i *interval) lengthen(res *message.Message) bool {
	least, _ := res.Seconds("Min-SE")
	if least <= i.minimum || i.lengthened == lengthenings {
		return false
	}
	i.minimum, i.expires = least, max(i.expires, least)
	i.lengthened++
	return true
}

// A sessionTimer refreshes a dialog, or ends one that is not refreshed.
type sessionTimer struct {
	interval        interval
	refresh, expiry *loop.Timer
	expiresAt       time.Time
	unasked         bool // the timer is our own idea, so only 481 to a refresh ends the call
}

func (t *sessionTimer) stop() {
	t.refresh.Stop()
	t.expiry.Stop()
}

// checkSessionInterval refuses too short an interval, if the sender would
// understand, and reports whether the request passed (RFC 4028 9).
func checkSessionInterval(r ua.Received) bool {
	if expires, ok := r.Seconds("Session-Expires"); ok && expires < defaultInterval.minimum && r.Supports("timer") {
		r.ReplyWith(422, "Min-SE", message.FormatSeconds(defaultInterval.minimum))
		return false
	}
	return true
}

// grantSessionInterval completes our 2xx to an INVITE or UPDATE (RFC 4028 9).
// We leave refreshing to a peer that has asked for a timer and can do it.
func (d *dialog) grantSessionInterval(req, res *message.Message) {
	i := &d.timer.interval
	least, _ := req.Seconds("Min-SE")
	i.minimum = max(i.minimum, least, defaultInterval.minimum)
	expires, asked := req.Seconds("Session-Expires")
	if d.timer.unasked = !asked; !asked {
		expires = max(defaultInterval.expires, i.minimum)
	}
	i.expires = max(expires, shortestInterval)
	refresher := "uas"
	if asked && req.Supports("timer") && refresherIn(req) != "uas" {
		refresher = "uac"
	}
	res.Add("Session-Expires", message.FormatSeconds(i.expires)+";refresher="+refresher)
	if req.Supports("timer") {
		res.Add("Require", "timer")
	}
	d.startSessionTimer(refresher == "uas")
}

// takeSessionInterval learns from a 2xx to our INVITE or UPDATE (RFC 4028
// 7.2). Whether there is a timer at all is the network's choice (ND1033 9.1).
func (d *dialog) takeSessionInterval(res *message.Message) {
	i := &d.timer.interval
	i.lengthened = 0
	expires, ok := res.Seconds("Session-Expires")
	if !ok {
		d.timer.stop()
		return
	}
	i.expires = max(expires, shortestInterval)
	d.timer.unasked = d.timer.unasked && refresherIn(res) != "uas"
	d.startSessionTimer(refresherIn(res) != "uas")
}

func refresherIn(m *message.Message) string {
	_, params := message.CutParams(m.Get("Session-Expires"))
	return strings.ToLower(params["refresher"])
}

func (d *dialog) startSessionTimer(weRefresh bool) {
	if d.state != confirmed {
		return
	}
	t := &d.timer
	t.stop()
	life := t.interval.expires
	t.expiresAt = time.Now().Add(life)
	if weRefresh {
		d.refreshAfter(life / 2) // RFC 4028 10
	} else {
		life -= min(life/3, expiryMargin)
	}
	if !t.unasked {
		t.expiry = d.core.Loop.After(life, func() { d.call.fail(SessionExpired) })
	}
}

// refreshLater follows a refusal with another refresh, halfway to the expiry.
func (d *dialog) refreshLater() {
	if left := time.Until(d.timer.expiresAt); left >= lastRetry {
		d.refreshAfter(left / 2)
	}
}

func (d *dialog) refreshAfter(wait time.Duration) {
	d.timer.refresh.Stop()
	d.timer.refresh = d.core.Loop.After(wait, func() { d.call.change(refreshing) })
}
