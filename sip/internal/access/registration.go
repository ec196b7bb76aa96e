package access

import (
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/failover"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// linkPoll is how often a missing route is looked for, in case its return goes
// unreported.
const linkPoll = 30 * time.Second

// A registration keeps a line, or a group of them, registered (ND1033 4.3, 4.4,
// 8.1). Until it is stopped, exactly one of a timer, a wait for DNS and a
// REGISTER is in progress. Package failover decides what comes next.
type registration struct {
	network  *Network
	core     *ua.Core
	account  Account  // a line's own, or a group's
	user     *ua.User // in whose name it is made
	members  []*Line  // those that it is for: that line, or the lines of its group
	failover *failover.Machine
	stopped  bool

	next     *loop.Timer
	nextAt   time.Time
	visiting bool // another proxy is being tried, though the binding is sound
	exchange *ua.Exchange

	directory

	envelope   ua.Envelope   // of the latest REGISTER; its path is empty if there was no way to send one
	forsaken   ua.Envelope   // of a binding whose proxy or domain has changed, until the next REGISTER
	minExpires time.Duration // from a 423
	failure    Failure
	reasons    map[netip.AddrPort]Failure // the last of each proxy

	binding     ua.Path // empty while unregistered
	serial      int     // counts the bindings lost
	expiresAt   time.Time
	expiry      *loop.Timer
	rescue      *loop.Timer // ends a visit before the binding lapses
	nat         natState
	grant       grant     // what came with the binding
	reconnected time.Time // when a lost connection last brought a refresh forward
}

func (n *Network) newRegistration(account Account, user *ua.User) *registration {
	r := &registration{
		network: n, core: n.core, account: account, user: user,
		failover: failover.New(n.core.Random), reasons: map[netip.AddrPort]Failure{},
	}
	n.registrations = append(n.registrations, r)
	return r
}

// use changes the account.
func (r *registration) use(account Account) {
	if account != r.account {
		r.account = account
		r.restart()
	}
}

// close de-registers once the user's requests have been answered, and then calls done.
func (r *registration) close(done func()) {
	bound := r.stop()
	if r.forsaken.Path.Exists() { // the account has gone with its servers
		r.envelope, bound = r.forsaken, r.forsaken.Path
	}
	r.user.WhenQuiet(closingStep, func() {
		r.deregister(bound)
		r.user.WhenQuiet(closingStep, func() {
			r.remove()
			done()
		})
	})
}

func (r *registration) remove() {
	n := r.network
	n.registrations = slices.DeleteFunc(n.registrations, func(other *registration) bool { return other == r })
}

func (r *registration) bound() bool { return r.binding.Exists() }

// A tenure is one unbroken spell of being registered.
type tenure struct {
	registration *registration
	serial       int
}

func (r *registration) tenure() tenure { return tenure{r, r.serial} }

func (t tenure) lasts() bool { return t.registration.bound() && t.registration.serial == t.serial }

// knows reports whether an address is that of one of the line's proxies.
func (r *registration) knows(address netip.Addr) bool {
	return r.binding.Proxy.Addr() == address ||
		slices.ContainsFunc(r.proxies, func(p netip.AddrPort) bool { return p.Addr() == address })
}

// restart follows any non-signalling event (ND1033 4.4, 4.4.4, 4.4.5).
func (r *registration) restart() {
	r.envelope, r.minExpires = ua.Envelope{}, 0
	r.failover.SilenceWait, r.failover.LoneWait = r.network.Heartbeat, r.network.LoneWait
	r.forgetLookups()
	r.follow(r.failover.Restart())
}

// follow replaces whatever is in progress with the next step.
func (r *registration) follow(step failover.Step) {
	if r.stopped {
		return
	}
	r.interrupt()
	if step.Unbind {
		r.unbind()
	}
	begin := func() { r.discover(r.registerAfresh) }
	if step.Refresh {
		begin = r.refresh
	}
	// Even a step that is due now waits for the loop, so that several changes
	// made together cause one REGISTER.
	r.schedule(step.After, begin)
}

func (r *registration) schedule(after time.Duration, f func()) {
	r.next, r.nextAt = r.core.Loop.After(after, f), time.Now().Add(after)
}

// interrupt drops whatever is in progress. The caller must begin something else.
func (r *registration) interrupt() {
	r.next.Stop()
	r.exchange.Drop()
	r.exchange, r.awaiting = nil, nil
}

// stop ends all activity, and returns the path of a binding that may exist.
func (r *registration) stop() ua.Path {
	p := r.binding
	if r.exchange != nil && !r.bound() {
		p = r.envelope.Path // its 200 may be on the way
	}
	r.stopped = true
	r.interrupt()
	r.expiry.Stop()
	r.rescue.Stop()
	r.nat.stop()
	r.forgetLookups()
	r.binding = ua.Path{}
	return p
}

// registerAfresh makes an initial registration with the best proxy.
func (r *registration) registerAfresh() {
	paths, routeErr := r.core.PathsTo(r.proxies)
	if len(paths) == 0 {
		r.stranded(routeErr)
		return
	}
	proxies := make([]netip.AddrPort, len(paths))
	for i, p := range paths {
		proxies[i] = p.Proxy
	}
	proxy, wait := r.failover.Choose(time.Now(), proxies)
	if wait > 0 {
		r.user.Log().Warn("every proxy is quarantined", "retry", wait.Round(time.Second))
		r.follow(failover.Step{After: wait})
		return
	}
	r.begin(paths[slices.Index(proxies, proxy)])
}

// stranded waits for DNS or the link.
func (r *registration) stranded(routeErr error) {
	lookupErr := r.lookupErr
	r.envelope = ua.Envelope{}
	if len(r.proxies) == 0 {
		_, routeErr = r.core.PathsTo(r.core.Servers)
	}
	pause := linkPoll
	if routeErr != nil {
		r.fail(Failure{Kind: NoLink, Detail: routeErr.Error()})
	} else {
		r.fail(Failure{Kind: NoDNS, Detail: lookupErr.Error()})
	}
	if lookupErr != nil {
		r.lookupPause = min(max(2*r.lookupPause, firstLookupPause), longestLookupPause)
		pause = r.lookupPause + r.core.UpTo(r.lookupPause/4)
	}
	r.follow(failover.Step{After: pause, Unbind: true})
}

// fail notes why the line is in difficulty, and logs it if that is news.
func (r *registration) fail(f Failure) {
	if f != r.failure {
		r.user.Log().Warn("registration failed", "cause", f.String())
	}
	r.failure = f
}

// settled reports whether the latest REGISTER went to the proxy that we are
// registered with, and has not failed.
func (r *registration) settled() bool {
	return r.bound() && r.envelope.Path == r.binding && r.failure.Kind == NoFailure
}

// refreshAfter brings the refresh of a settled registration forward.
func (r *registration) refreshAfter(pause time.Duration) {
	step := r.failover.RefreshDue(time.Now(), r.binding.Proxy, true)
	step.After = pause
	r.follow(step)
}
