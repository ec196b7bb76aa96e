package vnet_test

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
)

var (
	near = netip.MustParseAddrPort("192.0.2.100:5060")
	far  = netip.MustParseAddrPort("192.0.2.10:5060")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func twoHosts() (n *vnet.Network, a, b *vnet.Host) {
	n = vnet.New(1)
	return n, n.Host("192.0.2.100"), n.Host("192.0.2.10")
}

func TestDatagramArrivesAfterTheDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, a, b := twoHosts()
		n.Impair(vnet.Impairment{Delay: time.Second}, vnet.Impairment{})
		sender := must(a.ListenSignalling(host.Binding{Address: netip.MustParseAddrPort("0.0.0.0:5060")}))
		receiver := must(b.ListenSignalling(host.Binding{Address: far}))
		start, buffer := time.Now(), make([]byte, 10)
		_ = sender.WriteTo([]byte("hello"), far)
		size, from, _ := receiver.ReadFrom(buffer)
		if string(buffer[:size]) != "hello" || from != near || time.Since(start) != time.Second {
			t.Errorf("got %q from %s after %s", buffer[:size], from, time.Since(start))
		}
		if _, err := b.ListenMedia(host.Binding{Address: far}); !errors.Is(err, syscall.EADDRINUSE) {
			t.Errorf("binding a port twice: %v", err)
		}
		go receiver.Close()
		if _, _, err := receiver.ReadFrom(buffer); !errors.Is(err, net.ErrClosed) || b.OpenSockets() != 0 {
			t.Errorf("after Close: %v, with %d sockets", err, b.OpenSockets())
		}
	})
}

func TestImpairmentLosesRepeatsAndReorders(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, a, b := twoHosts()
		n.Impair(vnet.Impairment{}, vnet.Impairment{Loss: 0.2, Duplication: 0.2, Jitter: time.Second})
		sender, receiver := must(a.ListenMedia(host.Binding{Address: near})), must(b.ListenMedia(host.Binding{Address: far}))
		for i := range 200 {
			_ = sender.WriteTo([]byte{byte(i)}, far)
		}
		time.Sleep(time.Second)
		var got []byte
		for into := []host.Datagram{{Data: make([]byte, 1)}}; receiver.Poll(into) == 1; {
			got = append(got, into[0].Data[0])
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(got))))
		if slices.IsSorted(got) || distinct < 140 || distinct > 180 || len(got) < distinct+15 {
			t.Errorf("%d datagrams, %d distinct: %v", len(got), distinct, got)
		}
	})
}

func TestMediaDoesNotAllocate(t *testing.T) {
	_, a, b := twoHosts()
	sender, receiver := must(a.ListenMedia(host.Binding{Address: near})), must(b.ListenMedia(host.Binding{Address: far}))
	packet, into := make([]byte, 92), []host.Datagram{{Data: make([]byte, 200)}}
	if n := testing.AllocsPerRun(100, func() { _ = sender.WriteTo(packet, far); receiver.Poll(into) }); n != 0 || len(into[0].Data) != 92 {
		t.Errorf("%v allocations for %d bytes", n, len(into[0].Data))
	}
}

func TestRoutesAndNamesFollowTheLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, a, _ := twoHosts()
		n.SetName("Proxy.example.net", far.Addr())
		changed := make(chan bool)
		_ = a.WatchRoutes(t.Context(), func() { changed <- true })
		for _, up := range []bool{false, true} {
			a.SetLink(up)
			<-changed
			route, _ := a.Route("", far.Addr())
			found, _ := a.LookupIP(t.Context(), host.Resolver{}, "proxy.example.net.")
			if (route.Address == near.Addr()) != up || slices.Contains(found, far.Addr()) != up {
				t.Errorf("link up %t: route %v, addresses %v", up, route, found)
			}
		}
	})
}

func TestAClosedPortAnswersWithICMP(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n, a, b := twoHosts()
		n.Impair(vnet.Impairment{Delay: time.Second}, vnet.Impairment{})
		sender := must(a.ListenSignalling(host.Binding{Address: near, HearICMP: true}))
		must(b.ListenSignalling(host.Binding{Address: far}))
		n.SetClosed(far, true)
		for _, to := range []netip.AddrPort{far, netip.AddrPortFrom(far.Addr(), 9)} {
			start := time.Now()
			_ = sender.WriteTo([]byte("hello"), to)
			_, _, err := sender.ReadFrom(make([]byte, 10))
			if u, ok := errors.AsType[*host.Unreachable](err); !ok || u.To != to || time.Since(start) != 2*time.Second {
				t.Errorf("sending to %v: %v after %v", to, err, time.Since(start))
			}
		}
	})
}

func TestStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, a, b := twoHosts()
		if _, err := a.DialTCP(t.Context(), host.Binding{}, far); !errors.Is(err, syscall.ECONNREFUSED) {
			t.Errorf("with no listener: %v", err)
		}
		listener := must(b.ListenTCP(host.Binding{Address: far}))
		client := must(a.DialTCP(t.Context(), host.Binding{}, far))
		must(client.Write([]byte("hello")))
		client.Close()
		if got := must(io.ReadAll(must(listener.Accept()))); string(got) != "hello" || a.OpenSockets() != 0 {
			t.Errorf("read %q, leaving %d sockets", got, a.OpenSockets())
		}
	})
}
