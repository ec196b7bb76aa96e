package scenario

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// Proxies, and the registrar behind them. "network" stands for every proxy.
func init() {
	define("<proxy> is (automatic|manual|silent)", action, func(r *run, a []string) {
		r.provider.Note(a[0], "is "+a[1])
		for _, p := range r.proxies(a[0]) {
			if p.Silent, p.OnRegister = a[1] == "silent", r.provider.Registrar.Handle; a[1] == "manual" {
				p.OnRegister = func(*provider.Received) {}
			}
		}
	})
	define("<proxy> refuses <status> [(once|twice|[0-9]+ times)]", action, (*run).refuses)
	define("<proxy> (closes|refuses|accepts) connections", action, func(r *run, a []string) {
		r.provider.Note(a[0], a[1]+" connections")
		for _, p := range r.proxies(a[0]) {
			if p.CloseStreams(); a[1] != "refuses" {
				r.listen(p)
			}
		}
	})
	define("<proxy> sees the adapter at <word>", action, func(r *run, a []string) {
		public, err := netip.ParseAddrPort(a[1])
		r.check(err)
		for _, p := range r.proxies(a[0]) {
			p.Sees = public
		}
	})
	define("network (sends|withholds) 100", action, func(r *run, a []string) { r.provider.NoTrying = a[0] == "withholds" })

	define("<proxy> gets <method>", expectation, func(r *run, a []string) {
		r.observed[r.expect(a[0], a[1], func() *provider.Received { return r.nextAtProxy(a[0], a[1]) })] = true
	})
	define("<proxy> gets no <method>", expectation, func(r *run, a []string) {
		r.expectNone(a[0], func() *provider.Received { return r.nextAtProxy(a[0], a[1]) })
	})
	define("<proxy> gets nothing", expectation, func(r *run, a []string) {
		r.expectNone(a[0], func() *provider.Received { return r.nextAtProxy(a[0], "") })
	})
	define("<line> (registers|de-registers) [at <proxy>]", expectation, func(r *run, a []string) { r.registersAs(r.account(a[0]).User, a[1], a[2]) })

	define("<proxy> replies <status>", action, func(r *run, a []string) {
		request := r.unanswered(a[0], "")
		r.provider.Reply(request, r.edit(r.provider.Response(request, r.number(a[1])), nil, nil))
	})
	define("<proxy> challenges [(401|407)] [(stale)]", action, func(r *run, a []string) {
		request := r.unanswered(a[0], "")
		draft := r.provider.Response(request, r.number(cmp.Or(a[1], "401")))
		r.provider.Reply(request, r.edit(r.provider.Registrar.Challenge(draft, a[2] != ""), nil, nil))
	})
	define("<proxy> grants [<duration>]", action, func(r *run, a []string) {
		request, registrar := r.unanswered(a[0], "REGISTER"), &r.provider.Registrar
		registrar.Accept(request, r.edit(registrar.Acceptance(request, r.duration(cmp.Or(a[1], "0s"))), nil, nil))
	})
	define("<proxy> sends a datagram", action, func(r *run, a []string) {
		var m wire.Message
		r.edit(&m, nil, nil)
		r.proxies(a[0])[0].SendRaw("a datagram", []byte(m.Body), r.binding(r.account("").User, "").Source)
	})

	define("registrar grants <duration>", action, func(r *run, a []string) { r.provider.Registrar.Grant = r.duration(a[0]) })
	define("registrar uses <word> [(without qop)]", action, func(r *run, a []string) {
		if r.provider.Registrar.Algorithms, r.provider.Registrar.QOP = strings.Split(a[0], ","), "auth"; a[1] != "" {
			r.provider.Registrar.QOP = ""
		}
	})
	define("registrar challenges nobody", action, func(r *run, _ []string) { r.provider.Registrar.Algorithms = nil })
	define("registrar sends nextnonce", action, func(r *run, _ []string) { r.provider.Registrar.NextNonce = true })
	define("registrar forgets its nonces", action, func(r *run, _ []string) { r.provider.Registrar.ForgetNonces() })
	define("registrar adds", action, func(r *run, _ []string) { r.provider.Registrar.Headers = r.edit(&wire.Message{}, nil, nil).Headers })
	define("registrar knows <line> by (user|auth_user|password) <text>", action, func(r *run, a []string) {
		account := r.account(a[0])
		*map[string]*string{"user": &account.User, "auth_user": &account.AuthUser, "password": &account.Password}[a[1]] = a[2]
	})

	define("network (provisions|withdraws) <text> [for <line>]", action, (*run).provisions)
	define("network reports <n> (message|messages) [for <line>]", action, func(r *run, a []string) {
		r.exchange(notifier, r.notifier(a[2]).MessageSummary(r.number(a[0])))
	})
}

