package gpiochip

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"
)

// keptEdges is room for a quarter of a second of a dial whose contacts bounce.
const keptEdges = 64

const risingEvent = 1 // from linux/gpio.h

// edges are those that have been read from the kernel and not yet given out.
type edges struct {
	events     [keptEdges]unix.GPIOV2LineEvent
	next, read int
}

// fetch reads any new edges. If nobody takes them, the old ones make way.
func (l *line) fetch() (some bool) {
	e := &l.edges
	if e.next == e.read || e.read == len(e.events) {
		e.next, e.read = 0, 0
	}
	const size = int(unsafe.Sizeof(e.events[0]))
	n, _ := unix.Read(l.fd, unsafe.Slice((*byte)(unsafe.Pointer(&e.events[e.read])), (len(e.events)-e.read)*size))
	e.read += max(n, 0) / size
	return n > 0
}

// WaitForEdge ends once for all the edges that are waiting. One goroutine may call it.
func (l *line) WaitForEdge(timeout time.Duration) bool {
	var deadline time.Time
	if timeout >= 0 {
		deadline = time.Now().Add(timeout)
	}
	return l.file.SetReadDeadline(deadline) == nil && l.awaitEdge() == nil
}

// waiter returns what waits for an edge. It is made once, so that no wait allocates.
func (l *line) waiter() func() error {
	conn, _ := l.file.SyscallConn() // fails only for a nil file
	fetched := func(uintptr) bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.fetch()
	}
	return func() error { return conn.Read(fetched) }
}

// NextEdge gives the oldest edge that it has not yet given, with the time that
// the kernel noted for it.
func (l *line) NextEdge() (to gpio.Level, at time.Time, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var clock unix.Timespec
	if l.edges.next == l.edges.read && !l.fetch() || unix.ClockGettime(unix.CLOCK_MONOTONIC, &clock) != nil {
		return gpio.Low, time.Time{}, false
	}
	event := l.edges.events[l.edges.next]
	l.edges.next++
	return event.Id == risingEvent, time.Now().Add(time.Duration(int64(event.Timestamp_ns) - clock.Nano())), true
}
