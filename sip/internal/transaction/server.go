package transaction

import (
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transport"
)

// serverKey matches a request to its transaction (RFC 3261 17.2.3). It takes
// in Call-ID and CSeq too, for peers whose branches are not unique, and is a
// hash so that its size is not the peer's to choose.
type serverKey [sha256.Size]byte

func keyOf(request *message.Message, method string) serverKey {
	via := request.Via
	return sha256.Sum256(fmt.Appendln(nil, via.Branch, via.Host, via.Port, request.CallID, request.Sequence, method))
}

// A Pool bounds the memory of a group of server transactions. The zero value
// is an empty one.
type Pool struct{ transactions, bytes int }

// Full reports whether the pool has reached a limit.
func (p *Pool) Full() bool {
	return p.transactions >= limit.PoolTransactions || p.bytes >= limit.PoolBytes
}

// A Server is a server transaction (RFC 3261 17.2).
type Server struct {
	// OnCancel, if set, is called for a CANCEL that comes before the final response.
	OnCancel func()
	// Tag is the To tag of the responses.
	Tag string
	// Status is that of the latest.
	Status int

	layer  *Layer
	pool   *Pool // nil if the transaction is not remembered
	key    serverKey
	invite bool
	to     message.Hop

	state    state
	last     []byte // the latest response
	receipt  transport.Receipt
	repeater *Repeater   // Timers G and H
	linger   *loop.Timer // Timer I, J or L
}

// Absorb reports whether a request belongs to a transaction in progress: a
// retransmission, or the ACK of a refusal. If so it has been dealt with.
func (l *Layer) Absorb(request *message.Message) bool {
	if request.Method == message.Ack {
		s := l.servers[keyOf(request, message.Invite)]
		return s != nil && s.acknowledged()
	}
	s := l.servers[keyOf(request, request.Method)]
	if s != nil && s.state != accepted && s.state != confirmed {
		s.Resend()
	}
	return s != nil
}

// Serve starts a server transaction. If the pool is full, the transaction
// sends its responses once and is not remembered.
func (l *Layer) Serve(request *message.Message, tag string, pool *Pool) *Server {
	s := &Server{
		Tag: tag, layer: l, key: keyOf(request, request.Method),
		invite: request.Method == message.Invite, to: request.ReplyTo(),
	}
	if !pool.Full() {
		s.pool = pool
		pool.transactions++
		l.servers[s.key] = s
	}
	return s
}

// Cancelled returns the INVITE transaction that a CANCEL names, or nil.
func (l *Layer) Cancelled(cancel *message.Message) *Server {
	return l.servers[keyOf(cancel, message.Invite)]
}

// Respond sends a response, unless a final one has been sent: figures 7 and
// 8, with the Accepted state of RFC 6026.
func (s *Server) Respond(res *message.Message) {
	if s.state != trying && s.state != proceeding {
		return
	}
	s.Status = res.Status
	s.remember(res.Bytes())
	s.Resend()
	if res.Provisional() {
		s.state = proceeding
		return
	}
	s.OnCancel = nil
	switch {
	case s.pool == nil:
		s.state = terminated
	case !s.invite:
		s.enter(completed, s.layer.Timeout()) // Timer J
	case res.Success():
		s.enter(accepted, s.layer.Timeout()) // Timer L
	default:
		s.state = completed
		s.repeater = s.layer.Repeat(T2, s.resendIfLost, s.terminate)
	}
}

// Resend repeats the latest response. For a 2xx to INVITE and a reliable
// provisional response, that is the task of the layer above.
func (s *Server) Resend() {
	if s.last != nil {
		s.receipt = s.layer.transport.Send(s.last, s.to)
	}
}

func (s *Server) resendIfLost() {
	if s.receipt.MayBeLost() {
		s.Resend()
	}
}

// acknowledged takes an ACK, unless it is for a 2xx and so the dialog's.
func (s *Server) acknowledged() bool {
	if s.state == completed {
		s.repeater.Stop()
		s.remember(nil)
		s.enter(confirmed, t4) // Timer I
	}
	return s.state != accepted
}

func (s *Server) enter(next state, lasting time.Duration) {
	s.state = next
	s.linger = s.layer.loop.After(lasting, s.terminate)
}

func (s *Server) remember(response []byte) {
	if s.pool != nil {
		s.pool.bytes += cap(response) - cap(s.last)
	}
	s.last = response
}

func (s *Server) terminate() {
	s.state = terminated
	s.repeater.Stop()
	s.linger.Stop()
	s.remember(nil)
	s.pool.transactions--
	delete(s.layer.servers, s.key)
}
