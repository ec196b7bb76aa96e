package session

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
)

// The sound of an emergency call is encrypted if it can be, and plain if it
// must be. So is that of any call that may be the emergency service ringing back.

// callBackTime is how long after an emergency call that may be.
const callBackTime = time.Hour

// offerForms are what an emergency call offers to a proxy that keeps refusing
// it, by what the line is set to.
var offerForms = map[offer.Encryption][]offer.Encryption{
	offer.Optional: {offer.Optional, offer.Plain, offer.Required},
	offer.Required: {offer.Required, offer.Optional, offer.Plain},
}

// A leniency is a call's leave to go unencrypted. The zero value is none.
type leniency struct {
	doubts map[netip.AddrPort]int // in each proxy's liking for our offers: two move on to the next form
	warn   bool                   // plain sound would be against the setting, and has yet to be logged
}

// relax lets the options of a new offer or answer give way, if the call is one of those.
func (c *Call) relax(options *offer.Options, proxy netip.AddrPort) {
	forms, l := offerForms[options.Encryption], &c.leniency
	callBack := c.state == offered && time.Now().Before(c.line.callBackUntil)
	if forms == nil || !c.emergency && !callBack {
		return
	}
	l.warn = options.Encryption == offer.Required
	options.Encryption, options.AnyEncryption = forms[l.doubts[proxy]/2%len(forms)], true
	if callBack && l.warn { // an INVITE with no offer gets one that any caller can answer
		options.Encryption = offer.Optional
	}
	c.expectCallBack()
}

// expectCallBack starts the time for that again, in an emergency call and at its end.
func (c *Call) expectCallBack() {
	if c.emergency {
		c.line.callBackUntil = time.Now().Add(callBackTime)
	}
}

// offerRefused takes the failure of an INVITE. Networks refuse an offer with all
// sorts of status, but most have other causes, so those count for half.
func (c *Call) offerRefused(proxy netip.AddrPort, res *message.Message) {
	l := &c.leniency
	if !c.emergency || res.Status == 0 {
		return
	}
	if l.doubts == nil {
		l.doubts = map[netip.AddrPort]int{}
	}
	if l.doubts[proxy]++; res.Status == 415 || res.Status == 488 || res.Status == 606 {
		l.doubts[proxy] += l.doubts[proxy] % 2
	}
}

// notePlainSound logs, once, that a call has used its leave.
func (c *Call) notePlainSound(d *dialog) {
	if c.leniency.warn && d.sdp.Agreed() && d.sdp.Session().Keys.Send.Suite == 0 {
		c.leniency.warn = false
		c.line.user.Log().Warn("the call is not encrypted, because it is or follows an emergency call")
	}
}
