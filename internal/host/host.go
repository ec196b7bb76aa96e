// Package host is the adapter's edge to the network: sockets, DNS, link
// state and chance. The bench has a twin of it in memory, so that the whole
// adapter can run in virtual time. It imports nothing else of ngata.
package host

import (
	"context"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"
)

// A Host is the machine that the adapter runs on. Its methods may be called
// from any goroutine. Addresses that it returns are never IPv4-mapped.
type Host interface {
	ListenSignalling(Binding) (SignallingConn, error)
	ListenMedia(Binding) (MediaConn, error)
	DialTCP(ctx context.Context, from Binding, to netip.AddrPort) (net.Conn, error)
	// ListenTCP leaves its port free for DialTCP to connect from. It needs its
	// interface to exist, and does not follow one that is made anew.
	ListenTCP(Binding) (net.Listener, error)

	// LookupSRV returns the records of a full name such as
	// "_sip._udp.example.net", in no particular order.
	LookupSRV(ctx context.Context, via Resolver, name string) ([]net.SRV, error)
	// LookupIP returns the addresses of either family, best first. One family's
	// failure or silence does not spoil the other's answer.
	LookupIP(ctx context.Context, via Resolver, name string) ([]netip.Addr, error)

	// Route says how a destination is reached, through the named interface
	// if there is one. It fails while there is no link, address or route.
	Route(iface string, to netip.Addr) (Route, error)
	// WatchRoutes returns at once. From then until ctx ends, another
	// goroutine calls changed whenever Route may have a new answer.
	WatchRoutes(ctx context.Context, changed func()) error

	// Random returns a new generator, fit for tags and nonces, for use by
	// one goroutine.
	Random() *rand.Rand
}

// A Binding is the local end of a socket. An unspecified address takes both
// IPv4 and IPv6.
type Binding struct {
	Address   netip.AddrPort
	Interface string // empty for any
	DSCP      uint8
	// HearICMP has a [SignallingConn] report what did not arrive.
	HearICMP bool
}

// A Resolver says whom to ask about names.
type Resolver struct {
	Servers []netip.AddrPort // none for the system's
	// Interface, if set, carries the queries, but for those to a server that
	// cannot be behind it, such as one on this machine.
	Interface string
}

// A Route is the local end of the path to a destination.
type Route struct {
	Interface string
	Address   netip.Addr
	Gateway   netip.Addr // invalid when the destination is on the link
}

// A SignallingConn is a UDP socket with a goroutine to read it.
type SignallingConn interface {
	// ReadFrom waits for a datagram. After Close it returns net.ErrClosed.
	// An [*Unreachable] is news of an earlier WriteTo, and no fault of the socket.
	ReadFrom(p []byte) (n int, from netip.AddrPort, err error)
	WriteTo(p []byte, to netip.AddrPort) error
	LocalAddr() netip.AddrPort
	Close() error
}

// Unreachable is an ICMP error: a datagram did not reach its destination.
type Unreachable struct {
	To  netip.AddrPort
	Why error
}

func (u *Unreachable) Error() string { return u.To.String() + ": " + u.Why.Error() }
func (u *Unreachable) Unwrap() error { return u.Why }

// A MediaConn is a UDP socket that an audio loop polls. Poll and WriteTo
// never wait or allocate, an arriving packet wakes nobody, and Close is safe
// while another goroutine is using the socket.
type MediaConn interface {
	// Poll fills the leading elements of into with the datagrams that are
	// waiting, and returns how many.
	Poll(into []Datagram) int
	WriteTo(p []byte, to netip.AddrPort) error
	Close() error
}

// A Datagram is a buffer for [MediaConn.Poll], which reslices Data within
// its capacity. A longer datagram is cut short.
type Datagram struct {
	Data    []byte
	From    netip.AddrPort
	Arrived time.Time
}
