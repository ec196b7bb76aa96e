// Package vnet is a network in memory. Each machine on it is a [host.Host],
// and everything that waits does so on channels and timers, so it runs in
// virtual time under testing/synctest. Of ngata it imports only host.
//
//	network := vnet.New(1)
//	adapter, proxy := network.Host("192.0.2.100"), network.Host("192.0.2.10")
package vnet

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// A Network joins hosts. Its methods, and theirs, are safe from any goroutine.
type Network struct {
	mu         sync.Mutex // guards the hosts and their sockets too
	seed       uint64
	chance     *rand.Rand
	hosts      []*Host
	signalling Impairment
	media      Impairment
	filter     func(Packet) bool
	closed     map[netip.AddrPort]bool

	addresses map[string][]netip.Addr
	services  map[string][]net.SRV
	dns       DNSState
	queries   []Query
}

// An Impairment is what the network does to datagrams. The zero value
// delivers each once, at once.
type Impairment struct {
	Loss        float64 // probability
	Duplication float64 // probability
	Delay       time.Duration
	Jitter      time.Duration // up to this much more, which reorders
}

// A Packet is a datagram as it leaves its sender.
type Packet struct {
	From, To netip.AddrPort
	DSCP     uint8
	Media    bool   // sent from a [host.MediaConn]
	Data     []byte // valid only during the call that is given it
}

// New returns an empty network whose every chance follows from seed.
func New(seed uint64) *Network {
	return &Network{
		seed:      seed,
		chance:    rand.New(rand.NewPCG(seed, 0)),
		closed:    map[netip.AddrPort]bool{},
		addresses: map[string][]netip.Addr{},
		services:  map[string][]net.SRV{},
	}
}

// Impair sets what befalls datagrams from each kind of socket from now on.
func (n *Network) Impair(signalling, media Impairment) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.signalling, n.media = signalling, media
}

// Filter shows every datagram to pass, which drops it by returning false.
// It runs on the sender's goroutine, and must not call the network.
func (n *Network) Filter(pass func(Packet) bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.filter = pass
}

// SetClosed makes a port behave as if nothing listened there: a datagram brings
// an ICMP error back, and a new connection is refused.
func (n *Network) SetClosed(at netip.AddrPort, closed bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.closed[at] = closed
}

// carry delivers a datagram, or loses it as UDP does: without a word, unless it
// comes to a closed port.
func (n *Network) carry(p Packet, from *socket) {
	if n.filter != nil && !n.filter(p) {
		return
	}
	to := n.socketAt(p.To)
	if to == nil || n.closed[p.To] {
		if from.binding.HearICMP && n.hostAt(p.To.Addr()) != nil && !n.happens(n.signalling.Loss) {
			from.deliver(Packet{From: p.To}, n.arrival(n.signalling).Add(n.signalling.Delay), true)
		}
		return
	}
	impairment := n.signalling
	if p.Media {
		impairment = n.media
	}
	if n.happens(impairment.Loss) {
		return
	}
	to.deliver(p, n.arrival(impairment), false)
	if n.happens(impairment.Duplication) {
		to.deliver(p, n.arrival(impairment), false)
	}
}

func (n *Network) happens(probability float64) bool {
	return probability > 0 && n.chance.Float64() < probability
}

func (n *Network) arrival(i Impairment) time.Time {
	if i.Jitter > 0 {
		i.Delay += time.Duration(n.chance.Int64N(int64(i.Jitter)))
	}
	return time.Now().Add(i.Delay)
}

// hostAt returns the host that can be reached at an address, or nil.
func (n *Network) hostAt(a netip.Addr) *Host {
	for _, h := range n.hosts {
		if !h.linkDown && slices.Contains(h.addresses, a) {
			return h
		}
	}
	return nil
}

func (n *Network) socketAt(a netip.AddrPort) *socket {
	if h := n.hostAt(a.Addr()); h != nil {
		for _, s := range h.sockets {
			if overlap(s.binding.Address, a) {
				return s
			}
		}
	}
	return nil
}

// overlap reports whether two bindings could take the same packet.
func overlap(a, b netip.AddrPort) bool {
	return a.Port() == b.Port() && (a.Addr() == b.Addr() || anyAddress(a) || anyAddress(b))
}

func anyAddress(a netip.AddrPort) bool { return !a.Addr().IsValid() || a.Addr().IsUnspecified() }

// nudge wakes whoever waits on a channel of capacity one.
func nudge(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
