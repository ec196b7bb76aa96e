package discovery

import (
	"fmt"
	"net"
	"net/netip"
	"testing"

	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/internal/limit"
)

func TestWeightsShareTheBestPriority(t *testing.T) {
	n := vnet.New(1)
	h := n.Host("192.0.2.100")
	random := h.Random()
	n.SetSRV("_sip._udp.example.net",
		net.SRV{Target: "backup", Port: 4, Priority: 20, Weight: 1000}, net.SRV{Target: "idle", Port: 3, Priority: 10},
		net.SRV{Target: "small", Port: 2, Priority: 10, Weight: 25}, net.SRV{Target: "big", Port: 1, Priority: 10, Weight: 75})
	for _, name := range []string{"backup", "idle", "small", "big"} {
		n.SetName(name, netip.MustParseAddr("192.0.2.10"))
	}
	bigFirst := 0
	for range 1000 {
		proxies, err := Query{Domain: "example.net", Draw: random.Uint64()}.Resolve(t.Context(), h)
		if err != nil || len(proxies) != 4 || proxies[2].Port() != 3 || proxies[3].Port() != 4 {
			t.Fatalf("got %v, %v", proxies, err)
		}
		if proxies[0].Port() == 1 {
			bigFirst++
		}
	}
	if bigFirst < 700 || bigFirst > 800 {
		t.Errorf("a weight of 75 in 100 came first %d times in 1000", bigFirst)
	}
}

func TestProxiesAreBounded(t *testing.T) {
	n := vnet.New(1)
	h := n.Host("192.0.2.100")
	var records []net.SRV
	for i := range 2 * limit.Proxies {
		name := fmt.Sprint("sbc", i)
		records = append(records, net.SRV{Target: name, Port: 5060})
		n.SetName(name, netip.AddrFrom4([4]byte{198, 51, 100, byte(1 + i)}), netip.AddrFrom4([4]byte{203, 0, 113, byte(1 + i)}))
	}
	n.SetSRV("_sip._udp.example.net", records...)
	proxies, err := Query{Domain: "example.net"}.Resolve(t.Context(), h)
	if len(proxies) != limit.Proxies || err != nil {
		t.Errorf("got %v, %v", proxies, err)
	}
}

func TestNamesThatResolveAreKept(t *testing.T) {
	n := vnet.New(1)
	h := n.Host("192.0.2.100")
	n.SetName("b.example.net", netip.MustParseAddr("192.0.2.11"))
	q := Query{Proxies: []string{"missing.example.net", "b.example.net:5070", "[2001:db8::1]", "2001:db8::1", "192.0.2.12"}}
	proxies, err := q.Resolve(t.Context(), h)
	if fmt.Sprint(proxies) != "[192.0.2.11:5070 [2001:db8::1]:5060 192.0.2.12:5060]" || err == nil {
		t.Errorf("got %v, %v", proxies, err)
	}
}
