package session

import (
	"strings"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/media"
)

// earlyMedia is what one early dialog lets the caller hear and say (ND1033 A.1.6).
type earlyMedia struct {
	backward, forward bool // authorised by P-Early-Media (RFC 5009)
	implied           bool // backward, by a description without that header
	alerted           bool // a 180 has come

	news  bool // it has changed since it was last looked at
	order int  // higher for more recent news
}

// progress takes an 18x response.
func (e *earlyMedia) progress(res *message.Message, described, in180 bool) {
	explicit := e.authorise(res)
	switch {
	case res.Status == 180:
		e.alerted, e.implied, e.news = true, in180 && !explicit && (described || e.implied), true // A.1.6.2
	case described && !explicit:
		e.implied, e.news = true, true // A.1.6.1
	}
}

// authorise takes the direction that P-Early-Media gives our one stream, and
// reports whether there was one. Until the next, it stands (RFC 5009 8).
func (e *earlyMedia) authorise(m *message.Message) bool {
	for _, param := range m.List("P-Early-Media") {
		switch param = strings.ToLower(param); param {
		case "sendrecv", "sendonly", "recvonly", "inactive":
			e.backward = param == "sendrecv" || param == "sendonly"
			e.forward = param == "sendrecv" || param == "recvonly"
			e.implied, e.news = false, true
			return true
		}
	}
	return false
}

func (e *earlyMedia) audible() bool { return e.backward || e.implied }

// active reports whether the dialog has any claim on the line.
func (e *earlyMedia) active() bool { return e.alerted || e.audible() || e.forward }

// earlySession is the dialog's session, as far as early media may flow on it.
func (d *dialog) earlySession() media.Session {
	e, session := &d.early, d.sdp.Session()
	session.Send = session.Send && (e.forward || e.backward && d.rules.BothWaysEarly || e.implied && d.rules.MediaIn180)
	session.Receive = session.Receive && e.audible()
	return session
}

// latestEarlyDialog returns the one with the latest news, if any has a claim on
// the line. So an announcement on one fork gives way to ringing on the next
// (ND1033 A.2.5.3).
func (o *outgoing) latestEarlyDialog() (latest *dialog) {
	for _, a := range o.attempts {
		for _, d := range a.dialogs {
			if d.early.news {
				o.clock++
				d.early.news, d.early.order = false, o.clock
			}
			if d.state == early && d.early.active() && (latest == nil || d.early.order > latest.early.order) {
				latest = d
			}
		}
	}
	return latest
}
