package session

import (
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/media"
)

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

// selectEarlyMedia gives the line to the latest early dialog, and tells the
// listener if the caller should now hear something else.
func (o *outgoing) selectEarlyMedia() {
	h, d := &o.hearing, o.latestEarlyDialog()
	if d != nil {
		o.endOverlap() // the number is complete
		o.hear(d)
	} else if h.open = false; h.told {
		o.call.stream.Configure(media.Session{})
	}
	now := Progress{Ringback: o.needsRingback(d), Stalled: o.pursuit.stalled()}
	if h.told && h.progress == now || !h.told && d == nil && !now.Ringback {
		return
	}
	h.told, h.progress = true, now
	o.call.tell(func(l Listener, c *Call) { l.Progress(c, now) })
}

// hear lets a dialog's early media flow.
func (o *outgoing) hear(d *dialog) {
	h, session := &o.hearing, d.earlySession()
	if session.Receive && !h.open && o.pursuit == nil { // an emergency call's silence counts from the dialling
		h.sounded = time.Now()
	}
	if session.Receive && d.early.alerted && d.rules.MediaIn180 {
		o.listen()
	}
	h.open = session.Receive
	d.configure(session)
}

// needsRingback reports whether the caller should hear ours, while d, which may
// be nil, has the line.
func (o *outgoing) needsRingback(d *dialog) bool {
	h := &o.hearing
	quietFor := func(limit time.Duration) bool { return h.timer.Running() && time.Since(h.sounded) >= limit }
	if o.pursuit != nil && (quietFor(emergencySilence) || h.progress.Ringback && !h.open) {
		return true
	}
	return d != nil && d.early.alerted && (!h.open || quietFor(ringingSilence))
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
