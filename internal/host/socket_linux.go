package host

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// A socket is a file descriptor, to hang the options on.
type socket int

// A udpSocket knows its family: an IPv6 socket reaches IPv4 through mapped
// addresses.
type udpSocket struct {
	socket
	ipv6 bool
}

func wildcard(a netip.Addr) bool { return !a.IsValid() || a.IsUnspecified() }

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }

// openUDP returns a non-blocking socket, marked with its DSCP, adjusted by
// prepare and bound to its address.
func openUDP(b Binding, prepare func(socket) error) (udpSocket, error) {
	local := unmap(b.Address)
	s, err := newUDP(local.Addr())
	if err != nil {
		return s, fmt.Errorf("listen on %v: %w", local, err)
	}
	if b.HearICMP {
		_ = s.keepErrors() // an emulator may lack it, and a time-out tells the same
	}
	if err = errors.Join(s.mark(s.ipv6, b.DSCP), prepare(s.socket)); err == nil {
		err = s.bind(local)
	}
	if err != nil {
		s.close()
		return s, fmt.Errorf("listen on %v: %w", local, err)
	}
	return s, nil
}

// newUDP takes both families for a wildcard, unless the kernel lacks IPv6.
func newUDP(local netip.Addr) (udpSocket, error) {
	const kind = unix.SOCK_DGRAM | unix.SOCK_NONBLOCK | unix.SOCK_CLOEXEC
	if wildcard(local) || local.Is6() {
		fd, err := unix.Socket(unix.AF_INET6, kind, 0)
		if err == nil || !wildcard(local) {
			return udpSocket{socket(fd), true}, err
		}
	}
	fd, err := unix.Socket(unix.AF_INET, kind, 0)
	return udpSocket{socket(fd), false}, err
}

func (s udpSocket) bind(local netip.AddrPort) error {
	addr, port := local.Addr(), int(local.Port())
	switch {
	case !s.ipv6 && wildcard(addr):
		return unix.Bind(int(s.socket), &unix.SockaddrInet4{Port: port})
	case !s.ipv6:
		return unix.Bind(int(s.socket), &unix.SockaddrInet4{Port: port, Addr: addr.As4()})
	case wildcard(addr):
		if err := s.set(unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 0); err != nil {
			return err
		}
		return unix.Bind(int(s.socket), &unix.SockaddrInet6{Port: port})
	}
	zone, err := s.interfaceIndex(addr.Zone())
	if err != nil {
		return err
	}
	return unix.Bind(int(s.socket), &unix.SockaddrInet6{Port: port, Addr: addr.As16(), ZoneId: zone})
}

func (s socket) prepareTCP(ipv6 bool, b Binding) error {
	// A fixed local port must be usable again while its last connection lingers.
	return errors.Join(s.set(unix.SOL_SOCKET, unix.SO_REUSEADDR, 1), s.mark(ipv6, b.DSCP), s.bindInterface(b.Interface))
}

// mark sets the DSCP (RFC 2474). What an IPv6 socket sends to IPv4 follows
// the IPv4 option, so it needs both.
func (s socket) mark(ipv6 bool, dscp uint8) error {
	class := int(dscp) << 2
	if err := s.set(unix.IPPROTO_IP, unix.IP_TOS, class); err != nil || !ipv6 {
		return err
	}
	return s.set(unix.IPPROTO_IPV6, unix.IPV6_TCLASS, class)
}

func (s socket) bindInterface(name string) error {
	if name == "" {
		return nil
	}
	if err := unix.BindToDevice(int(s), name); err != nil {
		return fmt.Errorf("bind to interface %s: %w", name, err)
	}
	return nil
}

// interfaceIndex is 0 for the empty name.
func (s socket) interfaceIndex(name string) (uint32, error) {
	if name == "" {
		return 0, nil
	}
	request, err := unix.NewIfreq(name)
	if err == nil {
		err = unix.IoctlIfreq(int(s), unix.SIOCGIFINDEX, request)
	}
	if err != nil {
		return 0, fmt.Errorf("interface %s: %w", name, err)
	}
	return request.Uint32(), nil
}

func (s socket) set(level, option, value int) error {
	return os.NewSyscallError("setsockopt", unix.SetsockoptInt(int(s), level, option, value))
}

func (s socket) close() error { return os.NewSyscallError("close", unix.Close(int(s))) }

// control applies f to a socket that package net owns.
func control(raw syscall.RawConn, f func(socket) error) (err error) {
	if closed := raw.Control(func(fd uintptr) { err = f(socket(fd)) }); closed != nil {
		return closed
	}
	return err
}
