package access

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A line that is registered with one proxy may try another: the primary when a
// refresh falls due, or any for an emergency call. Its binding stands meanwhile.

// rescueMargin is the time kept for renewing a binding, after a visit to another proxy.
const rescueMargin = 8 * time.Second

// refreshDue is ND1033 4.4.3. DNS is asked first, so that an operator can move
// lines by it.
func (r *registration) refreshDue() { r.discover(r.refreshOrReturn) }

func (r *registration) refreshOrReturn() {
	now, primary := time.Now(), r.binding.Proxy
	paths, _ := r.core.PathsTo(r.proxies)
	if !slices.Contains(r.proxies, primary) { // it has been drained, so any other is better
		paths = slices.DeleteFunc(paths, func(p ua.Path) bool { return r.failover.Wait(now, p.Proxy) > 0 })
	}
	if len(paths) > 0 {
		primary = paths[0].Proxy
	}
	step := r.failover.RefreshDue(now, primary, r.inCall())
	r.follow(step)
	r.visiting = !step.Refresh
}

func (r *registration) inCall() bool {
	return slices.ContainsFunc(r.members, func(l *Line) bool { return l.listener.InCall() })
}

// insist registers by a path now, unless that is already in hand.
func (r *registration) insist(p ua.Path) {
	if r.stopped || r.exchange != nil && r.envelope.Path == p {
		return
	}
	r.visiting = r.bound() && r.binding != p && (r.visiting || r.settled())
	r.interrupt()
	r.failover.Insist(p.Proxy)
	r.begin(p)
}

// endVisit returns to a binding that works, rather than let it lapse for one that may.
func (r *registration) endVisit() {
	if !r.visiting || !r.bound() || r.envelope.Path == r.binding {
		return
	}
	if r.exchange != nil && !r.exchange.Heard() {
		r.failed(message.NewResponse(message.Register, 0), Failure{Kind: TimedOut})
	}
	r.insist(r.binding)
}
