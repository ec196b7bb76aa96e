package host

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// writeTries allows for ICMP errors about other datagrams, each of which makes
// one write fail in place of sending.
const writeTries = 8

// signallingConn lasts as long as the adapter, so it can be opened before its
// address or interface exists, and follows an interface that is made anew, as
// PPP and VLAN interfaces are.
type signallingConn struct {
	udp   *net.UDPConn
	iface string
	bound atomic.Uint32 // the index that iface had when the socket was last bound to it

	troubled bool // the reader has yet to find the queue of errors empty
}

func (system) ListenSignalling(b Binding) (SignallingConn, error) {
	c := &signallingConn{iface: b.Interface}
	s, err := openUDP(b, func(s socket) error {
		if err := c.followInterface(s); err != nil && !errors.Is(err, unix.ENODEV) {
			return err
		}
		return s.set(unix.IPPROTO_IP, unix.IP_FREEBIND, 1)
	})
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(s.socket), "sip")
	defer file.Close()
	conn, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	c.udp = conn.(*net.UDPConn)
	return c, nil
}

func (c *signallingConn) followInterface(s socket) error {
	index, err := s.interfaceIndex(c.iface)
	if err != nil || index == c.bound.Load() {
		return err
	}
	if err := s.bindInterface(c.iface); err != nil {
		return err
	}
	c.bound.Store(index)
	return nil
}

func (c *signallingConn) ReadFrom(p []byte) (int, netip.AddrPort, error) {
	for {
		if c.troubled {
			if err := c.nextUnreachable(); err != nil {
				return 0, netip.AddrPort{}, err
			}
			c.troubled = false
		}
		n, from, err := c.udp.ReadFromUDPAddrPort(p)
		_, cue := errors.AsType[unix.Errno](err)
		switch {
		case errors.Is(err, net.ErrClosed):
			return 0, from, net.ErrClosed
		case cue && !errors.Is(err, unix.ENOMEM), errors.Is(err, os.ErrDeadlineExceeded):
			c.troubled = true
		default:
			return n, unmap(from), err
		}
	}
}

func (c *signallingConn) nextUnreachable() error {
	raw, err := c.udp.SyscallConn()
	if err != nil || c.udp.SetReadDeadline(time.Time{}) != nil {
		return net.ErrClosed
	}
	return control(raw, socket.nextUnreachable)
}

func (c *signallingConn) WriteTo(p []byte, to netip.AddrPort) error {
	raw, err := c.udp.SyscallConn()
	if err != nil {
		return err
	}
	if err := control(raw, c.followInterface); err != nil {
		return err
	}
	for range writeTries {
		if _, err = c.udp.WriteToUDPAddrPort(p, to); err == nil {
			break
		}
		_ = c.udp.SetReadDeadline(time.Now()) // we have taken the cue that would have woken the reader
	}
	return err
}

func (c *signallingConn) LocalAddr() netip.AddrPort {
	return unmap(c.udp.LocalAddr().(*net.UDPAddr).AddrPort())
}

func (c *signallingConn) Close() error { return c.udp.Close() }
