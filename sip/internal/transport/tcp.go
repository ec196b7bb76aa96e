package transport

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

const (
	// connectTimeout leaves room for four SYNs. A handshake has as long again.
	connectTimeout = 10 * time.Second
	// reviewEvery is how often a connection must show that it is still of use.
	reviewEvery = 2 * time.Minute
	// flushTime is how long what has been queued may hold up a closing connection.
	flushTime = 200 * time.Millisecond
)

// Why we give a connection up.
var (
	errSilent  = errors.New("nothing has come since a request that timed out")
	errStalled = errors.New("the peer is not reading")
	errMoved   = errors.New("our address or route has changed")
)

// A stream is a connection to or from a proxy. One goroutine makes it and then
// writes, and another reads, so that the loop waits for neither.
type stream struct {
	layer *Layer
	peer  netip.AddrPort

	queue  chan []byte
	queued atomic.Int32 // bytes
	abort  context.CancelFunc

	// These belong to the loop.
	route  host.Route
	heard  uint64 // messages
	review *loop.Timer
	closed bool

	accepted  bool // the proxy made it
	lastHeard time.Time
	halfPing  time.Time // when a lone CRLF came
}

// streamTo returns the connection to a peer, which may be still to be made.
func (l *Layer) streamTo(peer netip.AddrPort) *stream {
	if s := l.streams[peer]; s != nil {
		return s
	}
	ctx, abort := context.WithCancel(context.Background())
	s := l.newStream(peer, abort)
	go s.run(ctx, l.streamBinding(), l.check)
	return s
}

func (l *Layer) newStream(peer netip.AddrPort, abort context.CancelFunc) *stream {
	s := &stream{layer: l, peer: peer, queue: make(chan []byte, limit.QueuedMessages), abort: abort}
	s.route = s.presentRoute()
	s.reviewLater()
	l.streams[peer] = s
	return s
}

// streamBinding is the socket's, with the port that it was given.
func (l *Layer) streamBinding() host.Binding {
	b := l.binding
	b.Address = netip.AddrPortFrom(b.Address.Addr(), l.local.Port())
	return b
}

// RoutesChanged gives up each connection whose route is not what it was.
func (l *Layer) RoutesChanged() {
	for _, s := range l.streams {
		if s.presentRoute() != s.route {
			s.fail(errMoved)
		}
	}
	if l.deaf || l.binding.Interface != "" { // which may have come, or been made anew
		l.listen()
	}
}

func (s *stream) presentRoute() host.Route {
	route, _ := s.layer.host.Route(s.layer.binding.Interface, s.peer.Addr()) // empty if there is none
	return route
}

func (s *stream) reviewLater() {
	s.review = s.layer.loop.After(reviewEvery, func() {
		if s.layer.user.Needs(s.peer) || s.accepted && time.Since(s.lastHeard) < reviewEvery {
			s.reviewLater()
		} else {
			s.close()
		}
	})
}

func (s *stream) send(data []byte) Receipt {
	if len(s.queue) == cap(s.queue) || s.queued.Add(int32(len(data))) > limit.QueuedBytes {
		s.fail(errStalled)
	} else {
		s.queue <- data
		s.layer.sent(data, s.peer)
	}
	return Receipt{s, s.heard}
}

// close lets what is queued be written first.
func (s *stream) close() {
	s.closed = true
	s.review.Stop()
	delete(s.layer.streams, s.peer)
	close(s.queue)
	time.AfterFunc(flushTime, s.abort)
}

// fail ends the connection at once, and tells the user.
func (s *stream) fail(why error) {
	if s.closed {
		return
	}
	l := s.layer
	if errors.Is(why, errFraming) {
		l.counts.Malformed++
	}
	level := slog.LevelInfo
	if s.accepted && errors.Is(why, io.EOF) { // it is the proxy's to close
		level = slog.LevelDebug
	}
	l.log.Log(context.Background(), level, "SIP connection lost", "proxy", s.peer, "error", why)
	s.abort() // first, or the writer may close gently and keep the ports in use
	s.close()
	l.loop.Defer(func() { l.user.Disconnected(s.peer) })
}

func (s *stream) neverConnected(why error) {
	if !s.closed {
		s.layer.log.Debug("SIP connection not made", "proxy", s.peer, "error", why)
		if errors.Is(why, errHandshake) {
			s.layer.noteRefusal(s.peer, why)
		}
		s.close()
		s.layer.user.Unconnectable(s.peer, why)
	}
}

func (s *stream) run(ctx context.Context, from host.Binding, check *certificate.Check) {
	conn, err := s.connect(ctx, from)
	if err == nil && check != nil {
		conn, err = handshake(ctx, conn, check)
	}
	if err != nil {
		s.layer.loop.Post(func() { s.neverConnected(err) })
		return
	}
	s.serve(ctx, conn)
}

func (s *stream) serve(ctx context.Context, conn net.Conn) {
	context.AfterFunc(ctx, func() { reset(conn) })
	go s.read(conn)
	for data := range s.queue {
		if _, err := conn.Write(data); err != nil {
			s.layer.loop.Post(func() { s.fail(err) })
			return
		}
		s.queued.Add(-int32(len(data)))
	}
	if ctx.Err() == nil {
		_ = conn.Close() // there is nobody left to tell
	}
}

// connect dials from the port that Via and Contact name. This is how a proxy
// knows that it has a connection to that address already (RFC 3261 18). If the
// port cannot be had, the alias in Via must do.
func (s *stream) connect(ctx context.Context, from host.Binding) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	conn, err := s.layer.host.DialTCP(ctx, from, s.peer)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, syscall.EADDRNOTAVAIL) {
		from.Address = netip.AddrPortFrom(from.Address.Addr(), 0)
		return s.layer.host.DialTCP(ctx, from, s.peer)
	}
	return conn, err
}

// reset closes without lingering, so that the next connection can have the same ports.
func reset(conn net.Conn) {
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn()
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // fails only if it is closed already
	}
	_ = conn.Close()
}

func (s *stream) read(conn net.Conn) {
	messages := bufio.NewScanner(conn)
	messages.Buffer(nil, limit.MessageBytes)
	messages.Split(splitMessages)
	lend := s.layer.lender(func() {
		if !s.closed {
			s.take(messages.Bytes())
		}
	})
	for messages.Scan() && lend() {
	}
	s.layer.loop.Post(func() { s.fail(cmp.Or(messages.Err(), io.EOF)) })
}

// take is given each message, and each run of blank lines between two.
func (s *stream) take(data []byte) {
	s.heard, s.lastHeard = s.heard+1, time.Now()
	delete(s.layer.refusals, s.peer)
	s.layer.receive(data, message.Hop{Address: s.peer, TCP: true})
	switch {
	case s.closed:
	case data[0] == '\r', data[0] == '\n':
		s.pong(data)
	default:
		s.halfPing = time.Time{}
	}
}
