package session

import (
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/ua"
	"github.com/nga-t/ngata/sip/media"
)

// A Call is one leg between a line and the network. Each method does nothing
// in a state where it has no meaning.
type Call struct {
	setting
	state      callState
	stream     *media.Stream
	emergency  bool
	hungUp     bool // events that are already on their way are dropped
	releaseDue bool // the line awaits Released

	out       *outgoing // while calling
	in        *incoming // while offered
	dialog    *dialog   // of an outgoing call, once established
	changes   changes
	watch     mediaWatch
	keepAlive *loop.Timer
	leniency  leniency
	series    *ua.Envelope // of the latest INVITE that we sent to begin it
}

// A setting is what a call and its dialogs work within.
type setting struct {
	line  *Line
	core  *ua.Core
	rules *Rules // as they were when the call began
}

type callState uint8

const (
	calling callState = iota // our INVITE has no final response
	offered                  // their INVITE has none
	established
	over
)

// newCall opens the call's stream, if it can.
func (l *Line) newCall(state callState, emergency bool) *Call {
	c := &Call{setting: setting{l, l.core, l.board.Rules}, state: state, emergency: emergency}
	l.calls = append(l.calls, c)
	var err error
	// The stream listens as the SIP socket does, usually on every address, so
	// that it outlives a change of ours.
	if c.stream, err = l.board.Ports.Open(l.core.Listen); err != nil && emergency {
		c.stream, err = l.board.SparePorts.Open(l.core.Listen)
	}
	if err != nil {
		l.user.Log().Error("no RTP port for a call", "error", err)
	}
	return c
}

func (c *Call) newNegotiator(p ua.Path) offer.Negotiator {
	options := c.line.board.Media
	options.Local = netip.AddrPortFrom(p.Local.Addr(), c.stream.Port())
	c.relax(&options, p.Proxy)
	options.Public, options.Addresses = c.endsOf(p).forMedia(), c.line.board.names.addresses
	return offer.Begin(options, c.core.Random.Uint32()>>1)
}

// Media returns the call's stream, which is the same for all its life. It is
// nil only if none could be opened.
func (c *Call) Media() *media.Stream { return c.stream }

// HangUp ends the call in whatever way its state requires. No events
// follow, but for Released.
func (c *Call) HangUp() {
	c.expectRelease()
	c.hungUp = true
	if c.state == offered {
		c.in.refuse(486)
	}
	c.release()
}

// end releases the call and says why.
func (c *Call) end(cause Cause, status int) {
	if c.state != over {
		c.release()
		c.tell(func(l Listener, c *Call) { l.Ended(c, cause, status, content.ErrorInfo{}) })
	}
}

// fail ends a call over a fault in its signalling. An emergency call outlives
// any, for as long as its sound does: only [Call.watchMedia] gives it up.
func (c *Call) fail(cause Cause) {
	if c.emergency && c.state == established {
		c.line.user.Log().Warn("emergency call kept up", "despite", cause.String())
	} else {
		c.end(cause, 0)
	}
}

// release frees what the call holds. Its INVITEs and dialog finish clearing
// by themselves.
func (c *Call) release() {
	was := c.state
	c.state = over
	switch was {
	case calling:
		c.out.stop(nil)
	case offered:
		c.in.stop()
		c.dialog.forget()
	case established:
		c.changes.stop()
		c.watch.stop()
		c.keepAlive.Stop()
		c.dialog.bye()
	case over:
		return
	}
	c.expectCallBack()
	if c.stream != nil {
		c.stream.Close()
	}
	c.out, c.in = nil, nil
	c.line.calls = slices.DeleteFunc(c.line.calls, func(other *Call) bool { return other == c })
}

// tell gives the listener news of the call, unless it has been hung up by then.
func (c *Call) tell(news func(Listener, *Call)) {
	c.line.tell(func(l Listener) {
		if !c.hungUp {
			news(l, c)
		}
	})
}

// sessionChanged brings the stream into line with a dialog's latest agreement.
func (c *Call) sessionChanged(d *dialog) {
	c.notePlainSound(d)
	switch {
	case c.state == calling:
		c.out.selectEarlyMedia()
	case d != c.dialog:
	case c.state == established, c.state == offered && c.in.inBand():
		d.configure(d.sdp.Session())
	}
}

// configure gives the call's stream a session. Behind a NAT nothing can come
// until something has gone.
func (d *dialog) configure(session media.Session) {
	d.call.stream.KeepOpen(d.core.BehindNAT(d.Path))
	d.call.stream.Configure(session)
}
