// Package discovery finds the outbound proxies (ND1033 4.3). Of ngata, it
// imports only host, message and limit.
package discovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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

// A Query says where proxies are to be found.
type Query struct {
	Domain    string
	Proxies   []string // host or host:port, primary first; none for SRV on Domain
	Servers   []netip.AddrPort
	Interface string // that queries keep to; empty for any
	TCP, TLS  bool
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

// Literal returns the proxies if all are given by address, so that no lookup
// is needed.
func (q Query) Literal() ([]netip.AddrPort, bool) {
	targets := q.configured()
	if len(targets) == 0 {
		targets = []net.SRV{{Target: strings.Trim(q.Domain, "[]"), Port: q.port()}}
	}
	var proxies []netip.AddrPort
	for _, t := range targets {
		address, err := netip.ParseAddr(t.Target)
		if err != nil {
			return nil, false
		}
		proxies = add(proxies, address, t.Port)
	}
	return proxies, true
}

// Resolve returns the proxies in order of preference. If only some names
// resolve, it returns those and an error too. It waits for DNS, so it is not
// for the control loop.
func (q Query) Resolve(ctx context.Context, h host.Host, random *rand.Rand) ([]netip.AddrPort, error) {
	targets := q.configured()
	if len(targets) == 0 {
		var err error
		if targets, err = q.services(ctx, h, random); err != nil {
			return nil, err
		}
	}
	targets = targets[:min(len(targets), limit.Proxies)]

	addresses, errs := make([][]netip.Addr, len(targets)), make([]error, len(targets))
	var lookups sync.WaitGroup
	for i, t := range targets {
		lookups.Go(func() { addresses[i], errs[i] = q.addresses(ctx, h, t.Target) })
	}
	lookups.Wait()

	var proxies []netip.AddrPort
	for i, t := range targets {
		for _, address := range addresses[i] {
			proxies = add(proxies, address, t.Port)
		}
	}
	return proxies, cmp.Or(errs...)
}

func (q Query) configured() []net.SRV {
	targets := make([]net.SRV, len(q.Proxies))
	for i, proxy := range q.Proxies {
		targets[i] = net.SRV{Target: strings.Trim(proxy, "[]"), Port: q.port()}
		if name, port, err := net.SplitHostPort(proxy); err == nil {
			n, _ := strconv.ParseUint(port, 10, 16) // the configuration has been checked
			targets[i] = net.SRV{Target: name, Port: uint16(n)}
		}
	}
	return targets
}

// services returns the domain's SRV targets. A domain that has no such record
// is its own proxy (RFC 3263 4.2).
func (q Query) services(ctx context.Context, h host.Host, random *rand.Rand) ([]net.SRV, error) {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	records, err := h.LookupSRV(ctx, q.resolver(), q.service()+q.Domain)
	if len(records) == 0 {
		if dns, ok := errors.AsType[*net.DNSError](err); err == nil || ok && dns.IsNotFound {
			return []net.SRV{{Target: q.Domain, Port: q.port()}}, nil
		}
		return nil, err
	}
	records = slices.DeleteFunc(slices.Clone(records), func(r net.SRV) bool { return r.Target == "." || r.Target == "" || r.Port == 0 })
	if len(records) == 0 {
		return nil, fmt.Errorf("the SRV record of %s says that it has no SIP service", q.Domain)
	}
	order(records, random)
	return records, nil
}

// order sorts by priority, then draws by weight (RFC 2782).
func order(records []net.SRV, random *rand.Rand) {
	random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	slices.SortStableFunc(records, func(a, b net.SRV) int { return cmp.Compare(a.Priority, b.Priority) })
	for rest := records; len(rest) > 1; rest = rest[1:] {
		total := 0
		for i := 0; i < len(rest) && rest[i].Priority == rest[0].Priority; i++ {
			total += int(rest[i].Weight)
		}
		if total == 0 {
			continue
		}
		i := 0
		for draw := random.IntN(total); draw >= int(rest[i].Weight); i++ {
			draw -= int(rest[i].Weight)
		}
		rest[0], rest[i] = rest[i], rest[0]
	}
}

func (q Query) addresses(ctx context.Context, h host.Host, name string) ([]netip.Addr, error) {
	if address, err := netip.ParseAddr(name); err == nil {
		return []netip.Addr{address}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	addresses, err := h.LookupIP(ctx, q.resolver(), name)
	addresses = slices.DeleteFunc(slices.Clone(addresses), namesNoHost)
	if err == nil && len(addresses) == 0 {
		err = fmt.Errorf("%s has no usable address", name)
	}
	return addresses, err
}

// namesNoHost finds groups, and the 0.0.0.0 that a filtering resolver gives.
func namesNoHost(a netip.Addr) bool {
	a = a.Unmap()
	return !a.IsGlobalUnicast() && !a.IsLinkLocalUnicast() && !a.IsLoopback()
}

func add(proxies []netip.AddrPort, address netip.Addr, port uint16) []netip.AddrPort {
	proxy := netip.AddrPortFrom(address.Unmap(), port)
	if len(proxies) == limit.Proxies || slices.Contains(proxies, proxy) {
		return proxies
	}
	return append(proxies, proxy)
}
