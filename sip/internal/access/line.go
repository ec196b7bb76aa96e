package access

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/ua"
)

// closingStep is how long Close waits for calls to clear, and then for the
// de-registration, so that the program can stop within three seconds.
const closingStep = time.Second

// An Account is the subscription behind a line.
type Account struct {
	User     string
	Group    string // empty for none
	AuthUser string // empty for Group, or else User
	Password string
}

// PrivateIdentity is the user name of the account's digests.
func (a Account) PrivateIdentity() string { return cmp.Or(a.AuthUser, a.Group, a.User) }

// A Listener hears how a line stands.
type Listener interface {
	// Registering says that an initial REGISTER is about to leave.
	Registering()
	// Registered follows each 200. A line of a group may not be listed in it.
	Registered(listed bool, date time.Time)
	// Bound follows it, with the proxy.
	Bound(proxy netip.AddrPort)
	Unregistered()
	// HeartbeatRefused is the alarm of ND1620 10.4.
	HeartbeatRefused(proxy netip.AddrPort, status int)
	// InCall reports whether a call is up, or being set up (ND1033 4.4.3).
	InCall() bool
}

// A Line is one public identity's attachment to the network.
type Line struct {
	network  *Network
	account  Account
	user     *ua.User
	listener Listener

	registration  *registration   // its own, or its group's
	subscriptions []*subscription // those that are explicit
	wantsMessages bool
	closing       bool
}

// Attach adds a line and starts to register it.
func (n *Network) Attach(account Account, listener Listener) *Line {
	l := &Line{network: n, account: account, user: n.newUser(account), listener: listener}
	l.enrol()
	return l
}

func (n *Network) newUser(a Account) *ua.User {
	return n.core.NewUser(a.User, a.PrivateIdentity(), a.Password)
}

// User is in whose name the line's requests are sent.
func (l *Line) User() *ua.User { return l.user }

// Reconfigure changes the account, which starts an initial registration
// (ND1033 4.4.5).
func (l *Line) Reconfigure(account Account) {
	old := l.account
	if account == old {
		return
	}
	regroup := account.Group != old.Group
	if regroup {
		l.withdraw()
	}
	l.account = account
	// Calls in progress keep the old identity, and its keys. Otherwise the
	// line's own REGISTER renews them, if it sends one.
	if account.User != old.User || regroup || !l.registers() {
		l.user.Become(account.User, account.PrivateIdentity(), account.Password)
	}
	switch {
	case regroup:
		l.enrol()
	case l.registers():
		l.registration.use(account)
	default:
		l.registration.memberChanged(l)
	}
}

// Restart cancels all wait periods and registers afresh.
func (l *Line) Restart() { l.registration.restart() }

// Close waits for the line's calls to clear, de-registers, and then calls done.
func (l *Line) Close(done func()) {
	l.closing = true
	l.unsubscribe()
	if r := l.registration; l.registers() {
		r.close(done)
	} else {
		l.user.WhenQuiet(closingStep, func() { r.leave(l, done) })
	}
}

// Ways returns the paths that exist: the one that the line is registered by,
// then those not in quarantine, then those that will leave it soonest.
func (l *Line) Ways() []ua.Way {
	r, now := l.registration, time.Now()
	proxies := slices.DeleteFunc(slices.Clone(r.proxies), func(p netip.AddrPort) bool { return p == r.binding.Proxy })
	slices.SortStableFunc(proxies, func(a, b netip.AddrPort) int {
		return cmp.Compare(r.failover.Wait(now, a), r.failover.Wait(now, b))
	})
	paths, _ := r.core.PathsTo(proxies)
	if r.bound() {
		paths = slices.Insert(paths, 0, r.binding)
	}
	ways := make([]ua.Way, len(paths))
	for i, p := range paths {
		ways[i] = ua.Way{Path: p, Standing: ua.Free, Routes: r.routesBy(p), Identity: l.defaultIdentity()}
		if p == r.binding && r.serves(l) {
			ways[i].Standing = ua.Registered
		} else if r.failover.Wait(now, p.Proxy) > 0 {
			ways[i].Standing = ua.Quarantined
		}
	}
	return ways
}

// Insist registers by a path now, whatever its wait period.
func (l *Line) Insist(p ua.Path) { l.registration.insist(p) }

// Rediscover asks DNS for the proxies again.
func (l *Line) Rediscover() { l.registration.lookUp() }

// Watch returns the means for a request sent now to say that it has had a 403,
// or with status zero no response at all (ND1033 4.4.1).
func (l *Line) Watch() func(p ua.Path, status int) {
	r := l.registration
	t, unbinds := r.tenure(), l.network.ForbiddenUnbinds
	return func(p ua.Path, status int) {
		switch {
		case !t.lasts(): // it says nothing of the present binding
		case status == 403 && unbinds:
			r.requestForbidden()
		case status == 0 && p == r.binding:
			r.requestTimedOut()
		}
	}
}
