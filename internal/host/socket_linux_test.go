package host

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

const patience = 20 * time.Second

var (
	loopback4 = netip.MustParseAddr("127.0.0.1")
	loopback6 = netip.IPv6Loopback()
	anywhere  = netip.MustParseAddrPort("0.0.0.0:0")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eachFamily gives test an ordinary socket on each loopback address.
func eachFamily(t *testing.T, test func(t *testing.T, peer *net.UDPConn, at netip.AddrPort)) {
	for _, addr := range []netip.Addr{loopback4, loopback6} {
		t.Run(addr.String(), func(t *testing.T) {
			peer, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, 0)))
			if err != nil && addr.Is6() {
				t.Skip("this machine has no IPv6")
			}
			defer must(peer, err).Close()
			_ = peer.SetDeadline(time.Now().Add(patience))
			_ = control(must(peer.SyscallConn()), func(s socket) error {
				return errors.Join(s.set(unix.IPPROTO_IP, unix.IP_RECVTOS, 1), s.set(unix.IPPROTO_IPV6, unix.IPV6_RECVTCLASS, 1))
			})
			test(t, peer, peer.LocalAddr().(*net.UDPAddr).AddrPort())
		})
	}
}

// expect reads a datagram, checks its text and DSCP, and returns its source.
func expect(t *testing.T, peer *net.UDPConn, text string, dscp uint8) netip.AddrPort {
	t.Helper()
	data, oob := make([]byte, 64), make([]byte, 64)
	n, oobn, _, from, err := peer.ReadMsgUDPAddrPort(data, oob)
	if err != nil || string(data[:n]) != text {
		t.Fatalf("received %q, %v; want %q", data[:n], err, text)
	}
	var class byte // a byte for IPv4, an int of either byte order for IPv6
	for _, b := range must(unix.ParseSocketControlMessage(oob[:oobn]))[0].Data {
		class |= b
	}
	if class>>2 != dscp {
		t.Errorf("DSCP is %d, want %d", class>>2, dscp)
	}
	return from
}

// mediaSocket opens a socket and has it introduce itself to peer.
func mediaSocket(t *testing.T, local netip.AddrPort, peer *net.UDPConn, at netip.AddrPort) (MediaConn, netip.AddrPort) {
	conn := must(System().ListenMedia(Binding{Address: local, DSCP: 46}))
	t.Cleanup(func() { conn.Close() })
	if err := conn.WriteTo([]byte("rtp"), at); err != nil {
		t.Fatal(err)
	}
	return conn, expect(t, peer, "rtp", 46)
}

func buffers(count, size int) []Datagram {
	into := make([]Datagram, count)
	for i := range into {
		into[i].Data = make([]byte, 0, size)
	}
	return into
}

func fill(t *testing.T, conn MediaConn, into []Datagram) {
	t.Helper()
	for deadline := time.Now().Add(patience); len(into) > 0; into = into[conn.Poll(into):] {
		if time.Now().After(deadline) {
			t.Fatalf("%d datagrams never came", len(into))
		}
	}
}

func TestOneSignallingSocketServesBothFamilies(t *testing.T) {
	conn := must(System().ListenSignalling(Binding{Address: anywhere, Interface: "lo", DSCP: 24}))
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		if err := conn.WriteTo([]byte("request"), at); err != nil {
			t.Fatal(err)
		}
		source := expect(t, peer, "request", 24)
		if source.Port() != conn.LocalAddr().Port() {
			t.Errorf("sent from %v, but listens on %v", source, conn.LocalAddr())
		}
		must(peer.WriteToUDPAddrPort([]byte("response"), source))
		data := make([]byte, 64)
		if n, from, err := conn.ReadFrom(data); err != nil || from != at || string(data[:n]) != "response" {
			t.Errorf("read %q from %v, %v", data[:n], from, err)
		}
	})
	conn.Close()
	if _, _, err := conn.ReadFrom(make([]byte, 1)); !errors.Is(err, net.ErrClosed) {
		t.Errorf("read after Close: %v", err)
	}
}

