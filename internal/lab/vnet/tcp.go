package vnet

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/nga-t/ngata/internal/host"
)

const (
	acceptBacklog  = 64
	connectTimeout = 127 * time.Second // Linux, with its six repeats of a SYN
)

// ListenTCP implements [host.Host].
func (h *Host) ListenTCP(b host.Binding) (net.Listener, error) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	at := h.withPort(b.Address)
	if h.listenerAt(at) != nil {
		return nil, fmt.Errorf("bind %s: %w", at, syscall.EADDRINUSE)
	}
	l := &listener{host: h, address: at, backlog: make(chan *stream, acceptBacklog)}
	h.listeners = append(h.listeners, l)
	return l, nil
}

func (h *Host) listenerAt(at netip.AddrPort) *listener {
	for _, l := range h.listeners {
		if overlap(l.address, at) {
			return l
		}
	}
	return nil
}

// DialTCP implements [host.Host]. A host with no listener refuses at once,
// and an address with no host never answers.
func (h *Host) DialTCP(ctx context.Context, from host.Binding, to netip.AddrPort) (net.Conn, error) {
	conn, err := h.connect(from, to)
	if conn == nil && err == nil {
		select {
		case <-ctx.Done():
			err = ctx.Err()
		case <-time.After(connectTimeout):
			err = syscall.ETIMEDOUT
		}
	}
	if err != nil {
		return nil, &net.OpError{Op: "dial", Net: "tcp", Addr: net.TCPAddrFromAddrPort(to), Err: err}
	}
	return conn, nil
}

// connect returns neither a stream nor an error when nobody is there.
func (h *Host) connect(from host.Binding, to netip.AddrPort) (*stream, error) {
	h.network.mu.Lock()
	defer h.network.mu.Unlock()
	source, err := h.source(from, to.Addr())
	far := h.network.hostAt(to.Addr())
	if err != nil || far == nil {
		return nil, err
	}
	l := far.listenerAt(to)
	if l == nil || h.network.closed[to] || len(l.backlog) == acceptBacklog {
		return nil, syscall.ECONNREFUSED
	}
	ours, theirs := h.newStream(h.withPort(netip.AddrPortFrom(source, from.Address.Port()))), far.newStream(to)
	ours.peer, theirs.peer = theirs, ours
	l.backlog <- theirs
	return ours, nil
}

type listener struct {
	host    *Host
	address netip.AddrPort
	backlog chan *stream
}

func (l *listener) Addr() net.Addr { return net.TCPAddrFromAddrPort(l.address) }

func (l *listener) Accept() (net.Conn, error) {
	if s, open := <-l.backlog; open {
		return s, nil
	}
	return nil, net.ErrClosed
}

func (l *listener) Close() error {
	l.host.network.mu.Lock()
	defer l.host.network.mu.Unlock()
	i := slices.Index(l.host.listeners, l)
	if i < 0 {
		return net.ErrClosed
	}
	l.host.listeners = slices.Delete(l.host.listeners, i, i+1)
	close(l.backlog)
	for s := range l.backlog {
		s.close()
	}
	return nil
}

// A stream is one end of a connection. Writes never wait. What is written
// while either end is off the network, or has changed address, is lost.
type stream struct {
	host     *Host
	address  netip.AddrPort
	peer     *stream
	unread   []byte
	deadline time.Time
	wake     chan struct{}
	closed   bool
}

func (h *Host) newStream(at netip.AddrPort) *stream {
	h.streams++
	return &stream{host: h, address: at, wake: make(chan struct{}, 1)}
}

func (s *stream) Read(p []byte) (int, error) {
	mu := &s.host.network.mu
	mu.Lock()
	defer mu.Unlock()
	for {
		var expired <-chan time.Time
		switch {
		case s.closed:
			return 0, net.ErrClosed
		case len(s.unread) > 0:
			n := copy(p, s.unread)
			s.unread = s.unread[n:]
			return n, nil
		case s.peer.closed:
			return 0, io.EOF
		case s.deadline.IsZero():
		case time.Until(s.deadline) <= 0:
			return 0, os.ErrDeadlineExceeded
		default:
			expired = time.After(time.Until(s.deadline))
		}
		mu.Unlock()
		select {
		case <-s.wake:
		case <-expired:
		}
		mu.Lock()
	}
}

func (s *stream) Write(p []byte) (int, error) {
	n := s.host.network
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case s.closed:
		return 0, net.ErrClosed
	case s.peer.closed:
		return 0, syscall.EPIPE
	case n.hostAt(s.address.Addr()) == s.host && n.hostAt(s.peer.address.Addr()) == s.peer.host:
		s.peer.unread = append(s.peer.unread, p...)
		nudge(s.peer.wake)
	}
	return len(p), nil
}

func (s *stream) Close() error {
	s.host.network.mu.Lock()
	defer s.host.network.mu.Unlock()
	if s.closed {
		return net.ErrClosed
	}
	s.close()
	return nil
}

func (s *stream) close() {
	s.closed = true
	s.host.streams--
	nudge(s.wake)
	nudge(s.peer.wake)
}

func (s *stream) SetReadDeadline(t time.Time) error {
	s.host.network.mu.Lock()
	defer s.host.network.mu.Unlock()
	s.deadline = t
	nudge(s.wake)
	return nil
}

func (s *stream) SetDeadline(t time.Time) error    { return s.SetReadDeadline(t) }
func (s *stream) SetWriteDeadline(time.Time) error { return nil }
func (s *stream) LocalAddr() net.Addr              { return net.TCPAddrFromAddrPort(s.address) }
func (s *stream) RemoteAddr() net.Addr             { return net.TCPAddrFromAddrPort(s.peer.address) }
