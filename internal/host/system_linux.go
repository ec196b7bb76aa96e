package host

import (
	"context"
	crand "crypto/rand"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// unacknowledged is how long what we have written may go so before its connection
// fails. A NAT that has forgotten one often says nothing, and Linux would try for
// a quarter of an hour. This lets a request's repeat at 7.5 s go by a new one.
const unacknowledged = 6 * time.Second

// System returns the Linux machine that the program runs on.
func System() Host { return system{} }

type system struct{}

func (system) DialTCP(ctx context.Context, from Binding, to netip.AddrPort) (net.Conn, error) {
	local := &net.TCPAddr{Port: int(from.Address.Port())}
	if !wildcard(from.Address.Addr()) {
		local = net.TCPAddrFromAddrPort(from.Address)
	}
	dialer := net.Dialer{LocalAddr: local, Control: func(_, _ string, raw syscall.RawConn) error {
		return control(raw, func(s socket) error {
			s.sharePort()
			return s.prepareTCP(to.Addr().Unmap().Is6(), from)
		})
	}}
	conn, err := dialer.DialContext(ctx, "tcp", to.String())
	if err != nil {
		return nil, err
	}
	adjust(conn.(*net.TCPConn), func(s socket) {
		_ = s.set(unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(unacknowledged.Milliseconds())) // without it, SIP's timers tell
	})
	return conn, nil
}

// adjust applies f to a socket, unless it has been closed.
func adjust(conn syscall.Conn, f func(socket)) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { f(socket(fd)) })
	}
}

func (system) ListenTCP(b Binding) (net.Listener, error) {
	config := net.ListenConfig{Control: func(network, _ string, raw syscall.RawConn) error {
		return control(raw, func(s socket) error {
			return errors.Join(s.prepareTCP(network == "tcp6", b), s.set(unix.IPPROTO_IP, unix.IP_FREEBIND, 1))
		})
	}}
	config.SetMultipathTCP(false)
	l, err := config.Listen(context.Background(), "tcp", net.TCPAddrFromAddrPort(b.Address).String())
	if err != nil {
		return nil, err
	}
	// Only now, so that a port that another program listens on is not shared with it.
	adjust(l.(*net.TCPListener), socket.sharePort)
	return l, nil
}

// sharePort lets a connection be made from a port that we listen on. Where the
// kernel will not, the bind fails and says so.
func (s socket) sharePort() { _ = s.set(unix.SOL_SOCKET, unix.SO_REUSEPORT, 1) }

func (system) Random() *rand.Rand {
	var seed [32]byte
	crand.Read(seed[:])
	return rand.New(rand.NewChaCha8(seed))
}
