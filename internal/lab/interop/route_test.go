//go:build interop

package interop

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/host"
)

// The kernel is the peer here: each change must wake the watcher, and Route
// must then describe it.
func TestRoutesFollowTheKernel(t *testing.T) {
	Run(t, func(r *Rig) {
		changed := make(chan struct{}, 1000)
		r.Check(host.System().WatchRoutes(r.Context(), func() { changed <- struct{}{} }))
		r.IP("link add wan type veth peer name fibre", "link set fibre up",
			"link add lan type veth peer name lan-peer", "address add 203.0.113.1/24 dev lan")
		const near, far, far6 = "192.0.2.10", "198.51.100.10", "2001:db8:1::10"
		for _, step := range []struct{ command, iface, to, want string }{
			{"link set wan mtu 1492", "wan", far, "the link on wan is down"},
			{"link set wan up", "wan", far, "wan has no address"},
			{"address add 192.0.2.2/24 dev wan", "wan", near, "{wan 192.0.2.2 invalid IP}"},
			{"link set lan up", "wan", far, "no route to " + far + ": no route to host"},
			{"link set lan down", "", far, "no route to " + far + ": network is unreachable"},
			{"route add default via 192.0.2.1", "wan", far, "{wan 192.0.2.2 192.0.2.1}"},
			{"route replace default via 192.0.2.254", "", far, "{wan 192.0.2.2 192.0.2.254}"},
			{"link set fibre down", "", far, "the link on wan is down"},
			{"link set fibre up", "", far, "{wan 192.0.2.2 192.0.2.254}"},
			{"address add 2001:db8::2/64 dev wan nodad", "", "2001:db8::10", "{wan 2001:db8::2 invalid IP}"},
			{"route add ::/0 via fe80::1 dev wan", "wan", far6, "{wan 2001:db8::2 fe80::1}"},
			{"route replace 0.0.0.0/0 via inet6 fe80::1 dev wan", "", far, "{wan 192.0.2.2 fe80::1}"},
			{"link delete wan", "wan", far, "there is no interface wan"},
		} {
			for len(changed) > 0 {
				<-changed
			}
			r.IP(step.command)
			for got := ""; got != step.want; got = describeRoute(step.iface, step.to) {
				select {
				case <-changed:
				case <-time.After(r.Patience):
					r.Fatalf("after %q the route is %q, want %q", step.command, got, step.want)
				}
			}
		}
	})
}

func describeRoute(iface, to string) string {
	route, err := host.System().Route(iface, netip.MustParseAddr(to))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(route)
}
