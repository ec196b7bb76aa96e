package host

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// writeTries allows for ICMP errors about other datagrams, each of which makes
// one write fail in place of sending.
const writeTries = 8

// signallingConn lasts as long as the adapter, whatever becomes of its interface.
type signallingConn struct {
	udp    *net.UDPConn
	tether tether

	troubled bool // the reader has yet to find the queue of errors empty
}

func (system) ListenSignalling(b Binding) (SignallingConn, error) {
	c := &signallingConn{}
	s, err := openUDP(b, func(s socket) error { return c.tether.tie(s, b.Interface) })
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
	if err := control(raw, c.tether.follow); err != nil {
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
