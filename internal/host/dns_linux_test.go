package host

import (
	"bytes"
	"errors"
	"net"
	"net/netip"
	"slices"
	"testing"
)

// Response codes and record types of RFC 1035 and RFC 2782.
const (
	noError, serverFailure, noSuchName = 0, 2, 3
	typeA, typeAAAA, typeSRV           = 1, 28, 33
)

// dnsServer gives every query the same code and, with no error, one record. It
// ignores those for some types.
func dnsServer(t *testing.T, code byte, ignored ...byte) netip.AddrPort {
	conn := must(net.ListenUDP("udp", &net.UDPAddr{IP: loopback4.AsSlice()}))
	t.Cleanup(func() { conn.Close() })
	records := map[byte]string{
		typeA:    string(loopback4.AsSlice()),
		typeAAAA: string(loopback6.AsSlice()),
		typeSRV:  "\x00\x0a\x00\x3c\x13\xc4\x05proxy\x04test\x00",
	}
	go func() {
		for query := make([]byte, 512); ; {
			_, from, err := conn.ReadFromUDPAddrPort(query)
			if err != nil {
				return
			}
			if reply, kind := answer(query, code, records); !slices.Contains(ignored, kind) {
				_, _ = conn.WriteToUDPAddrPort(reply, from)
			}
		}
	}()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort()
}

func answer(query []byte, code byte, records map[byte]string) ([]byte, byte) {
	question := query[12 : 12+bytes.IndexByte(query[12:], 0)+5]
	kind := question[len(question)-3]
	reply := append([]byte{query[0], query[1], 0x85, 0x80 | code, 0, 1, 0, 0, 0, 0, 0, 0}, question...)
	if record := records[kind]; code == noError && record != "" {
		reply[7] = 1
		reply = append(append(reply, 0xc0, 12, 0, kind, 0, 1, 0, 0, 0, 60, 0, byte(len(record))), record...)
	}
	return reply, kind
}

func TestLookupPassesOverAFailingServer(t *testing.T) {
	servers := []netip.AddrPort{dnsServer(t, serverFailure), dnsServer(t, noError)}
	records, err := System().LookupSRV(t.Context(), Resolver{Servers: servers}, "_sip._udp.ngat.test")
	if want := []net.SRV{{Target: "proxy.test.", Port: 5060, Priority: 10, Weight: 60}}; !slices.Equal(records, want) {
		t.Errorf("SRV: %v, %v", records, err)
	}
	addresses, err := System().LookupIP(t.Context(), Resolver{Servers: servers}, "proxy.test")
	if len(addresses) != 2 || !slices.Contains(addresses, loopback4) {
		t.Errorf("A: %v, %v", addresses, err)
	}
}

func TestNoSuchNameIsFinalAndNamesItsServer(t *testing.T) {
	servers := []netip.AddrPort{dnsServer(t, noSuchName), dnsServer(t, noError)}
	_, err := System().LookupIP(t.Context(), Resolver{Servers: servers}, "proxy.test")
	if failure, ok := errors.AsType[*net.DNSError](err); !ok || !failure.IsNotFound || failure.Server != servers[0].String() {
		t.Errorf("got %v", err)
	}
}

func TestEachFamilyStandsByItself(t *testing.T) {
	for ignored, want := range map[byte]netip.Addr{typeAAAA: loopback4, typeA: loopback6} {
		if _, err := System().Route("", want); err != nil {
			continue // this machine has no IPv6
		}
		// The second server is reached only if the first is waited for to the end.
		via := Resolver{Servers: []netip.AddrPort{dnsServer(t, noError, ignored), dnsServer(t, noError)}}
		if got, err := System().LookupIP(t.Context(), via, "proxy.test"); !slices.Equal(got, []netip.Addr{want}) {
			t.Errorf("with type %d ignored: %v, %v", ignored, got, err)
		}
	}
}

func TestAResolverOnThisMachineNeedsNoInterface(t *testing.T) {
	via := Resolver{Servers: []netip.AddrPort{dnsServer(t, noError)}, Interface: "absent0"}
	if got, err := System().LookupIP(t.Context(), via, "proxy.test"); !slices.Contains(got, loopback4) {
		t.Errorf("got %v, %v", got, err)
	}
}
