package host

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// serverPatience is how long a DNS server has before the next is asked.
	serverPatience = 3 * time.Second
	// familyPatience is how long addresses that we can use wait for those of
	// the other family, which some resolvers never answer for (RFC 4074 4.1).
	familyPatience = 500 * time.Millisecond
)

func (system) LookupSRV(ctx context.Context, via Resolver, name string) ([]net.SRV, error) {
	return lookup(ctx, via, name, func(ctx context.Context, r *net.Resolver, name string) ([]net.SRV, error) {
		_, found, err := r.LookupSRV(ctx, "", "", name)
		if len(found) == 0 { // one malformed record does not spoil the rest
			return nil, err
		}
		records := make([]net.SRV, len(found))
		for i, record := range found {
			records[i] = *record
		}
		return records, nil
	})
}

func (system) LookupIP(ctx context.Context, via Resolver, name string) ([]netip.Addr, error) {
	if literal, err := netip.ParseAddr(name); err == nil {
		return []netip.Addr{literal.Unmap()}, nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var v4, v6 family
	done := make(chan *family, 2)
	for network, f := range map[string]*family{"ip4": &v4, "ip6": &v6} {
		go func() {
			f.lookUp(ctx, via, network, name)
			done <- f
		}()
	}
	if (<-done).source.IsValid() {
		defer time.AfterFunc(familyPatience, cancel).Stop()
	}
	switch <-done; {
	case len(v4.found)+len(v6.found) == 0:
		return nil, v4.err
	case v6.native():
		return slices.Concat(v6.found, v4.found), nil
	}
	return slices.Concat(v4.found, v6.found), nil
}

// A family is a name's A records, or its AAAA.
type family struct {
	found  []netip.Addr
	source netip.Addr // ours, towards the first; invalid if there is no route
	err    error
}

func (f *family) lookUp(ctx context.Context, via Resolver, network, name string) {
	f.found, f.err = lookup(ctx, via, name, func(ctx context.Context, r *net.Resolver, name string) ([]netip.Addr, error) {
		return r.LookupNetIP(ctx, network, name)
	})
	for i := range f.found {
		f.found[i] = f.found[i].Unmap()
	}
	if len(f.found) > 0 {
		route, _ := system{}.Route(via.Interface, f.found[0]) // empty if there is none
		f.source = route.Address
	}
}

// native reports whether we have an address of the same kind as the name's,
// which is when IPv6 goes first (RFC 6724 6, rules 1, 2 and 5).
func (f *family) native() bool {
	return f.source.IsValid() && f.source.IsGlobalUnicast() == f.found[0].IsGlobalUnicast() && f.source.IsPrivate() == f.found[0].IsPrivate()
}

type query[T any] func(ctx context.Context, r *net.Resolver, name string) ([]T, error)

// lookup asks each server in turn until one answers, if only to say that
// there is no such name.
func lookup[T any](ctx context.Context, via Resolver, name string, ask query[T]) (found []T, err error) {
	if len(via.Servers) == 0 {
		return ask(ctx, resolver(via.Interface, netip.AddrPort{}), name)
	}
	rooted := strings.TrimSuffix(name, ".") + "." // the system's search domains are not these servers'
	for _, server := range via.Servers {
		attempt, cancel := context.WithTimeout(ctx, serverPatience)
		found, err = ask(attempt, resolver(via.Interface, server), rooted)
		cancel()
		failure, failed := errors.AsType[*net.DNSError](err)
		if !failed {
			break
		}
		failure.Server = server.String() // the resolver believes that it asked the system's
		if failure.IsNotFound || ctx.Err() != nil {
			break
		}
	}
	return found, err
}

// resolver asks one server, or the system's if that is not set.
func resolver(iface string, only netip.AddrPort) *net.Resolver {
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, systems string) (net.Conn, error) {
		server := only
		if !server.IsValid() {
			server, _ = netip.ParseAddrPort(systems) // package net has checked it
		}
		var dialer net.Dialer
		if iface != "" && !elsewhere(server.Addr().Unmap(), iface) {
			dialer.Control = func(_, _ string, raw syscall.RawConn) error {
				return control(raw, func(s socket) error { return s.bindInterface(iface) })
			}
		}
		return dialer.DialContext(ctx, network, server.String())
	}}
}

// elsewhere reports whether a server cannot be behind an interface: it is this
// machine, or the interface works and has no route to it, or it is a neighbour
// on another link. Keeping to the interface would only silence it.
func elsewhere(server netip.Addr, iface string) bool {
	usual, err := askRoute(server, 0, 0)
	if server.IsLoopback() || server.IsUnspecified() || err == nil && usual.source == server {
		return true
	}
	through, failure := routeThrough(iface, server)
	if failure != nil {
		return hasAddress(iface) && (errors.Is(failure, unix.EHOSTUNREACH) || errors.Is(failure, unix.ENETUNREACH))
	}
	return err == nil && through.Gateway.IsValid() && !usual.gateway.IsValid() && onBroadcastLink(usual.index)
}

func hasAddress(iface string) bool {
	link, err := linkNamed(iface)
	if err != nil {
		return false
	}
	addresses, _ := link.Addrs()
	return slices.ContainsFunc(addresses, func(a net.Addr) bool {
		prefix, ok := a.(*net.IPNet)
		return ok && prefix.IP.IsGlobalUnicast()
	})
}

// onBroadcastLink tells a neighbour from the whole world, which also needs no
// gateway over PPP.
func onBroadcastLink(index int) bool {
	link, err := linkAt(index)
	return err == nil && link.Flags&net.FlagBroadcast != 0
}
