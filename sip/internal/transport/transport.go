// Package transport carries SIP messages over UDP (ND1033 4.2), TCP (ND1620
// 4.5.2.2) and TLS, and guards the control loop from what should not reach it.
// Of ngata, it imports only host, loop, message, certificate, sdes and limit.
package transport

import (
	"log/slog"
	"net"
	"net/netip"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/sdes"
)

// A Layer is the UDP socket and the TCP connections that all lines share. It
// belongs to the control loop.
type Layer struct {
	// Tap, if set, sees each message to or from a trusted address, other
	// than those dropped for their rate. Keys for SRTP are masked.
	Tap func(sent bool, peer netip.AddrPort, data []byte)
	// Stranger, if set, is told at a limited rate of what has been dropped for
	// its address and may have been a call: an INVITE, or nil for a connection.
	Stranger func(from netip.Addr, invite []byte)

	loop    *loop.Loop
	host    host.Host
	log     *slog.Logger
	user    User
	binding host.Binding
	socket  host.SignallingConn // nil once closed
	local   netip.AddrPort
	streams map[netip.AddrPort]*stream
	gate    gate
	counts  Counts

	listener net.Listener                      // nil if we take no connections
	deaf     bool                              // for want of the port or the interface
	waysBack map[netip.AddrPort]netip.AddrPort // from the far end of an accepted connection to where it listens

	check    *certificate.Check        // nil without TLS
	refusals map[netip.AddrPort]string // why TLS last failed
}

// A User is the layer above a transport.
type User interface {
	// Trusts reports whether an address is one of our proxies'.
	Trusts(netip.Addr) bool
	// Knows reports whether a Call-ID is that of a call or request in progress.
	Knows(callID []byte) bool
	// Receive takes a well-formed message.
	Receive(*message.Message)
	// Refuse answers a request without keeping anything of it.
	Refuse(request *message.Message, status int)

	// Needs reports whether a connection is still of use.
	Needs(peer netip.AddrPort) bool
	// Disconnected says that a connection has been lost.
	Disconnected(peer netip.AddrPort)
	// Unconnectable says that one could not be made. The cause may be a
	// [*certificate.Fault].
	Unconnectable(peer netip.AddrPort, why error)
	// Unreachable says that a datagram has brought an ICMP error.
	Unreachable(peer netip.AddrPort, why error)
}

// Counts are totals of messages.
type Counts struct{ Received, Sent, Foreign, Malformed, Shed uint64 }

// New returns a transport that is not yet bound.
func New(l *loop.Loop, h host.Host, log *slog.Logger, user User) *Layer {
	return &Layer{
		loop: l, host: h, log: log, user: user,
		streams: map[netip.AddrPort]*stream{}, waysBack: map[netip.AddrPort]netip.AddrPort{}, refusals: map[netip.AddrPort]string{},
	}
}

// Local returns the socket's address, which connections are made from too.
func (l *Layer) Local() netip.AddrPort { return l.local }

// Counts returns the totals so far.
func (l *Layer) Counts() Counts { return l.counts }

// Close closes the socket and every connection.
func (l *Layer) Close() {
	l.closeSocket()
	for _, s := range l.streams {
		s.close()
	}
}

// Send sends a message, and never waits. A failure is a loss like any other,
// which retransmission mends or a time-out reports.
func (l *Layer) Send(data []byte, to message.Hop) Receipt {
	switch {
	case l.socket == nil:
	case to.TCP:
		return l.streamTo(l.destination(data, to.Address)).send(data)
	case l.check == nil:
		l.sendDatagram(data, to.Address)
	}
	return Receipt{}
}

// A Receipt says what has become of a message. The zero value is a datagram's.
type Receipt struct {
	stream *stream
	heard  uint64 // how many messages had come on the stream before
}

// MayBeLost reports whether the message is worth sending again. Over TCP that
// is only so once its connection has gone.
func (r Receipt) MayBeLost() bool { return r.stream == nil || r.stream.closed }

// Unanswered says that the message has waited in vain. A connection that has
// brought nothing at all since is taken for dead, long before TCP would say so.
func (r Receipt) Unanswered() {
	if s := r.stream; s != nil && s.heard == r.heard {
		s.fail(errSilent)
	}
}

func (l *Layer) sent(data []byte, to netip.AddrPort) {
	l.counts.Sent++
	l.tap(true, to, data)
}

func (l *Layer) tap(sent bool, peer netip.AddrPort, data []byte) {
	if l.Tap != nil {
		l.Tap(sent, peer, sdes.Mask(data))
	}
}

// lender returns a function by which a reader runs f on the loop and waits for
// it, or learns that the loop has stopped. However fast messages come, they
// hold one buffer and one place in the loop's queue, so timers get their turn.
func (l *Layer) lender(f func()) func() bool {
	handled := make(chan struct{}, 1)
	handle := func() {
		f()
		handled <- struct{}{}
	}
	return func() bool {
		l.loop.Post(handle)
		select {
		case <-handled:
			return true
		case <-l.loop.Done():
			return false
		}
	}
}
