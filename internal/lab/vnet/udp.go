package vnet

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"github.com/nga-t/ngata/internal/host"
)

const (
	receiveBuffer = 1024  // datagrams that may wait at a socket
	maxDatagram   = 65507 // bytes, over IPv4
)

// A socket serves as either kind of UDP socket.
type socket struct {
	host    *Host
	binding host.Binding
	media   bool
	inbox   []arrival // by time of arrival, which may be still to come
	spare   [][]byte
	wake    chan struct{}
	closed  bool
}

// An arrival is a datagram, or an ICMP error from the port that refused one.
type arrival struct {
	host.Datagram
	icmp bool
}

// ListenSignalling implements [host.Host].
func (h *Host) ListenSignalling(b host.Binding) (host.SignallingConn, error) {
	s := &socket{host: h, binding: b, wake: make(chan struct{}, 1)}
	if err := h.bind(s); err != nil {
		return nil, err
	}
	return s, nil
}

// ListenMedia implements [host.Host].
func (h *Host) ListenMedia(b host.Binding) (host.MediaConn, error) {
	s := &socket{host: h, binding: b, media: true}
	if err := h.bind(s); err != nil {
		return nil, err
	}
	return s, nil
}

func (h *Host) bind(s *socket) error {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	s.binding.Address = h.withPort(s.binding.Address)
	for _, other := range h.sockets {
		if overlap(other.binding.Address, s.binding.Address) {
			return fmt.Errorf("bind %s: %w", s.binding.Address, syscall.EADDRINUSE)
		}
	}
	h.sockets = append(h.sockets, s)
	return nil
}

func (s *socket) LocalAddr() netip.AddrPort { return s.binding.Address }

func (s *socket) WriteTo(p []byte, to netip.AddrPort) error {
	n := s.host.network
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case s.closed:
		return net.ErrClosed
	case len(p) > maxDatagram:
		return syscall.EMSGSIZE
	case s.host.linkDown:
		return syscall.ENETUNREACH
	}
	from, err := s.host.source(s.binding, to.Addr())
	if err != nil {
		return syscall.ENETUNREACH
	}
	n.carry(Packet{
		From: netip.AddrPortFrom(from, s.binding.Address.Port()), To: to,
		DSCP: s.binding.DSCP, Media: s.media, Data: p,
	}, s)
	return nil
}

func (s *socket) deliver(p Packet, due time.Time, icmp bool) {
	if len(s.inbox) >= receiveBuffer {
		return
	}
	var buffer []byte
	if last := len(s.spare) - 1; last >= 0 {
		buffer, s.spare = s.spare[last][:0], s.spare[:last]
	}
	at := len(s.inbox)
	for at > 0 && s.inbox[at-1].Arrived.After(due) {
		at--
	}
	s.inbox = slices.Insert(s.inbox, at, arrival{host.Datagram{Data: append(buffer, p.Data...), From: p.From, Arrived: due}, icmp})
	if !s.media {
		nudge(s.wake)
	}
}

func (s *socket) Poll(into []host.Datagram) int {
	s.host.network.mu.Lock()
	defer s.host.network.mu.Unlock()
	return s.take(into)
}

func (s *socket) take(into []host.Datagram) (count int) {
	if len(s.inbox) == 0 {
		return 0
	}
	for now := time.Now(); count < min(len(into), len(s.inbox)) && !s.inbox[count].Arrived.After(now); count++ {
		d, buffer := s.inbox[count].Datagram, into[count].Data
		s.spare = append(s.spare, d.Data)
		d.Data = buffer[:copy(buffer[:cap(buffer)], d.Data)]
		into[count] = d
	}
	s.inbox = slices.Delete(s.inbox, 0, count)
	return count
}

func (s *socket) ReadFrom(p []byte) (int, netip.AddrPort, error) {
	mu, into := &s.host.network.mu, []host.Datagram{{Data: p[:len(p):len(p)]}}
	mu.Lock()
	defer mu.Unlock()
	for !s.closed {
		if icmp := len(s.inbox) > 0 && s.inbox[0].icmp; s.take(into) == 1 {
			if icmp {
				return 0, netip.AddrPort{}, &host.Unreachable{To: into[0].From, Why: syscall.ECONNREFUSED}
			}
			return len(into[0].Data), into[0].From, nil
		}
		var due <-chan time.Time
		if len(s.inbox) > 0 {
			due = time.After(time.Until(s.inbox[0].Arrived))
		}
		mu.Unlock()
		select {
		case <-s.wake:
		case <-due:
		}
		mu.Lock()
	}
	return 0, netip.AddrPort{}, net.ErrClosed
}

func (s *socket) Close() error {
	s.host.network.mu.Lock()
	defer s.host.network.mu.Unlock()
	if s.closed {
		return net.ErrClosed
	}
	s.closed, s.inbox = true, nil
	s.host.sockets = slices.DeleteFunc(s.host.sockets, func(other *socket) bool { return other == s })
	nudge(s.wake)
	return nil
}
