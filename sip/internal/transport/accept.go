package transport

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/limit"
)

// maxRemembered bounds what is kept about peers that have no connection.
const maxRemembered = 2 * limit.Proxies

// listen takes proxies' own connections on the socket's port, whatever we
// register by (RFC 3261 18.2.1). The line works without them, so a failure is
// only logged. Under TLS we have no certificate to show, and take none.
func (l *Layer) listen() {
	l.closeListener()
	if l.socket == nil || l.check != nil {
		return
	}
	listener, err := l.host.ListenTCP(l.streamBinding())
	if err != nil && !l.deaf {
		l.log.Info("not listening for SIP over TCP", "error", err)
	}
	if l.deaf = err != nil; !l.deaf {
		l.listener = listener
		go l.acceptFrom(listener)
	}
}

func (l *Layer) closeListener() {
	if l.listener != nil {
		_ = l.listener.Close() // nothing is buffered
		l.listener = nil
	}
}

func (l *Layer) acceptFrom(listener net.Listener) {
	var (
		conn net.Conn
		err  error
	)
	lend := l.lender(func() { l.admit(conn) })
	for {
		if conn, err = listener.Accept(); errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(readErrorPause)
		} else if !lend() {
			reset(conn)
			return
		}
	}
}

// admit keeps a connection from a trusted address, before reading any of it.
func (l *Layer) admit(conn net.Conn) {
	from, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // nobody trusts the zero address
	if l.listener == nil || !l.user.Trusts(from.Addr()) {
		l.counts.Foreign++
		l.stranger(from.Addr(), nil)
		reset(conn)
		return
	}
	if old := l.streams[from]; old != nil {
		old.close()
	}
	l.makeRoom()
	ctx, abort := context.WithCancel(context.Background())
	s := l.newStream(from, abort)
	s.accepted, s.lastHeard = true, time.Now()
	go s.serve(ctx, conn)
}

// makeRoom closes the accepted connection that has been silent for longest, if
// there are too many. The newest may be bringing a call.
func (l *Layer) makeRoom() {
	var idlest *stream
	count := 0
	for _, s := range l.streams {
		if s.accepted {
			if count++; idlest == nil || s.lastHeard.Before(idlest.lastHeard) {
				idlest = s
			}
		}
	}
	if count >= limit.Connections {
		idlest.close()
	}
}

// noteWayBack remembers the port in the Via of a request that came by a proxy's
// own connection. If that closes, the response goes there (RFC 3261 18.2.2).
func (l *Layer) noteWayBack(from netip.AddrPort, port uint16) {
	if s := l.streams[from]; s == nil || !s.accepted {
		return
	}
	if len(l.waysBack) >= maxRemembered {
		for peer := range l.waysBack {
			if l.streams[peer] == nil && (!l.user.Needs(peer) || len(l.waysBack) > 2*maxRemembered) {
				delete(l.waysBack, peer)
			}
		}
	}
	l.waysBack[from] = netip.AddrPortFrom(from.Addr(), port)
}

// destination is the peer, but for a response whose connection has gone.
func (l *Layer) destination(data []byte, peer netip.AddrPort) netip.AddrPort {
	if back, known := l.waysBack[peer]; known && l.streams[peer] == nil && bytes.HasPrefix(data, []byte("SIP/")) {
		return back
	}
	return peer
}
