package transport

import (
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/authority"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/certificate"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

var ours = netip.MustParseAddrPort("192.0.2.100:5060")

// A site is a transport on a network, with a proxy's machine and a stranger's.
type site struct {
	rig
	t                    *testing.T
	near, proxy, foreign *vnet.Host
	log                  strings.Builder
	last                 *message.Message
	failures             []error
}

func (s *site) Receive(m *message.Message) { s.last, s.received = m, s.received+1 }

func (s *site) Unconnectable(_ netip.AddrPort, why error) { s.failures = append(s.failures, why) }

func (s *site) Unreachable(to netip.AddrPort, why error) {
	s.failures = append(s.failures, &host.Unreachable{To: to, Why: why})
}

func withSite(t *testing.T, test func(*site)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		n := vnet.New(1)
		s := &site{t: t, near: n.Host("192.0.2.100"), proxy: n.Host("192.0.2.10"), foreign: n.Host("192.0.2.66")}
		s.loop = loop.New()
		s.layer = New(s.loop, s.near, slog.New(slog.NewTextHandler(&s.log, nil)), s)
		go s.loop.Run()
		s.do(func() { s.check(s.layer.Bind(host.Binding{Address: ours})) })
		test(s)
		s.loop.Do(func() { s.layer.Close(); s.loop.Stop() })
		time.Sleep(2 * flushTime)
		if open := s.near.OpenSockets(); open != 0 {
			t.Errorf("%d sockets are left open", open)
		}
	})
}

func (s *site) check(err error) {
	if s.t.Helper(); err != nil {
		s.t.Error(err)
	}
}

func (s *site) do(f func()) {
	s.loop.Do(f)
	synctest.Wait()
}

func (s *site) dial(from *vnet.Host) net.Conn {
	conn, err := from.DialTCP(s.t.Context(), host.Binding{}, ours)
	s.check(err)
	synctest.Wait()
	return conn
}

// accept returns the next connection that we make to the proxy.
func (s *site) accept(cause func()) net.Conn {
	listener, err := s.proxy.ListenTCP(host.Binding{Address: proxy.Address})
	s.check(err)
	defer listener.Close()
	s.do(cause)
	conn, err := listener.Accept()
	s.check(err)
	return conn
}

func say(conn net.Conn, text string) {
	_, _ = io.WriteString(conn, text)
	synctest.Wait()
}

// hear returns what comes within a second, with "EOF" if the connection ends.
func hear(conn net.Conn) string {
	_ = conn.SetReadDeadline(time.Now().Add(time.Second))
	got, err := io.ReadAll(conn)
	if err == nil {
		return string(got) + "EOF"
	}
	return string(got)
}

func TestAClosedPortIsPassedUp(t *testing.T) {
	withSite(t, func(s *site) {
		s.do(func() {
			s.layer.Send([]byte(options), message.Hop{Address: netip.MustParseAddrPort("192.0.2.66:5060")})
			s.layer.Send([]byte(options), message.Hop{Address: proxy.Address})
		})
		if u, ok := errors.AsType[*host.Unreachable](errors.Join(s.failures...)); !ok || u.To != proxy.Address || !errors.Is(u, syscall.ECONNREFUSED) {
			t.Errorf("told of %v", s.failures)
		}
	})
}

func TestAPingGetsOnePongAndAPongGetsNone(t *testing.T) {
	withSite(t, func(s *site) {
		conn := s.dial(s.proxy)
		for _, c := range []struct{ segments, want string }{
			{"\r\n\r\n", "\r\n"},
			{"\r\n", ""},
			{"\r\n", ""},
			{"\r|\n|\r\n", "\r\n"},
			{"\r\n|" + options + "|\r\n", ""},
			{options + "\r\n\r\n" + options, "\r\n"},
		} {
			for segment := range strings.SplitSeq(c.segments, "|") {
				say(conn, segment)
			}
			if got := hear(conn); got != c.want {
				t.Errorf("%q brought %q", c.segments, got)
			}
		}
	})
}

func TestAResponseGoesBackByTheProxysConnectionOrElseToItsVia(t *testing.T) {
	withSite(t, func(s *site) {
		conn := s.dial(s.proxy)
		say(conn, options)
		respond := func() { s.layer.Send([]byte("SIP/2.0 200 OK"), s.last.ReplyTo()) }
		if s.do(respond); hear(conn) != "SIP/2.0 200 OK" {
			t.Error("no response came by the connection")
		}
		conn.Close()
		synctest.Wait()
		if got := hear(s.accept(respond)); got != "SIP/2.0 200 OK" {
			t.Errorf("the port in Via got %q", got)
		}
	})
}

