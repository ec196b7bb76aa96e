package session

import (
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A network that loses a call does not always say so, and the line would stay
// busy and silent until somebody hung up.
const (
	// mediaGap is how long without RTP or RTCP shows that media has stopped.
	mediaGap = 30 * time.Second
	// askEvery is how often such a call is asked after.
	askEvery = time.Minute
)

type mediaWatch struct {
	timer  *loop.Timer
	asking *ua.Exchange
}

func (w *mediaWatch) stop() {
	w.timer.Stop()
	w.asking.Drop()
}

func (c *Call) heardWithin(d time.Duration) bool { return time.Since(c.stream.LastHeard()) < d }

// mediaStopped reports whether sound is due, and has not been coming. An
// emergency call, which no other fault ends, is looked after on hold too.
func (c *Call) mediaStopped() bool {
	return (c.dialog.sdp.Session().Receive || c.emergency) && !c.heardWithin(mediaGap)
}

// watchMedia asks after a call whose media has stopped, by OPTIONS in its
// dialog, and ends it only if the network has lost it (RFC 3261 12.2.1.2).
func (c *Call) watchMedia() {
	d := c.dialog
	c.watch.timer = c.core.Loop.After(askEvery, func() {
		if _, err := c.core.PathTo(d.Path.Proxy); err != nil || !c.mediaStopped() { // the link may come back
			c.watchMedia()
			return
		}
		c.watch.asking = d.sendOr(d.anyDetour, ua.Request{Method: message.Options}, ua.Final(func(res *message.Message) {
			if lost := res.Status == 0 || res.Status == 408 || res.Status == 481; lost && c.mediaStopped() {
				c.line.user.Log().Warn("the network has lost a call", "status", res.Status)
				if res.Status == 481 && !d.detoured { // there is nobody to send BYE to
					d.forget()
				}
				c.end(SessionExpired, 0)
			} else {
				c.watchMedia()
			}
		}))
	})
}
