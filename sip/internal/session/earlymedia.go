package session

import (
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/loop"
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

// selectEarlyMedia gives the line to the early dialog with the latest news,
// so that an announcement on one fork gives way to ringing on the next
// (ND1033 A.2.5.3).
func (o *outgoing) selectEarlyMedia() {
	var chosen *dialog
	for _, a := range o.attempts {
		for _, d := range a.dialogs {
			if d.early.news {
				o.clock++
				d.early.news, d.early.order = false, o.clock
			}
			if d.state == early && d.early.active() && (chosen == nil || d.early.order > chosen.early.order) {
				chosen = d
			}
		}
	}
	h := &o.hearing
	var session media.Session
	if chosen != nil {
		o.endOverlap() // the number is complete
		e, rules := &chosen.early, o.call.rules
		session = chosen.sdp.Session()
		session.Send = session.Send && (e.forward || e.backward && rules.BothWaysEarly || e.implied && rules.MediaIn180)
		session.Receive = session.Receive && e.audible()
		if session.Receive && !h.open && o.pursuit == nil {
			h.sounded = time.Now()
		}
		if session.Receive && e.alerted && rules.MediaIn180 {
			o.listen()
		}
	}
	h.open = session.Receive
	now := Progress{Stalled: o.pursuit.stalled()}
	switch quiet := time.Since(h.sounded); {
	case o.pursuit != nil && h.timer.Running() && (quiet >= emergencySilence || h.progress.Ringback && !h.open):
		now.Ringback = true
	case chosen != nil && chosen.early.alerted:
		now.Ringback = !session.Receive || h.timer.Running() && quiet >= ringingSilence
	case chosen == nil && !h.told:
		return
	}
	if chosen == nil {
		o.call.stream.Configure(session)
	} else {
		chosen.configure(session)
	}
	if !h.told || h.progress != now {
		h.told, h.progress = true, now
		o.call.tell(func(l Listener, c *Call) { l.Progress(c, now) })
	}
}

// Where early media is promised and none comes, ringback takes its place after
// this long (RFC 3960 3.2). An emergency call gets it whatever the network has
// said, so that the caller does not give up.
const ringingSilence, emergencySilence, listenEvery = time.Second, 3 * time.Second, 250 * time.Millisecond

// hearing is what the caller has been given to hear.
type hearing struct {
	progress Progress
	told     bool
	open     bool // the network's early media is let in

	timer   *loop.Timer // runs while it matters whether any comes
	packets uint64
	sounded time.Time // when some last did, or the wait for it began
}

// listen starts to check that there is something to hear.
func (o *outgoing) listen() {
	h, c := &o.hearing, o.call
	if h.timer.Running() {
		return
	}
	if h.sounded.IsZero() {
		h.sounded = time.Now()
	}
	h.timer = c.core.Loop.After(listenEvery, func() {
		if packets := c.stream.Stats().Received; packets != h.packets && h.open {
			h.packets, h.sounded = packets, time.Now()
			o.pursuit.sound()
		}
		o.listen()
		o.selectEarlyMedia()
	})
}
