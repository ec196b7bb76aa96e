package access

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

const (
	// proxyPatience leaves room for three datagrams, and namePatience for a
	// second DNS server.
	proxyPatience, namePatience = 3 * time.Second, 4 * time.Second
	// surveyPause keeps a script that asks in a loop from looking like an attack.
	surveyPause = time.Second
	// discardPort stands in a visit's Via, or the proxy might send a line's
	// calls down the visit's connection (RFC 5923).
	discardPort = 9
)

// A Survey is what DNS and the proxies have just said. No registration learns
// anything from it.
type Survey struct {
	Names   []NameAnswer // none if every proxy is given by its address
	Proxies []ProxyAnswer
}

// A NameAnswer is about one name among the proxies, or else the domain.
type NameAnswer struct {
	Name      string
	Addresses []netip.AddrPort
	Err       error // there may be addresses too
}

// A ProxyAnswer is about one proxy.
type ProxyAnswer struct {
	Address netip.AddrPort
	Local   netip.AddrPort // ours; invalid if there is no route
	Asked   bool
	Err     error // why it was not, or gave no response; nil for mere silence

	Status      int // of its response to OPTIONS; zero for none
	Explanation string
	Delay       time.Duration
	Seen        netip.AddrPort // where it saw the lines' own socket or connection

	// Under TLS, one of these is set if a handshake got that far.
	Expires   time.Time
	Untrusted string
}

// A surveyor makes one survey at a time, for all who ask meanwhile.
type surveyor struct {
	waiting []func(Survey)
	began   time.Time
	found   Survey
	pending int
	pings   map[netip.AddrPort]func(error) // ends each that is under way
}

// Survey asks DNS for each name and sends OPTIONS to each proxy, and within five
// seconds calls done. A proxy in quarantine is asked too, since ND1033 4.4
// keeps only REGISTER from it.
func (n *Network) Survey(done func(Survey)) {
	s := &n.surveyor
	if s.waiting = append(s.waiting, done); len(s.waiting) == 1 {
		n.core.Loop.After(max(0, time.Until(s.began.Add(surveyPause))), n.beginSurvey)
	}
}

func (n *Network) beginSurvey() {
	s := &n.surveyor
	s.began, s.pending, s.pings = time.Now(), 1, map[netip.AddrPort]func(error){}
	if len(n.registrations) > 0 {
		s.found = Survey{Names: n.namesToAsk(), Proxies: n.proxiesToAsk()}
	}
	for i := range s.found.Names {
		n.askName(&s.found.Names[i])
	}
	for i := range s.found.Proxies {
		n.askProxy(&s.found.Proxies[i])
	}
	s.answered()
}

func (s *surveyor) answered() {
	if s.pending--; s.pending > 0 {
		return
	}
	waiting, found := s.waiting, s.found
	*s = surveyor{began: s.began}
	for _, done := range waiting {
		done(found)
	}
}

func (n *Network) namesToAsk() (names []NameAnswer) {
	query, given := n.query(), n.Proxies
	if len(given) == 0 {
		given = []string{query.Domain}
	}
	for _, name := range given[:min(len(given), limit.Proxies)] {
		query.Proxies = []string{name}
		if !query.PrimaryIsLiteral() {
			names = append(names, NameAnswer{Name: name})
		}
	}
	return names
}

func (n *Network) proxiesToAsk() (proxies []ProxyAnswer) {
	for _, r := range n.registrations {
		for _, address := range append(slices.Clone(r.proxies), r.binding.Proxy) {
			if address.IsValid() && !slices.ContainsFunc(proxies, func(p ProxyAnswer) bool { return p.Address == address }) {
				proxies = append(proxies, ProxyAnswer{Address: address})
			}
		}
	}
	return proxies
}

// aside runs a part of the survey away from the loop.
func (n *Network) aside(patience time.Duration, work func(context.Context) (note func())) {
	n.surveyor.pending++
	n.core.Aside(func(ctx context.Context) func() {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		note := work(ctx)
		return func() {
			note()
			n.surveyor.answered()
		}
	})
}

func (n *Network) askName(a *NameAnswer) {
	query := n.query()
	if len(query.Proxies) > 0 {
		query.Proxies = []string{a.Name}
	}
	n.aside(namePatience, func(ctx context.Context) func() {
		addresses, err := query.Resolve(ctx, n.core.Host)
		return func() { a.Addresses, a.Err = addresses, err }
	})
}

// askProxy uses the socket or connection that the lines use, since that is what
// must work. A handshake takes a small processor a while, so none is made
// during a call.
func (n *Network) askProxy(a *ProxyAnswer) {
	p, err := n.core.PathTo(a.Address)
	if a.Local, a.Err = p.Local, err; err != nil {
		return
	}
	user := n.registrations[0].user
	ready := !p.TCP || n.core.Transport.Connected(p.Proxy)
	if ready {
		n.askInPlace(a, p, user.Ping(p))
	}
	switch {
	case p.TLS && slices.ContainsFunc(n.registrations, (*registration).inCall):
	case !ready:
		p.Local, a.Asked = netip.AddrPortFrom(p.Local.Addr(), discardPort), true
		n.visit(a, user.Ping(p).Bytes())
	case p.TLS: // for the certificate that the next connection will meet
		n.visit(a, nil)
	}
}

// askInPlace gives up before its transaction would, as that takes a connection with it.
func (n *Network) askInPlace(a *ProxyAnswer, p ua.Path, request *message.Message) {
	s, core := &n.surveyor, n.core
	var deadline *loop.Timer
	tx := core.Transactions.Request(request, p.Hop(), func(res *message.Message) {
		a.take(res, s.began)
		a.Seen = netip.AddrPortFrom(cmp.Or(res.Via.Seen.Addr(), p.Local.Addr()), cmp.Or(res.Via.Seen.Port(), p.Local.Port()))
		s.pings[p.Proxy](nil)
	})
	s.pings[p.Proxy] = func(why error) {
		tx.Terminate()
		deadline.Stop()
		delete(s.pings, p.Proxy)
		a.Err = why
		s.answered()
	}
	deadline = core.Loop.After(min(proxyPatience, core.Transactions.Timeout()/2), func() { s.pings[p.Proxy](nil) })
	a.Asked = true
	s.pending++
}

// Unreachable says that a datagram has brought an ICMP error. Only a survey heeds it.
func (n *Network) Unreachable(peer netip.AddrPort, why error) {
	if end := n.surveyor.pings[peer]; end != nil {
		end(why)
	}
}

func (n *Network) visit(a *ProxyAnswer, request []byte) {
	visitor := n.core.Transport.Visitor()
	n.aside(proxyPatience, func(ctx context.Context) func() {
		res, expires, err := visitor.Visit(ctx, a.Address, request)
		silent := ctx.Err() != nil
		return func() {
			a.Expires = expires
			switch fault, untrusted := errors.AsType[*certificate.Fault](err); {
			case untrusted:
				a.Untrusted = fault.Error()
			case res != nil:
				a.take(res, n.surveyor.began)
			case request != nil && !silent:
				a.Err = err
			}
		}
	})
}

func (a *ProxyAnswer) take(res *message.Message, asked time.Time) {
	a.Status, a.Explanation, a.Delay = res.Status, res.Explanation(), time.Since(asked)
}
