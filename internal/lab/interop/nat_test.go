//go:build interop

package interop

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
)

const (
	publicProxy                 = "198.51.100.10:5060"
	firstPublic, secondPublic   = "198.51.100.2", "198.51.100.3"
	natTimeout, briskKeepAlives = 3 * time.Second, "keepalive = \"1s\"\n"
)

// The router takes new ports at random, and drops in silence what it does not expect.
const natRules = `
table ip router {
	chain out { type nat hook postrouting priority srcnat; oifname "wan" masquerade fully-random; }
	chain through { type filter hook forward priority filter; policy drop; iifname "lan" accept; ct state established,related accept; }
	chain in { type filter hook input priority filter; policy drop; }
}`

// behindNAT starts a provider that relays media, Alice, and an adapter behind a
// router that forgets a quiet flow after a time.
func (r *Rig) behindNAT(forgets time.Duration, s Setup) (Proxy, *Adapter, *Softphone) {
	r.Helper()
	r.IP("netns add box", "netns add router",
		"link add core type veth peer name wan netns router", "address add 198.51.100.10/24 dev core", "link set core up",
		"-n router address add "+firstPublic+"/24 dev wan", "-n router link set wan up",
		"-n router link add lan type veth peer name eth netns box", "-n router address add 192.168.1.1/24 dev lan", "-n router link set lan up",
		"-n box address add 192.168.1.2/24 dev eth", "-n box link set eth up", "-n box route add default via 192.168.1.1")
	r.atRouter("nft", "-f", r.Write("nat.nft", natRules))
	r.atRouter("sh", "-ec", fmt.Sprintf(`cd /proc/sys/net; echo 1 >ipv4/ip_forward
		for f in netfilter/nf_conntrack_udp_timeout*; do echo %.0f >$f; done`, forgets.Seconds()))
	proxy := r.Kamailio(publicProxy, append(r.RTPEngine("198.51.100.10", ""), "-l", "tcp:"+publicProxy)...)
	alice := r.Baresip(Alice, publicProxy, "PCMA", 20*ms)
	s.Command, s.Proxies = []string{"ip", "netns", "exec", "box", Root("build/ngata")}, []string{publicProxy}
	ngata := r.Adapter(s)
	ngata.RegistersWith(publicProxy)
	return proxy, ngata, alice
}

func (r *Rig) atRouter(program string, args ...string) {
	r.Helper()
	r.command(program, args) // to name its package, if it is missing
	r.Exec("ip", append([]string{"netns", "exec", "router", program}, args...)...)
}

// changePublicAddress is a new lease, of which the box is told nothing.
func (r *Rig) changePublicAddress() {
	r.IP("-n router address delete "+firstPublic+"/24 dev wan", "-n router address add "+secondPublic+"/24 dev wan")
	r.atRouter("conntrack", "--flush")
}

func TestBehindNATWithNoSettings(t *testing.T) {
	t.Parallel() // it mostly waits
	Run(t, func(r *Rig) {
		_, ngata, alice := r.behindNAT(30*time.Second, Setup{})
		callBothWays(ngata.Phone, alice)

		// The network sends and does not listen, so only an empty packet can open the way.
		sipp := r.SIPp("early-media.xml")
		ngata.Phone.Call(elsewhere)
		ngata.Phone.ListensTo(Alice)
		ngata.Phone.HangUp()
		sipp.Succeeds()
	})
}

func TestBehindANATThatForgetsAndMoves(t *testing.T) {
	t.Parallel() // it mostly waits
	Run(t, func(r *Rig) {
		proxy, ngata, alice := r.behindNAT(natTimeout, Setup{SIP: briskKeepAlives})
		time.Sleep(2 * natTimeout)
		if strings.Count(proxy.Log(), "bound "+User.Identity()) != 1 {
			r.Error("the line registered again, so its flow did not last")
		}
		answer := func() {
			alice.Dial(User)
			ngata.Phone.Rings()
			ngata.Phone.Lift()
			alice.Connects()
			ngata.Phone.TalksWith(alice)
		}
		answer()

		r.changePublicAddress()
		proxy.Logs(`REGISTER \S+ from ` + regexp.QuoteMeta(secondPublic))
		proxy.Registers(User)
		ngata.Phone.TalksWith(alice)
		alice.HangUp()
		ngata.Phone.Hears(ear.UnobtainableTone)
		ngata.Phone.Replace()
		answer()
	})
}

// The router drops the old connection's packets without a reset.
func TestAnEmergencyCallOutlivesAForgottenConnection(t *testing.T) {
	t.Parallel() // it mostly waits
	Run(t, func(r *Rig) {
		r.Patience = 25 * time.Second // less than a request's own time-out
		proxy, ngata, _ := r.behindNAT(natTimeout, Setup{SIP: "transport = \"tcp\"\nkeepalive = \"off\"\n"})
		r.atRouter("sh", "-c", "echo 0 >/proc/sys/net/netfilter/nf_conntrack_tcp_loose")
		r.atRouter("nft", "insert rule ip router through ct state invalid drop")
		r.changePublicAddress()
		ngata.Phone.Call("999")
		proxy.Logs(`INVITE sip:999\S+ from ` + regexp.QuoteMeta(secondPublic))
	})
}
