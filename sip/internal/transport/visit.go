package transport

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// Connected reports whether there is a connection that a peer has spoken on.
func (l *Layer) Connected(peer netip.AddrPort) bool {
	s := l.streams[peer]
	return s != nil && s.heard > 0
}

// A Visitor makes connections as the layer would, but from other ports and
// unknown to it, so that their failure changes nothing. It is not for the loop.
type Visitor struct {
	host  host.Host
	from  host.Binding
	check *certificate.Check
}

// Visitor returns one with the present settings.
func (l *Layer) Visitor() Visitor {
	from := l.binding
	from.Address = netip.AddrPortFrom(from.Address.Addr(), 0)
	return Visitor{l.host, from, l.check}
}

// Visit connects, and if there is a request returns the first response to it.
// Under TLS it says when the certificate expires, if that has passed its check.
func (v Visitor) Visit(ctx context.Context, peer netip.AddrPort, request []byte) (res *message.Message, expires time.Time, err error) {
	plain, err := v.host.DialTCP(ctx, v.from, peer)
	if err != nil {
		return nil, expires, err
	}
	defer context.AfterFunc(ctx, func() { reset(plain) })()
	conn := plain
	if v.check != nil {
		if conn, err = handshake(ctx, plain, v.check); err != nil {
			return nil, expires, err
		}
		expires = conn.(*tls.Conn).ConnectionState().PeerCertificates[0].NotAfter
	}
	defer conn.Close()
	if request != nil {
		res, err = askOnce(conn, peer, request)
	}
	return res, expires, err
}

func askOnce(conn net.Conn, peer netip.AddrPort, request []byte) (*message.Message, error) {
	if _, err := conn.Write(request); err != nil {
		return nil, err
	}
	messages := bufio.NewScanner(conn)
	messages.Buffer(nil, limit.MessageBytes)
	messages.Split(splitMessages)
	for messages.Scan() {
		if m, err := message.Parse(messages.Bytes(), peer); err == nil && m.Status != 0 {
			return m, nil
		}
	}
	return nil, cmp.Or(messages.Err(), io.EOF)
}
