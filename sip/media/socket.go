package media

import (
	"iter"
	"net/netip"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/media/internal/shield"
)

const (
	maxDatagram = 2048
	// A poll that does not fill its batch shows that the socket is empty.
	batchSize = 4
	// maxBatches bounds what a flood can cost one frame.
	maxBatches = 32
)

// A socket is a connection with its buffers and its tap. One goroutine at a
// time reads it.
type socket struct {
	conn   host.MediaConn
	local  netip.AddrPort
	tap    func(Packet)
	batch  []host.Datagram
	shield *shield.Shield // nil without keys
}

func newSocket(conn host.MediaConn, local netip.AddrPort, tap func(Packet)) socket {
	batch := make([]host.Datagram, batchSize)
	for i := range batch {
		batch[i].Data = make([]byte, maxDatagram)
	}
	return socket{conn: conn, local: local, tap: tap, batch: batch}
}

// waiting yields the datagrams that have arrived, each valid until the next.
func (s *socket) waiting() iter.Seq[*host.Datagram] {
	return func(yield func(*host.Datagram) bool) {
		for range maxBatches {
			n := s.conn.Poll(s.batch)
			for i := range n {
				d := &s.batch[i]
				if s.tap != nil {
					s.tap(Packet{From: d.From, To: s.local, Data: d.Data})
				}
				if !yield(d) {
					return
				}
			}
			if n < len(s.batch) {
				return
			}
		}
	}
}

// open decrypts a datagram, and reports whether it is genuine.
func (s *socket) open(d *host.Datagram) bool {
	opened, ok := s.shield.Open(d.Data)
	d.Data = d.Data[:len(opened)]
	return ok
}

// send reports whether the datagram left. One that did not is not tried again:
// it would be late.
func (s *socket) send(data []byte, to netip.AddrPort) bool {
	data, ok := s.shield.Seal(data)
	if !ok || s.conn.WriteTo(data, to) != nil {
		return false
	}
	if s.tap != nil {
		s.tap(Packet{From: s.local, To: to, Data: data})
	}
	return true
}

func (s *socket) close() { _ = s.conn.Close() } // nothing is buffered, so nothing can be lost
