package access

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/discovery"
	"github.com/nga-t/ngata/sip/internal/failover"
)

const (
	// A failed lookup is retried after a pause that doubles between these.
	firstLookupPause, longestLookupPause = time.Second, 32 * time.Second
	// recheckEvery is how often DNS is asked while no REGISTER calls for it.
	recheckEvery = 30 * time.Minute

	// While proxies are known, a REGISTER waits for DNS only this long: a little,
	// or longer if the primary may be among those still to be found.
	shortGrace, longGrace = 250 * time.Millisecond, 2 * time.Second
)

// A directory is what a registration knows of its proxies (ND1033 4.3).
type directory struct {
	proxies   []netip.AddrPort // in order of preference
	answered  bool             // DNS has given them, or there was no need to ask
	lookupErr error            // of the latest lookup
	draw      uint64           // kept, so that the same records give the same primary

	lookup      func() // cancels the one in progress
	lookupPause time.Duration
	awaiting    func() // what is waiting for it
	recheck     *loop.Timer
}

func (r *registration) forgetLookups() {
	if r.lookup != nil {
		r.lookup()
	}
	r.recheck.Stop()
	r.lookup, r.lookupPause, r.draw = nil, 0, r.core.Random.Uint64()
}

// discover finds the proxies anew, and then goes on. It does not wait long for
// DNS if it has addresses to go on with.
func (r *registration) discover(then func()) {
	query := r.network.query()
	literal, all := query.Literal()
	if all {
		r.proxies, r.answered, r.lookupErr = literal, true, nil
		then()
		return
	}
	if len(r.proxies) == 0 {
		r.proxies = literal
	}
	r.awaiting = then
	r.lookUp()
	grace := longGrace
	whole := r.answered && (r.lookupErr == nil || discovery.Passing(r.lookupErr)) // a passing fault takes none away
	if whole || query.PrimaryIsLiteral() {
		grace = shortGrace
	}
	if r.bound() {
		grace = min(grace, time.Until(r.expiresAt)/4)
	}
	if len(r.proxies) > 0 {
		r.schedule(grace, r.proceed)
	}
}

func (r *registration) proceed() {
	then := r.awaiting
	r.interrupt()
	then()
}

// lookUp asks DNS away from the loop, unless that is in hand or needless.
func (r *registration) lookUp() {
	query := r.network.query()
	if _, all := query.Literal(); all || r.lookup != nil || r.stopped {
		return
	}
	query.Draw, query.Known = r.draw, slices.Clone(r.proxies)
	r.lookup = r.core.Aside(func(ctx context.Context) func() {
		proxies, err := query.Resolve(ctx, r.core.Host)
		return func() { r.found(proxies, err) }
	})
}

// found takes the result of a lookup, and moves the line if that calls for it.
func (r *registration) found(proxies []netip.AddrPort, err error) {
	if err != nil {
		r.user.Log().Warn("proxy lookup failed", "error", err)
	}
	if len(proxies) > 0 {
		r.lookupPause = 0
	}
	before := r.proxies
	r.proxies = discovery.Merge(before, proxies, err)
	r.lookup, r.lookupErr, r.answered = nil, err, r.answered || err == nil
	r.recheck.Stop()
	r.recheck = r.core.Loop.After(recheckEvery, r.lookUp)

	switch changed := !slices.Equal(before, r.proxies); {
	case r.awaiting != nil:
		r.proceed()
	case r.settled():
		moved := !slices.Contains(r.proxies, r.binding.Proxy) || changed && r.proxies[0] != r.binding.Proxy
		if moved && r.exchange == nil && !r.inCall() {
			r.refreshOrReturn()
		}
	case changed && (r.exchange == nil || !slices.Contains(r.proxies, r.envelope.Path.Proxy)):
		r.follow(failover.Step{})
	}
}