func TestPortInUse(t *testing.T) {
	eachFamily(t, func(t *testing.T, _ *net.UDPConn, at netip.AddrPort) {
		_, signalling := System().ListenSignalling(Binding{Address: at})
		_, media := System().ListenMedia(Binding{Address: at})
		if !errors.Is(signalling, unix.EADDRINUSE) || !errors.Is(media, unix.EADDRINUSE) {
			t.Errorf("got %v and %v", signalling, media)
		}
	})
}

func TestPollDeliversInOrder(t *testing.T) {
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		for _, local := range []netip.AddrPort{anywhere, netip.AddrPortFrom(at.Addr(), 0)} {
			conn, source := mediaSocket(t, local, peer, at)
			into := buffers(2*pollBatch+3, 4)
			if n := conn.Poll(into); n != 0 {
				t.Fatalf("%d datagrams from nowhere", n)
			}
			for i := range into {
				must(peer.WriteToUDPAddrPort(fmt.Append(nil, i*1000), source))
			}
			fill(t, conn, into)
			for i, d := range into {
				if want := fmt.Sprintf("%.4s", fmt.Sprint(i*1000)); string(d.Data) != want || d.From != at {
					t.Errorf("datagram %d is %q from %v, want %q from %v", i, d.Data, d.From, want, at)
				}
			}
		}
	})
}

func TestArrivalIsNotTheTimeOfThePoll(t *testing.T) {
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		conn, source := mediaSocket(t, anywhere, peer, at)
		into := buffers(1, 4)
		const wait, slack = 10 * time.Millisecond, 5 * time.Millisecond
		for range 200 { // the kernel starts stamping a little after it is asked to
			before := time.Now()
			must(peer.WriteToUDPAddrPort(nil, source))
			after := time.Now()
			time.Sleep(wait)
			fill(t, conn, into)
			if arrived := into[0].Arrived; arrived.After(before.Add(-slack)) && arrived.Before(after.Add(slack)) {
				return
			}
		}
		t.Error("no datagram was stamped with the time that it was sent")
	})
}

func TestMediaDoesNotAllocate(t *testing.T) {
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		conn, self := mediaSocket(t, anywhere, peer, at)
		into, packet, received := buffers(4, 200), make([]byte, 92), 0
		allocations := testing.AllocsPerRun(100, func() {
			_ = conn.WriteTo(packet, self)
			received += conn.Poll(into)
		})
		if allocations != 0 || received == 0 {
			t.Errorf("%v allocations a round, %d datagrams in all", allocations, received)
		}
	})
}

func TestCloseWhileInUseFreesThePort(t *testing.T) {
	eachFamily(t, func(t *testing.T, peer *net.UDPConn, at netip.AddrPort) {
		conn, self := mediaSocket(t, anywhere, peer, at)
		var audio sync.WaitGroup
		audio.Go(func() {
			for into := buffers(1, 4); !errors.Is(conn.WriteTo(nil, self), net.ErrClosed); {
				conn.Poll(into)
			}
		})
		time.Sleep(time.Millisecond)
		conn.Close()
		audio.Wait()
		again := must(System().ListenMedia(Binding{Address: self}))
		defer again.Close()
		conn.Close() // must not close the descriptor that again has inherited
		if err := again.WriteTo(nil, at); err != nil {
			t.Error(err)
		}
	})
}

func TestDialTCP(t *testing.T) {
	listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: loopback4.AsSlice()}))
	defer listener.Close()
	from := Binding{Address: netip.MustParseAddrPort("127.0.0.5:0"), DSCP: 24}
	conn := must(System().DialTCP(t.Context(), from, listener.Addr().(*net.TCPAddr).AddrPort()))
	defer conn.Close()
	accepted := must(listener.Accept())
	defer accepted.Close()
	if source := accepted.RemoteAddr().(*net.TCPAddr).AddrPort().Addr(); source != from.Address.Addr() {
		t.Errorf("connected from %v", source)
	}
	_ = control(must(conn.(*net.TCPConn).SyscallConn()), func(s socket) error {
		if class := must(unix.GetsockoptInt(int(s), unix.IPPROTO_IP, unix.IP_TOS)); class>>2 != 24 {
			t.Errorf("DSCP is %d", class>>2)
		}
		return nil
	})
}

func TestGeneratorsDiffer(t *testing.T) {
	if a, b := System().Random().Uint64(), System().Random().Uint64(); a == b {
		t.Errorf("both began with %d", a)
	}
}
