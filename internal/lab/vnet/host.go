package vnet

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/internal/host"
)

// Interface is the name of every host's one interface.
const Interface = "eth0"

// firstEphemeralPort starts the dynamic range (RFC 6335 clause 6).
const firstEphemeralPort = 49152

// A Host is one machine on a [Network].
type Host struct {
	network    *Network
	number     uint64
	addresses  []netip.Addr
	gateway    netip.Addr
	linkDown   bool
	sockets    []*socket
	listeners  []*listener
	streams    int
	watchers   []chan struct{}
	ports      uint16
	generators uint64
}

var _ host.Host = (*Host)(nil)

// Host adds a machine with the given IPv4 and IPv6 addresses. A socket bound
// to no address sends from the first of the right family. Host panics on a
// malformed address.
func (n *Network) Host(addresses ...string) *Host {
	n.mu.Lock()
	defer n.mu.Unlock()
	h := &Host{network: n, number: uint64(len(n.hosts) + 1)}
	for _, a := range addresses {
		h.addresses = append(h.addresses, netip.MustParseAddr(a))
	}
	n.hosts = append(n.hosts, h)
	return h
}

// SetLink plugs or unplugs the host's cable.
func (h *Host) SetLink(up bool) { h.reroute(func() { h.linkDown = !up }) }

// SetAddresses replaces the host's addresses, as a new lease would.
func (h *Host) SetAddresses(addresses ...netip.Addr) {
	h.reroute(func() { h.addresses = slices.Clone(addresses) })
}

// SetGateway sets the gateway that Route reports.
func (h *Host) SetGateway(gateway netip.Addr) { h.reroute(func() { h.gateway = gateway }) }

func (h *Host) reroute(change func()) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	change()
	for _, watcher := range h.watchers {
		nudge(watcher)
	}
}

// OpenSockets counts the sockets of every kind that have not been closed. A
// listener and a UDP socket that share a port count as one.
func (h *Host) OpenSockets() int {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	count := len(h.sockets) + h.streams
	for _, l := range h.listeners {
		if !slices.ContainsFunc(h.sockets, func(s *socket) bool { return s.binding.Address == l.address }) {
			count++
		}
	}
	return count
}

// MediaSockets counts those of them that are for media.
func (h *Host) MediaSockets() (count int) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	for _, s := range h.sockets {
		if s.media {
			count++
		}
	}
	return count
}

// Route implements [host.Host].
func (h *Host) Route(iface string, to netip.Addr) (host.Route, error) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	from, err := h.source(host.Binding{Interface: iface}, to)
	if err != nil {
		return host.Route{}, err
	}
	return host.Route{Interface: Interface, Address: from, Gateway: h.gateway}, nil
}

// source returns the address from which a socket reaches a destination.
func (h *Host) source(b host.Binding, to netip.Addr) (netip.Addr, error) {
	switch {
	case b.Interface != "" && b.Interface != Interface:
		return netip.Addr{}, fmt.Errorf("there is no interface %s", b.Interface)
	case h.linkDown:
		return netip.Addr{}, fmt.Errorf("the link on %s is down", Interface)
	case len(h.addresses) == 0:
		return netip.Addr{}, fmt.Errorf("%s has no address", Interface)
	}
	for _, a := range h.addresses {
		if to.IsValid() && a.Is4() == to.Is4() && (anyAddress(b.Address) || a == b.Address.Addr()) {
			return a, nil
		}
	}
	return netip.Addr{}, fmt.Errorf("no route to %s", to)
}

// withPort gives a binding that asks for any port a fresh one.
func (h *Host) withPort(a netip.AddrPort) netip.AddrPort {
	if a.Port() != 0 {
		return a
	}
	h.ports++
	return netip.AddrPortFrom(a.Addr(), firstEphemeralPort|h.ports)
}

// WatchRoutes implements [host.Host].
func (h *Host) WatchRoutes(ctx context.Context, changed func()) error {
	watcher := make(chan struct{}, 1)
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	h.watchers = append(h.watchers, watcher)
	go func() {
		for {
			select {
			case <-watcher:
				changed()
			case <-ctx.Done():
				return
			}
		}
	}()
	return nil
}

// Random implements [host.Host]. The sequence of generators depends only on
// the network's seed and the order in which hosts were added.
func (h *Host) Random() *rand.Rand {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	h.generators++
	mixer := rand.NewPCG(h.network.seed, h.number<<32|h.generators)
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}
