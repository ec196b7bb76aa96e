package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/nga-t/ngata/sip/internal/certificate"
)

var errSecurityChanged = errors.New("the settings for TLS have changed")

// Secure makes every connection TLS, to a proxy whose certificate passes a
// check, and lets nothing else in or out. Nil undoes it. Connections that were
// made otherwise do not survive.
func (l *Layer) Secure(check *certificate.Check) {
	if check.Equal(l.check) {
		return
	}
	l.check = check
	clear(l.refusals)
	for _, s := range l.streams {
		s.fail(errSecurityChanged)
	}
	l.listen()
}

// errHandshake marks a proxy that took the connection but not TLS.
var errHandshake = errors.New("TLS handshake")

// handshake names the domain to the proxy, never the proxy's own name, since
// that is what it must prove (RFC 5922 7.3, 7.8).
func handshake(ctx context.Context, conn net.Conn, check *certificate.Check) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	secured := tls.Client(conn, &tls.Config{
		ServerName:         check.Domain,
		InsecureSkipVerify: true, // in favour of our check, which knows SIP's names and a clock that is not set
		VerifyConnection:   func(s tls.ConnectionState) error { return check.Verify(s.PeerCertificates) },
	})
	if err := secured.HandshakeContext(ctx); err != nil {
		reset(conn)
		return nil, fmt.Errorf("%w: %w", errHandshake, err)
	}
	return secured, nil
}

// noteRefusal logs why TLS with a proxy failed, once for as long as the cause
// stays the same.
func (l *Layer) noteRefusal(peer netip.AddrPort, why error) {
	cause := errHandshake.Error()
	if fault, ok := errors.AsType[*certificate.Fault](why); ok {
		cause = fault.Error()
	}
	if l.refusals[peer] != cause {
		if len(l.refusals) >= maxRemembered {
			clear(l.refusals)
		}
		l.refusals[peer] = cause
		l.log.Error("no TLS with the proxy, so nothing is sent to it", "proxy", peer, "error", why)
	}
}
