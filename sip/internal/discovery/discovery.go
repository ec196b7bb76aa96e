// Package discovery finds the outbound proxies (ND1033 4.3). Of ngata, it
// imports only host, message and limit.
package discovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// lookupTimeout lets a resolver give up on one server and try a second.
const lookupTimeout = 12 * time.Second

// stragglerTime is how long one name may keep the answer for another waiting.
const stragglerTime = 2 * time.Second

// A Query says where proxies are to be found.
type Query struct {
	Domain    string
	Proxies   []string // host or host:port, primary first; none for SRV on Domain
	Servers   []netip.AddrPort
	Interface string // that queries keep to; empty for any
	TCP, TLS  bool

	// With these, asking again gives the same order for the same records.
	Draw  uint64           // seeds the draw by weight
	Known []netip.AddrPort // the last answer
}

// service begins the name of the SRV records (RFC 3263 4.1).
func (q Query) service() string {
	switch {
	case q.TLS:
		return "_sips._tcp."
	case q.TCP:
		return "_sip._tcp."
	}
	return "_sip._udp."
}

func (q Query) port() uint16 {
	if q.TLS {
		return message.DefaultTLSPort
	}
	return message.DefaultPort
}

func (q Query) resolver() host.Resolver {
	return host.Resolver{Servers: q.Servers, Interface: q.Interface}
}

// Literal returns those of the proxies that are given by address, and whether
// that is all of them, so that no lookup is needed.
func (q Query) Literal() (proxies []netip.AddrPort, all bool) {
	all = true
	for _, t := range q.targets() {
		if address, err := netip.ParseAddr(t.Target); err == nil {
			proxies = add(proxies, netip.AddrPortFrom(address.Unmap(), cmp.Or(t.Port, q.port())))
		} else {
			all = false
		}
	}
	return proxies, all
}

// PrimaryIsLiteral reports whether the first of the proxies needs no lookup.
func (q Query) PrimaryIsLiteral() bool {
	_, err := netip.ParseAddr(q.targets()[0].Target)
	return err == nil
}

// targets are the configured proxies, or else the domain. A port of zero was not given.
func (q Query) targets() []net.SRV {
	if len(q.Proxies) == 0 {
		return []net.SRV{{Target: strings.Trim(q.Domain, "[]")}}
	}
	targets := make([]net.SRV, min(len(q.Proxies), limit.Proxies))
	for i := range targets {
		targets[i].Target = strings.Trim(q.Proxies[i], "[]")
		if name, port, err := net.SplitHostPort(q.Proxies[i]); err == nil {
			n, _ := strconv.ParseUint(port, 10, 16) // the configuration has been checked
			targets[i] = net.SRV{Target: name, Port: uint16(n)}
		}
	}
	return targets
}

// Resolve returns the proxies in order of preference. If only some names
// resolve, it returns those and an error too. It waits for DNS, so it is not
// for the control loop.
func (q Query) Resolve(ctx context.Context, h host.Host) ([]netip.AddrPort, error) {
	return q.each(ctx, h, q.targets(), q.locate)
}

// Passing reports whether an error of [Query.Resolve] says nothing of the
// names, only that DNS did not answer for them.
func Passing(err error) bool { return err != nil && !notFound(err) }

func notFound(err error) bool {
	dns, ok := errors.AsType[*net.DNSError](err)
	return ok && dns.IsNotFound
}

type lookup func(context.Context, host.Host, net.SRV) ([]netip.AddrPort, error)

// each looks up targets side by side, and joins what they give.
func (q Query) each(ctx context.Context, h host.Host, targets []net.SRV, look lookup) (proxies []netip.AddrPort, err error) {
	answers := gather(ctx, len(targets), func(ctx context.Context, i int) (a answer) {
		_, notAddress := netip.ParseAddr(targets[i].Target)
		a.proxies, a.err = look(ctx, h, targets[i])
		a.fromDNS = notAddress != nil
		return a
	})
	for _, a := range answers {
		proxies = add(proxies, a.proxies...)
		if err == nil || Passing(a.err) && !Passing(err) {
			err = a.err
		}
	}
	return proxies, err
}

type answer struct {
	proxies []netip.AddrPort
	err     error
	fromDNS bool
}

