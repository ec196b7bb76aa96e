package vnet

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/host"
)

// DNSState is how the network's name servers behave.
type DNSState int

// A silent server makes a lookup fail after [DNSTimeout].
const (
	DNSWorking DNSState = iota
	DNSFailing
	DNSSilent
)

// DNSTimeout is how long a resolver waits for a silent server.
const DNSTimeout = 5 * time.Second

// A Query is a lookup that some host has made.
type Query struct {
	host.Resolver
	Name string
	At   time.Time
}

// SetDNS changes how the name servers behave.
func (n *Network) SetDNS(state DNSState) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.dns = state
}

// SetName replaces a name's A and AAAA records.
func (n *Network) SetName(name string, addresses ...netip.Addr) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.addresses[canonical(name)] = slices.Clone(addresses)
}

// SetSRV replaces the SRV records of a name such as "_sip._udp.example.net".
// As from a real resolver, targets come back with a final dot.
func (n *Network) SetSRV(name string, records ...net.SRV) {
	records = slices.Clone(records)
	for i := range records {
		records[i].Target = canonical(records[i].Target) + "."
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.services[canonical(name)] = records
}

// Queries returns every lookup so far, oldest first.
func (n *Network) Queries() []Query {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.queries)
}

// LookupSRV implements [host.Host].
func (h *Host) LookupSRV(ctx context.Context, via host.Resolver, name string) ([]net.SRV, error) {
	return lookup(ctx, h, via, name, h.network.services)
}

// LookupIP implements [host.Host].
func (h *Host) LookupIP(ctx context.Context, via host.Resolver, name string) ([]netip.Addr, error) {
	if literal, err := netip.ParseAddr(name); err == nil {
		return []netip.Addr{literal.Unmap()}, nil
	}
	return lookup(ctx, h, via, name, h.network.addresses)
}

func lookup[T netip.Addr | net.SRV](ctx context.Context, h *Host, via host.Resolver, name string, zone map[string][]T) ([]T, error) {
	n := h.network
	n.mu.Lock()
	n.queries = append(n.queries, Query{Name: canonical(name), Resolver: via, At: time.Now()})
	state, unplugged, found := n.dns, h.linkDown || len(h.addresses) == 0 || via.Interface != "" && via.Interface != Interface, slices.Clone(zone[canonical(name)])
	n.mu.Unlock()

	switch {
	case unplugged:
		return nil, &net.DNSError{Name: name, Err: "network is unreachable", IsTemporary: true}
	case state == DNSFailing:
		return nil, &net.DNSError{Name: name, Err: "server misbehaving", IsTemporary: true}
	case state == DNSSilent:
		select {
		case <-time.After(DNSTimeout):
		case <-ctx.Done():
		}
		return nil, &net.DNSError{Name: name, Err: "i/o timeout", IsTimeout: true, UnwrapErr: ctx.Err()}
	case len(found) == 0:
		return nil, &net.DNSError{Name: name, Err: "no such host", IsNotFound: true}
	}
	return found, nil
}

func canonical(name string) string { return strings.ToLower(strings.TrimSuffix(name, ".")) }
