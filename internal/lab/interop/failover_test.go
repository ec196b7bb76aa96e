//go:build interop

package interop

import (
	"strings"
	"testing"
)

// With this T1, Timer F is 3.2 s.
const briskTimers = "t1 = \"50ms\"\n"

// ND1033 4.4.2.1: the primary dies, and is left alone even once it is back.
// The wait is five minutes, so the console cuts it short.
func TestFailoverBetweenTwoKamailios(t *testing.T) {
	Run(t, func(r *Rig) {
		primary := r.Kamailio(Primary)
		secondary := r.Kamailio(Secondary)
		alice, bob := r.Baresip(Alice, Primary, "PCMA", 20*ms), r.Baresip(Bob, Secondary, "PCMA", 20*ms)
		ngata := r.Adapter(Setup{Proxies: []string{Primary, Secondary}, SIP: briskTimers + `expires = "6s"`})
		ngata.RegistersWith(Primary)
		ngata.Phone.Connect(alice)

		primary.Kill()
		if status := ngata.RegistersWith(Secondary); status.Proxies[0].Quarantine < 240 || status.Proxies[0].Quarantine > 300 {
			r.Errorf("the primary should have about five minutes to wait: %+v", status)
		}
		ngata.Phone.TalksWith(alice) // the call outlives its proxy

		primary = r.Kamailio(Primary)
		alice.HangUp()
		ngata.Phone.Replace()
		callBothWays(ngata.Phone, bob)
		secondary.Skip()
		secondary.Registers(User)
		if strings.Contains(primary.Log(), "REGISTER sip:"+Domain+" from 127.0.0.1:5070") {
			r.Error("the primary was tried during its wait period")
		}

		ngata.Ctl("register")
		primary.Registers(User)
		ngata.RegistersWith(Primary)
	})
}

// ND1033 4.3.
func TestProxiesFromDnsmasq(t *testing.T) {
	Run(t, func(r *Rig) {
		primary := r.Kamailio(Primary)
		r.Kamailio(Secondary)
		ngata := r.Adapter(Setup{Proxies: []string{}, SIP: briskTimers + `expires = "6s"` + "\n" + `dns = ["` + DNS + `"]`})
		ngata.Phone.Lift()
		ngata.Phone.Hears("isolation")
		ngata.Phone.HangUp()

		dns := r.Dnsmasq(Primary, Secondary) // late, so the look-up must be tried again
		dns.Logs(`query\[SRV\] _sip._udp.` + Domain)
		ngata.RegistersWith(Primary)
		primary.Kill()
		ngata.RegistersWith(Secondary)
	})
}

// ND1033 4.4.4 and 4.4.5. Before each change the adapter is on the secondary
// with the primary in quarantine, so only a fresh start leads to the primary.
func TestLinkAndAddressChangesLeadBackToThePrimary(t *testing.T) {
	const primaryAt, secondaryAt = "192.0.2.10:5060", "192.0.2.11:5060"
	for _, c := range []struct {
		name, iface, address string
		cut, mend            []string
	}{
		{"link", "", "192.0.2.2", []string{"link set fibre down"}, []string{"link set fibre up"}},
		{"address", "", "192.0.2.3", nil, []string{"-n box address add 192.0.2.3/25 dev wan", "-n box address delete 192.0.2.2/24 dev wan"}},
		{"interface", "wan", "192.0.2.2", []string{"link delete fibre"}, cable},
	} {
		t.Run(c.name, func(t *testing.T) {
			Run(t, func(r *Rig) {
				r.IP("netns add box", "link add core type bridge", "link set core up",
					"address add 192.0.2.10/24 dev core", "address add 192.0.2.11/24 dev core")
				r.Kamailio(secondaryAt)
				setup := Setup{
					Command: []string{"ip", "netns", "exec", "box", Root("build/ngata")},
					Proxies: []string{primaryAt, secondaryAt}, SIP: briskTimers,
				}
				if c.iface != "" {
					setup.SIP += `interface = "` + c.iface + `"`
				}
				ngata := r.Adapter(setup) // before it has any network
				r.IP(cable...)
				ngata.RegistersWith(secondaryAt)
				primary := r.Kamailio(primaryAt)

				if r.IP(c.cut...); c.cut != nil {
					ngata.Reports("unregistered", func(s Status) bool { return !s.Registered })
				}
				r.IP(c.mend...)
				if contact := primary.Registers(User); !strings.Contains(contact, "@"+c.address+":") {
					r.Errorf("registered %s from %s", contact, c.address)
				}
				ngata.RegistersWith(primaryAt)
			})
		})
	}
}

// cable joins the adapter's namespace to the provider's bridge.
var cable = []string{
	"link add fibre type veth peer name wan netns box", "link set fibre master core up",
	"-n box link set wan up", "-n box address add 192.0.2.2/24 dev wan",
}
