package host

import (
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The ICMP messages that say that a datagram cannot arrive. Others, such as an
// expired hop count, are to be ignored (RFC 3261 18.4).
const (
	icmpUnreachable, icmpParameterProblem   = 3, 12 // RFC 792
	icmp6Unreachable, icmp6ParameterProblem = 1, 4  // RFC 4443
)

// keepErrors has the kernel queue ICMP errors with their destinations, which it
// otherwise drops for a socket that is not connected: see ip(7).
func (s udpSocket) keepErrors() error {
	if err := s.set(unix.IPPROTO_IP, unix.IP_RECVERR, 1); err != nil || !s.ipv6 {
		return err
	}
	return s.set(unix.IPPROTO_IPV6, unix.IPV6_RECVERR, 1)
}

// nextUnreachable takes from that queue until it has an [*Unreachable], or
// returns nil.
func (s socket) nextUnreachable() error {
	for quoted, oob := make([]byte, 1), make([]byte, 128); ; {
		_, size, _, to, err := unix.Recvmsg(int(s), quoted, oob, unix.MSG_ERRQUEUE|unix.MSG_DONTWAIT)
		if err != nil {
			return nil //nolint:nilerr // the queue is empty
		}
		_, data, _, err := unix.ParseOneSocketControlMessage(oob[:max(size, unix.SizeofCmsghdr)])
		if err != nil || len(data) < int(unsafe.Sizeof(unix.SockExtendedErr{})) {
			continue
		}
		if e := (*unix.SockExtendedErr)(unsafe.Pointer(&data[0])); fatal(e) {
			return &Unreachable{To: destination(to), Why: unix.Errno(e.Errno)}
		}
	}
}

func fatal(e *unix.SockExtendedErr) bool {
	switch e.Origin {
	case unix.SO_EE_ORIGIN_ICMP: // a datagram that was too big is cut up next time
		return e.Type == icmpUnreachable && unix.Errno(e.Errno) != unix.EMSGSIZE || e.Type == icmpParameterProblem
	case unix.SO_EE_ORIGIN_ICMP6:
		return e.Type == icmp6Unreachable || e.Type == icmp6ParameterProblem
	}
	return false
}

func destination(a unix.Sockaddr) netip.AddrPort {
	switch a := a.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(a.Addr), uint16(a.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(a.Addr).Unmap(), uint16(a.Port))
	}
	return netip.AddrPort{}
}
