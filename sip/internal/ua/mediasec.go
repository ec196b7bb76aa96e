package ua

import (
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// Deutsche Telekom has the use of SRTP agreed with the first proxy, in the
// headers of RFC 3329 (TS 24.229 7.2A.7).
const (
	mediaSec     = "mediasec"
	ourMechanism = "sdes-srtp;" + mediaSec

	// maxRenewals bounds the repeats of a request for a proxy that keeps changing its mind.
	maxRenewals = 2
)

// An agreement is what a proxy has said of mediasec. The zero value is nothing yet.
type agreement struct {
	mechanisms []string // its Security-Server, which we repeat to show that none was struck out on the way
	declined   bool
}

// agreements are by proxy, and shared by all lines.
type agreements map[netip.AddrPort]agreement

// secure adds the agreement to a request. One that is repeated because the proxy
// has named its mechanisms does not name ours again.
func (x *Exchange) secure(m *message.Message, renewing bool) {
	core := x.user.core
	a, registering := core.agreements[x.Path.Proxy], m.Method == message.Register
	if registering && m.Sequence == 1 { // a new registration asks afresh
		a = agreement{}
	}
	if !core.MediaSec || a.declined {
		return
	}
	if a.mechanisms == nil || registering && !renewing {
		m.Add("Security-Client", ourMechanism)
	}
	m.Add("Security-Verify", a.mechanisms...).Add("Require", mediaSec).Add("Proxy-Require", mediaSec)
}

// renew learns from a response, and reports whether its request would fare better if sent again.
func (x *Exchange) renew(res *message.Message) bool {
	core := x.user.core
	if !core.MediaSec {
		return false
	}
	a := agreement{mechanisms: res.List("Security-Server"), declined: res.Status == 420 && res.Lists("Unsupported", mediaSec)}
	if a.mechanisms == nil && !a.declined {
		return false
	}
	if core.agreements == nil || len(core.agreements) > 2*limit.Proxies {
		core.agreements = agreements{}
	}
	core.agreements[x.Path.Proxy] = a
	if a.declined { // what media.encryption asks still holds
		x.user.Log().Warn("the proxy does not know mediasec, so it is left out", "proxy", x.Path.Proxy)
	}
	outdated := (res.Status == 494 || res.Status == 421) && !slices.Equal(a.mechanisms, x.Sent.List("Security-Verify"))
	if x.Unwanted || x.renewals == maxRenewals || !outdated && !a.declined {
		return false
	}
	x.renewals++
	return true
}