// refuses answers REGISTERs with an error, for good or some number of times.
func (r *run) refuses(a []string) {
	status, details := r.number(a[1]), r.takeDetails()
	r.apply(details, &wire.Message{}, nil, nil) // any mistake must fail this step, on this goroutine
	times := map[string]int{"": -1, "once": 1, "twice": 2}[a[2]]
	if times == 0 {
		times = r.number(strings.TrimSuffix(a[2], " times"))
	}
	for _, p := range r.proxies(a[0]) {
		left := times
		p.Silent, p.OnRegister = false, func(request *provider.Received) {
			if left--; left == 0 {
				p.OnRegister = r.provider.Registrar.Handle
			}
			refusal := r.provider.Response(request, status)
			r.apply(details, refusal, nil, nil)
			r.provider.Reply(request, refusal)
		}
	}
}

// nextAtProxy finds a request that no proxy's step has expected. A party may still take it.
func (r *run) nextAtProxy(name, method string) *provider.Received {
	return r.provider.Find(func(m *provider.Received) bool {
		return (m.Method == method || method == "" && m.Method != "" && m.Method != "ACK") &&
			!r.observed[m] && slices.Contains(r.proxies(name), m.Proxy)
	})
}

// registersAs waits for a REGISTER that is granted, and passes over the user's earlier ones.
func (r *run) registersAs(user, verb, proxy string) {
	where := cmp.Or(proxy, "network")
	ours := func(m *provider.Received) bool { return m.Method == "REGISTER" && wire.User(m.Get("To")) == user }
	granted := r.expect(where, fmt.Sprintf("REGISTER that %s %s", verb, user), func() *provider.Received {
		return r.provider.Find(func(m *provider.Received) bool {
			return ours(m) && !r.observed[m] && m.Answered() && m.Reply.Status == 200 && (m.Expires() > 0) == (verb == "registers")
		})
	})
	if !slices.Contains(r.proxies(where), granted.Proxy) {
		r.failf("it did so at %s", granted.Proxy.Name)
	}
	for _, m := range r.provider.Inbox {
		if ours(m) && !m.At.After(granted.At) {
			r.observed[m] = true
		}
	}
	r.sleep(2 * latency)
}

// notifier is the party who sends the network's own NOTIFYs.
const notifier = "provider"

func (r *run) notifier(line string) *provider.Party {
	user := r.account(line).User
	p := r.provider.Caller(notifier, fmt.Sprintf("<sip:%s@%s>", user, provider.Domain), user, r.binding(user, ""))
	*r.end(notifier) = end{party: p}
	return p
}

func (r *run) provisions(a []string) {
	names, line, _ := strings.Cut(a[1], " for ")
	services := map[string]bool{}
	for name := range strings.SplitSeq(strings.ReplaceAll(names, " and ", ", "), ", ") {
		if provider.Services[name] == nil {
			r.failf("there is no service %q; try call waiting, three-way, hold, MCID, hotline or special dial tone", name)
		}
		services[name] = a[0] == "provisions"
	}
	r.exchange(notifier, r.notifier(line).Profile(services))
	r.moment = time.Now()
}
