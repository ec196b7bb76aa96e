package host

import (
	"errors"
	"net"
	"net/netip"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestAClosedPortIsReportedAndCostsNoOtherDatagram(t *testing.T) {
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		conn := must(System().ListenSignalling(Binding{Address: anywhere, DSCP: 24, HearICMP: true}))
		defer conn.Close()
		defer time.AfterFunc(patience, func() { conn.Close() }).Stop()
		// A connected socket keeps its port from others, and is closed to all but its peer.
		holder := must(net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(at)))
		defer holder.Close()
		closed := holder.LocalAddr().(*net.UDPAddr).AddrPort()
		for range 3 {
			if err := errors.Join(conn.WriteTo([]byte("lost"), closed), conn.WriteTo([]byte("kept"), at)); err != nil {
				t.Fatal(err)
			}
			source := expect(t, peer, "kept", 24)
			data := make([]byte, 64)
			_, _, err := conn.ReadFrom(data)
			if u, ok := errors.AsType[*Unreachable](err); !ok || u.To != closed || !errors.Is(err, unix.ECONNREFUSED) {
				t.Fatalf("read %v, want news of %v", err, closed)
			}
			must(peer.WriteToUDPAddrPort([]byte("reply"), source))
			if n, _, err := conn.ReadFrom(data); string(data[:n]) != "reply" {
				t.Fatalf("then read %q, %v", data[:n], err)
			}
		}
	})
}

func TestAListenerSharesItsPortOnlyWithConnections(t *testing.T) {
	here := Binding{Address: netip.AddrPortFrom(loopback4, 0)}
	ours, theirs := must(System().ListenTCP(here)), must(System().ListenTCP(here))
	defer ours.Close()
	defer theirs.Close()
	here.Address = ours.Addr().(*net.TCPAddr).AddrPort()
	conn := must(System().DialTCP(t.Context(), here, theirs.Addr().(*net.TCPAddr).AddrPort()))
	defer conn.Close()
	if conn.LocalAddr().String() != here.Address.String() {
		t.Errorf("connected from %v, but listens on %v", conn.LocalAddr(), here.Address)
	}
	if _, err := System().ListenTCP(here); !errors.Is(err, unix.EADDRINUSE) {
		t.Errorf("listening twice: %v", err)
	}
}
