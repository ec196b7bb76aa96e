package access

import (
	"maps"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/failover"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A binding longer than twice this is refreshed this long before it expires,
// and any other at half time (TS 24.229 5.1.1.4.1).
const refreshMargin = 600 * time.Second

// begin sends an initial REGISTER (ND1033 8.1).
func (r *registration) begin(p ua.Path) {
	if last := r.envelope.Path.Proxy; last != p.Proxy {
		r.minExpires = 0
		if last.IsValid() {
			r.network.Counts.Failovers++
		}
	}
	r.user.Keys.Reset(r.account.PrivateIdentity(), r.account.Password)
	r.envelope, r.forsaken = r.newEnvelope(p), ua.Envelope{}
	for _, member := range r.members {
		member.forgetSubscriptions()
		member.listener.Registering() // now, so that a NOTIFY that overtakes the 200 is kept
	}
	r.refresh()
}

// newEnvelope never goes by the Service-Route (RFC 3608 6.1).
func (r *registration) newEnvelope(p ua.Path) ua.Envelope {
	return r.user.NewEnvelope(p, []string{p.LooseRoute(p.Proxy)}, "sip:"+r.core.Domain, r.user.Identity())
}

func (r *registration) refresh() { r.register(true) }

// register sends a REGISTER, and once more after a 423 if it may ask for longer.
func (r *registration) register(mayLengthen bool) {
	asked := max(r.network.Expires, r.minExpires, r.network.ShortestGrant)
	r.exchange = r.envelope.Ask(r.registerFor(asked), func(res *message.Message) {
		x := r.exchange
		r.exchange = nil
		switch least, _ := res.Seconds("Min-Expires"); {
		case res.Status == 423 && least > asked && mayLengthen:
			r.minExpires = least
			r.register(false)
		case !res.Success():
			r.failed(res, failureOf(res))
		case !x.Proven(res):
			r.failed(res, Failure{Kind: BadCredentials, Status: res.Status, Detail: "the registrar's own digest is wrong"})
		default:
			r.accepted(x.Sent, res, min(r.granted(res, asked), asked)) // RFC 3261 10.3 lets a registrar only shorten it
		}
	})
}

func (r *registration) registerFor(expires time.Duration) ua.Request {
	request := ua.Request{Method: message.Register}
	if e := &r.envelope; r.network.OwnPath { // ND1021 5.3.2.3; ND1620 annex A
		request.Headers = []message.Header{{Name: "Path", Value: e.Path.LooseRoute(e.Path.Local)}, e.ChargingVector()}
	}
	return request.With("Expires", message.FormatSeconds(expires))
}

func failureOf(res *message.Message) Failure {
	f := Failure{Kind: Refused, Status: res.Status, Explanation: res.Explanation()}
	switch res.Status {
	case 0:
		f.Kind = TimedOut
	case 401, 407:
		f.Kind = BadCredentials
	case 403:
		f.Kind = Forbidden
	}
	return f
}

// failed takes the refusal of a REGISTER, or with status zero the lack of a response.
func (r *registration) failed(res *message.Message, f Failure) {
	now := time.Now()
	r.network.Counts.RegistrationFailures++
	r.fail(f)
	maps.DeleteFunc(r.reasons, func(p netip.AddrPort, _ Failure) bool { return r.failover.Wait(now, p) == 0 })
	r.reasons[r.envelope.Path.Proxy], r.visiting = f, r.visiting && r.envelope.Path != r.binding
	if res.Status == 0 {
		r.follow(r.failover.TimedOut(now, r.binding.Proxy))
		return
	}
	rejection := failover.Rejection{Status: res.Status}
	rejection.RetryAfter, rejection.HasRetryAfter = res.Seconds("Retry-After")
	step := r.failover.Rejected(now, rejection, r.binding.Proxy)
	if r.bound() && r.binding.Proxy != r.envelope.Path.Proxy && step.After >= r.expiresAt.Sub(now)-r.core.T1() {
		step = r.failover.PassOver() // a binding that works is not left to lapse for one that may
	}
	r.follow(step)
}

// accepted takes a binding, and plans its refresh.
func (r *registration) accepted(sent, res *message.Message, life time.Duration) {
	if life == 0 {
		r.failed(res, Failure{Kind: Refused, Status: res.Status, Detail: "the registrar granted no time"})
		return
	}
	life = max(life, r.network.ShortestGrant)
	if r.binding != r.envelope.Path {
		r.user.Log().Info("registered", "proxy", r.envelope.Path.Proxy, "expires", life)
	}
	r.network.Counts.Registrations++
	r.failover.Registered()
	r.binding, r.grant, r.failure = r.envelope.Path, grantIn(res, r.envelope.Path), Failure{}
	r.expiry.Stop()
	r.expiry, r.expiresAt = r.core.Loop.After(life, r.unbind), time.Now().Add(life)
	r.schedule(life-min(life/2, refreshMargin), r.refreshDue)
	r.rescue.Stop()
	r.rescue, r.visiting = r.core.Loop.After(life-min(life/4, rescueMargin), r.endVisit), false
	r.nat.seen, r.nat.contact = r.core.Seen(r.binding), sent.Get("Contact")
	r.startKeepAlive()
	r.startHeartbeat()
	r.checkMapping()

	date, _ := time.Parse(time.RFC1123, res.Get("Date")) // zero if there is none
	for _, l := range r.members {
		l.listener.Registered(r.serves(l), date)
		l.listener.Bound(r.binding.Proxy)
		l.subscribe()
	}
}

func (r *registration) unbind() {
	if !r.bound() {
		return
	}
	r.user.Log().Warn("no longer registered", "proxy", r.binding.Proxy)
	r.binding = ua.Path{}
	r.serial++
	r.expiry.Stop()
	r.rescue.Stop()
	r.nat.stop()
	for _, l := range r.members {
		l.forgetSubscriptions()
		l.listener.Unregistered()
	}
}

// deregister removes the binding on a path, if there is a path.
func (r *registration) deregister(p ua.Path) {
	if !p.Exists() {
		return
	}
	if r.envelope.Path != p {
		r.envelope = r.newEnvelope(p)
	}
	r.exchange = r.envelope.Send(r.registerFor(0), func(*message.Message) {})
}