// gather runs n lookups side by side. Once DNS has answered one, it has shown
// how long it takes, and the rest have only a little longer.
func gather(ctx context.Context, n int, look func(context.Context, int) answer) []answer {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stragglers := time.AfterFunc(math.MaxInt64, cancel)
	defer stragglers.Stop()
	hurry := sync.OnceFunc(func() { stragglers.Reset(stragglerTime) })

	answers := make([]answer, n)
	var lookups sync.WaitGroup
	for i := range n {
		lookups.Go(func() {
			if answers[i] = look(ctx, i); answers[i].fromDNS && len(answers[i].proxies) > 0 {
				hurry()
			}
		})
	}
	lookups.Wait()
	return answers
}

// locate follows RFC 3263 4.2: a name without a port stands for its SRV records,
// or if it has none for its own addresses.
func (q Query) locate(ctx context.Context, h host.Host, t net.SRV) ([]netip.AddrPort, error) {
	if _, err := netip.ParseAddr(t.Target); err == nil || t.Port != 0 {
		return q.addresses(ctx, h, t)
	}
	if len(q.Proxies) == 0 {
		if proxies, err := q.services(ctx, h, t); len(proxies) > 0 || err != nil {
			return proxies, err
		}
		return q.addresses(ctx, h, t)
	}
	// A proxy's name seldom has SRV records, and must work where they go unanswered.
	both := gather(ctx, 2, func(ctx context.Context, i int) answer {
		proxies, err := [...]lookup{q.services, q.addresses}[i](ctx, h, t)
		return answer{proxies, err, true}
	})
	if services := both[0]; len(services.proxies) > 0 {
		return services.proxies, services.err
	}
	return both[1].proxies, cmp.Or(both[0].err, both[1].err)
}

// services returns nothing, and no error, for a name that has no SRV record.
func (q Query) services(ctx context.Context, h host.Host, t net.SRV) ([]netip.AddrPort, error) {
	limited, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	records, err := h.LookupSRV(limited, q.resolver(), q.service()+t.Target)
	if len(records) == 0 {
		if notFound(err) {
			err = nil
		}
		return nil, err
	}
	records = slices.DeleteFunc(slices.Clone(records), func(r net.SRV) bool { return r.Target == "." || r.Target == "" || r.Port == 0 })
	if len(records) == 0 {
		return nil, fmt.Errorf("the SRV record of %s says that it has no SIP service", t.Target)
	}
	order(records, rand.New(rand.NewPCG(q.Draw, 0)))
	return q.each(ctx, h, records[:min(len(records), limit.Proxies)], q.addresses)
}

func (q Query) addresses(ctx context.Context, h host.Host, t net.SRV) (proxies []netip.AddrPort, err error) {
	port := cmp.Or(t.Port, q.port())
	if address, err := netip.ParseAddr(t.Target); err == nil {
		return []netip.AddrPort{netip.AddrPortFrom(address.Unmap(), port)}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	addresses, err := h.LookupIP(ctx, q.resolver(), t.Target)
	for _, address := range addresses {
		if !namesNoHost(address) {
			proxies = add(proxies, netip.AddrPortFrom(address.Unmap(), port))
		}
	}
	if err == nil && len(proxies) == 0 {
		err = fmt.Errorf("%s has no usable address", t.Target)
	}
	// Resolvers rotate a name's addresses, which must not read as a new primary.
	place := func(p netip.AddrPort) uint { return uint(slices.Index(q.Known, p)) } // the unknown last
	slices.SortStableFunc(proxies, func(a, b netip.AddrPort) int { return cmp.Compare(place(a), place(b)) })
	return proxies, err
}

// namesNoHost finds groups, and the 0.0.0.0 that a filtering resolver gives.
func namesNoHost(a netip.Addr) bool {
	a = a.Unmap()
	return !a.IsGlobalUnicast() && !a.IsLinkLocalUnicast() && !a.IsLoopback()
}

// Merge returns the proxies that stand after a lookup. What DNS has not answered
// for is kept.
func Merge(known, found []netip.AddrPort, err error) []netip.AddrPort {
	missing := func(p netip.AddrPort) bool { return !slices.Contains(found, p) }
	if len(found) == 0 || Passing(err) && slices.ContainsFunc(known, missing) {
		return add(slices.Clone(known), found...)
	}
	return found
}

func add(proxies []netip.AddrPort, more ...netip.AddrPort) []netip.AddrPort {
	for _, p := range more {
		if len(proxies) < limit.Proxies && !slices.Contains(proxies, p) {
			proxies = append(proxies, p)
		}
	}
	return proxies
}
