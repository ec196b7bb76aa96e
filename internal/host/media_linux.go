package host

import (
	"encoding/binary"
	"net"
	"net/netip"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pollBatch is the most datagrams that one system call fetches.
const pollBatch = 8

// idlePolls is how many may find nothing before the interface is looked at, in
// case it has been made anew.
const idlePolls = 50

// mediaConn keeps its socket out of Go's poller, so that a packet wakes no
// thread. Its system calls cannot sleep, so they are made raw, which spares
// the scheduler's monitor a wake-up too.
type mediaConn struct {
	mu     sync.Mutex // held over one system call, so that Close cannot free the descriptor under it
	s      udpSocket
	tether tether
	idle   int // polls in a row that have found nothing
	closed bool

	// What the kernel reads and writes lives here so that no call allocates.
	headers [pollBatch]mmsghdr
	slots   [pollBatch]slot
	to      sockaddr
}

// mmsghdr is struct mmsghdr. Go pads it as C does for either word size.
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// A slot is what one mmsghdr points to.
type slot struct {
	data  unix.Iovec
	from  sockaddr
	stamp stamp
}

func (system) ListenMedia(b Binding) (MediaConn, error) {
	c := &mediaConn{}
	s, err := openUDP(b, func(s socket) error {
		// The first form lasts beyond 2038 on 32-bit machines, but needs Linux
		// 5.1. With neither, a packet arrives when it is polled.
		if s.set(unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_NEW, 1) != nil {
			_ = s.set(unix.SOL_SOCKET, unix.SO_TIMESTAMPNS_OLD, 1)
		}
		return c.tether.tie(s, b.Interface)
	})
	if err != nil {
		return nil, err
	}
	c.s = s
	return c, nil
}

func (c *mediaConn) Poll(into []Datagram) int {
	total := 0
	for total < len(into) {
		n := c.receive(into[total:min(total+pollBatch, len(into))])
		if total += n; n < pollBatch {
			break
		}
	}
	return total
}

func (c *mediaConn) receive(into []Datagram) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return 0
	}
	for i := range into {
		c.slots[i].aim(&c.headers[i].Msghdr, into[i].Data)
	}
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(c.s.socket),
		uintptr(unsafe.Pointer(&c.headers)), uintptr(len(into)), unix.MSG_DONTWAIT, 0, 0)
	if errno != 0 {
		if c.idle++; c.idle%idlePolls == 0 {
			_ = c.tether.follow(c.s.socket) // it may still be missing
		}
		return 0
	}
	c.idle = 0
	now := time.Now()
	for i := range into[:n] {
		into[i] = Datagram{
			Data:    into[i].Data[:c.headers[i].length],
			From:    c.slots[i].from.addrPort(),
			Arrived: c.slots[i].stamp.arrival(now),
		}
	}
	return int(n)
}

// aim points a header at the slot, and the slot at all of buffer's capacity.
func (s *slot) aim(h *unix.Msghdr, buffer []byte) {
	s.data.Base = unsafe.SliceData(buffer)
	s.data.SetLen(cap(buffer))
	s.stamp.Len = 0
	h.Iov, h.Iovlen = &s.data, 1
	h.Name, h.Namelen = (*byte)(unsafe.Pointer(&s.from)), unix.SizeofSockaddrInet6
	h.Control = (*byte)(unsafe.Pointer(&s.stamp))
	h.SetControllen(int(unsafe.Sizeof(s.stamp)))
}

func (c *mediaConn) WriteTo(p []byte, to netip.AddrPort) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return net.ErrClosed
	}
	if c.tether.loose() {
		if err := c.tether.follow(c.s.socket); err != nil {
			return err
		}
	}
	size := c.to.set(unmap(to), c.s.ipv6)
	if size == 0 {
		return unix.EAFNOSUPPORT
	}
	_, _, errno := unix.RawSyscall6(unix.SYS_SENDTO, uintptr(c.s.socket),
		uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), unix.MSG_DONTWAIT,
		uintptr(unsafe.Pointer(&c.to)), size)
	if errno != 0 {
		_ = c.tether.follow(c.s.socket) // for the next datagram
		return errno
	}
	return nil
}

func (c *mediaConn) Close() error {
	c.mu.Lock()
	wasClosed := c.closed
	c.closed = true
	c.mu.Unlock()
	if wasClosed {
		return net.ErrClosed
	}
	return c.s.close()
}

// A sockaddr has room for either family's address. Both begin with the
// family and the port.
type sockaddr struct{ unix.RawSockaddrInet6 }

func (a *sockaddr) ipv4() *[4]byte { return &(*unix.RawSockaddrInet4)(unsafe.Pointer(a)).Addr }
func (a *sockaddr) port() []byte   { return (*[2]byte)(unsafe.Pointer(&a.Port))[:] }

func (a *sockaddr) addrPort() netip.AddrPort {
	addr := netip.AddrFrom16(a.Addr).Unmap()
	if a.Family == unix.AF_INET {
		addr = netip.AddrFrom4(*a.ipv4())
	}
	return netip.AddrPortFrom(addr, binary.BigEndian.Uint16(a.port()))
}

// set returns the size of the address, or 0 if the socket cannot reach it.
func (a *sockaddr) set(to netip.AddrPort, ipv6 bool) uintptr {
	*a = sockaddr{}
	binary.BigEndian.PutUint16(a.port(), to.Port())
	switch {
	case ipv6 && to.IsValid():
		a.Family, a.Addr = unix.AF_INET6, to.Addr().As16()
		return unix.SizeofSockaddrInet6
	case to.Addr().Is4():
		a.Family, *a.ipv4() = unix.AF_INET, to.Addr().As4()
		return unix.SizeofSockaddrInet4
	}
	return 0
}

// A stamp is the only control message that a media socket asks for: the time
// of arrival as seconds and nanoseconds, of 64 bits each or of 32.
type stamp struct {
	unix.Cmsghdr
	data [16]byte
}

// maxAge is the longest that a packet is believed to have waited. Beyond it,
// the wall clock has been set in the meantime.
const maxAge = 10 * time.Second

// arrival moves the kernel's wall time on to the monotonic clock of now, so
// that setting the date during a call does not look like jitter.
func (s *stamp) arrival(now time.Time) time.Time {
	var seconds, nanoseconds int64
	switch order := binary.NativeEndian; int(s.Len) {
	case unix.CmsgLen(16):
		seconds, nanoseconds = int64(order.Uint64(s.data[:])), int64(order.Uint64(s.data[8:]))
	case unix.CmsgLen(8):
		seconds, nanoseconds = int64(order.Uint32(s.data[:])), int64(order.Uint32(s.data[4:]))
	default:
		return now
	}
	if age := now.Sub(time.Unix(seconds, nanoseconds)); age > 0 && age < maxAge {
		return now.Add(-age)
	}
	return now
}
