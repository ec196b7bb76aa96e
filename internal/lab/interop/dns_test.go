//go:build interop

package interop

import (
	"strings"
	"syscall"
	"testing"
)

// The box has a voice VLAN to the provider, and a better default route to the
// internet. Both have a resolver at the same address, but only the provider's
// knows the proxy. A neighbour on the other link is a resolver that does too.
func TestDNSKeepsToTheInterface(t *testing.T) {
	const proxy, resolver, neighbour = "198.51.100.10:5060", "203.0.113.53", "192.0.2.129"
	for name, c := range map[string]struct{ systems, setting string }{
		"configured":  {"127.0.0.1", `dns = ["` + resolver + `"]`},
		"the system":  {resolver, ""},
		"a neighbour": {neighbour, ""},
	} {
		t.Run(name, func(t *testing.T) {
			Run(t, func(r *Rig) {
				r.IP("netns add box", "netns add internet",
					"address add 198.51.100.10/32 dev lo", "address add "+resolver+"/32 dev lo",
					"link add core type veth peer name voice netns box", "address add 192.0.2.1/25 dev core", "link set core up",
					"-n box address add 192.0.2.2/25 dev voice", "-n box link set voice up", "-n box route add default via 192.0.2.1 metric 200",
					"-n internet link add isp type veth peer name wan netns box", "-n internet link set isp up", "-n internet link set lo up",
					"-n internet address add "+neighbour+"/25 dev isp", "-n internet address add "+resolver+"/32 dev lo",
					"-n box address add 192.0.2.130/25 dev wan", "-n box link set wan up", "-n box route add default via "+neighbour+" metric 100")
				r.Check(syscall.Mount(r.Write("resolv.conf", "nameserver "+c.systems+"\n"), "/etc/resolv.conf", "", syscall.MS_BIND, ""))
				r.Exec("ip", "netns", "exec", "box", "sh", "-c", "for f in /proc/sys/net/ipv4/conf/*/rp_filter; do echo 0 >$f; done")
				r.Kamailio(proxy)
				r.Start("the provider's DNS", "dnsmasq", dnsmasqArguments(resolver+":53", proxy)...).Logs("started")
				elsewhere := func(at string, proxies ...string) *Process {
					p := r.Start("DNS at "+at, "ip", append(strings.Fields("netns exec internet dnsmasq"), dnsmasqArguments(at+":53", proxies...)...)...)
					p.Logs("started")
					return p
				}
				public := elsewhere(resolver)
				elsewhere(neighbour, proxy)

				ngata := r.Adapter(Setup{
					Command: []string{"ip", "netns", "exec", "box", Root("build/ngata")},
					Proxies: []string{}, SIP: "interface = \"voice\"\n" + c.setting,
				})
				ngata.RegistersWith(proxy)
				if strings.Contains(public.Log(), "query[") {
					r.Errorf("a query left by the default route:\n%s", public.Log())
				}
			})
		})
	}
}
