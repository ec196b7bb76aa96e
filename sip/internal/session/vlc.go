package session

import (
	"slices"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
	"github.com/nga-t/ngata/sip/media"
)

// What a tightly coupled network tells a line (ND1021 annexes E and F).

const serviceIndicator = "X-Service-Indicator" // F.5

// DisplayIn returns a message's display data, or nil if it has none.
func (s *Rules) DisplayIn(m *message.Message) ([]byte, error) {
	if !slices.Contains(s.BesideSDP, content.DisplayType) {
		return nil, nil
	}
	return content.ParseDisplay(body.Optional(m, content.DisplayType))
}

// readableDisplay ignores data that cannot be read: it is no reason to lose a call.
func (c *Call) readableDisplay(m *message.Message) []byte {
	display, err := c.rules.DisplayIn(m)
	if err != nil {
		c.line.user.Log().Warn("display data ignored", "error", err)
	}
	return display
}

// noteDisplay passes on the display data of a re-INVITE or UPDATE (C.2).
func (d *dialog) noteDisplay(m *message.Message) {
	if display := d.call.readableDisplay(m); display != nil {
		d.line.tell(func(l Listener) { l.Display(display) })
	}
}

// noteRedirection follows a re-INVITE or UPDATE that we have accepted.
func (d *dialog) noteRedirection(r ua.Received, before media.Session, hadOffer bool) {
	moved := d.sdp.Session().Remote != before.Remote || !before.Send || !before.Receive
	switch {
	case r.Method == message.Invite:
		d.unacked.redirects = moved || !hadOffer
	case moved && hadOffer:
		d.redirected()
	}
}

func (d *dialog) redirected() {
	c, now := d.call, d.sdp.Session()
	if c.rules.TightlyCoupled && c.state == established && now.Send && now.Receive {
		c.tell(Listener.Redirected)
	}
}

// expectRelease sees that Released follows the HangUp of a call that the line
// takes to be answered, even if it turns out that there is no BYE to send.
func (c *Call) expectRelease() {
	if c.hungUp || !c.rules.TightlyCoupled {
		return
	}
	switch {
	case c.state == established:
		c.releaseDue = true
	case c.state == offered && c.in.answering, c.state == over && c.dialog != nil:
		c.line.tell(func(l Listener) { l.Released(c, false) })
	}
}

// released takes the final response to the dialog's BYE, or the lack of one.
func (d *dialog) released(res *message.Message) {
	if c := d.call; c.releaseDue && c.dialog == d {
		c.releaseDue = false
		held := res.Success() && res.Lists(serviceIndicator, "hold-resource")
		c.line.tell(func(l Listener) { l.Released(c, held) })
	}
}