func TestConnectionsToUsAreTrustedFewAndInUse(t *testing.T) {
	withSite(t, func(s *site) {
		if hear(s.dial(s.foreign)) != "EOF" || s.layer.Counts().Foreign != 1 {
			t.Error("a stranger's connection was kept")
		}
		busy, idle := s.dial(s.proxy), s.dial(s.proxy)
		for range 2 * limit.Connections {
			time.Sleep(time.Second)
			say(busy, options)
			s.dial(s.proxy)
		}
		if hear(idle) != "EOF" || s.near.OpenSockets() != 1+limit.Connections {
			t.Errorf("%d sockets are open", s.near.OpenSockets())
		}
		for range 5 {
			time.Sleep(reviewEvery / 2)
			say(busy, options)
		}
		if hear(busy) != "" || s.near.OpenSockets() != 2 {
			t.Errorf("later, %d sockets are open", s.near.OpenSockets())
		}
	})
}

func TestATakenTCPPortStopsNothing(t *testing.T) {
	withSite(t, func(s *site) {
		moved := host.Binding{Address: netip.AddrPortFrom(ours.Addr(), 5070)}
		other, _ := s.near.ListenTCP(moved)
		s.do(func() { s.check(s.layer.Bind(moved)) })
		other.Close()
		s.do(s.layer.RoutesChanged)
		_, err := s.proxy.DialTCP(t.Context(), host.Binding{}, moved.Address)
		s.check(err)
		synctest.Wait()
	})
}

func TestUnderTLSNothingElseGoesInOrOut(t *testing.T) {
	root := authority.New("Root")
	withSite(t, func(s *site) {
		plain := s.dial(s.proxy)
		var tapped string
		s.layer.Tap = func(_ bool, _ netip.AddrPort, data []byte) { tapped += string(data) }
		s.do(func() { s.layer.Secure(&certificate.Check{Domain: "voice.test", Roots: root.Pool()}) })
		if _, err := s.proxy.DialTCP(t.Context(), host.Binding{}, ours); err == nil || hear(plain) != "EOF" {
			t.Error("plain TCP is still taken")
		}
		udp, _ := s.proxy.ListenMedia(host.Binding{Address: proxy.Address})
		_ = udp.WriteTo([]byte(options), ours)
		s.do(func() { s.layer.Send([]byte(options), message.Hop{Address: proxy.Address}) })
		if udp.Poll(make([]host.Datagram, 1)) != 0 || s.received != 0 {
			t.Error("UDP is still in use")
		}

		const keyed = "a=crypto:1 X inline:SECRET\r\n"
		conn := tls.Server(s.accept(func() { s.layer.Send([]byte(keyed), proxy) }), root.For("voice.test").Server())
		say(conn, options)
		if got := hear(conn); got != keyed || s.received != 1 || conn.ConnectionState().ServerName != "voice.test" {
			t.Errorf("the proxy got %q for %q, and we got %d", got, conn.ConnectionState().ServerName, s.received)
		}
		if tapped != "a=crypto:1 X inline:******\r\n"+options {
			t.Errorf("tapped %q", tapped)
		}
	})
}

func TestABadCertificateIsSentNothingAndLoggedOnce(t *testing.T) {
	root := authority.New("Root")
	withSite(t, func(s *site) {
		s.do(func() { s.layer.Secure(&certificate.Check{Domain: "voice.test", Roots: root.Pool()}) })
		for range 3 {
			conn := tls.Server(s.accept(func() { s.layer.Send([]byte(options), proxy) }), root.For("proxy.voice.test").Server())
			if got := hear(conn); got != "" {
				t.Errorf("the proxy got %q", got)
			}
			synctest.Wait()
		}
		if _, ok := errors.AsType[*certificate.Fault](errors.Join(s.failures...)); !ok || len(s.failures) != 3 {
			t.Errorf("told of %v", s.failures)
		}
		if log := s.log.String(); strings.Count(log, "level=ERROR") != 1 || !strings.Contains(log, "proxy.voice.test") {
			t.Errorf("logged\n%s", log)
		}
	})
}

func TestAProxyThatNeverShakesHandsIsGivenUp(t *testing.T) {
	withSite(t, func(s *site) {
		s.do(func() { s.layer.Secure(&certificate.Check{Domain: "voice.test"}) })
		conn := s.accept(func() { s.layer.Send([]byte(options), proxy) })
		time.Sleep(connectTimeout)
		synctest.Wait()
		if got := hear(conn); len(s.failures) != 1 || strings.Contains(got, "OPTIONS") || !strings.HasSuffix(got, "EOF") {
			t.Errorf("told of %v", s.failures)
		}
	})
}
