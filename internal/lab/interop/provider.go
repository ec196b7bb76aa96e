//go:build interop || bench

package interop

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
)

// The provider's network. Every subscriber has the same password.
const (
	Domain   = "ngat.test"
	Password = "correct horse"

	Primary   = "127.0.0.10:5060"
	Secondary = "127.0.0.11:5060"
	DNS       = "127.0.0.53:53"

	sippPort = 5090
)

// A Subscriber is a telephone number and the voice that speaks from it.
type Subscriber struct {
	Number string // as it is dialled
	Voice  string // a name that ear.Hum knows
}

// The subscribers, from Ofcom's range for drama. User is on the adapter.
var (
	User  = Subscriber{"01632960001", "phone"}
	Alice = Subscriber{"01632960002", "A"}
	Bob   = Subscriber{"01632960003", "B"}
)

// Identity is the user part of the subscriber's SIP address.
func (s Subscriber) Identity() string { return "+44" + strings.TrimPrefix(s.Number, "0") }

// A Proxy is Kamailio as registrar and proxy. It logs every message.
type Proxy struct{ *Process }

// Kamailio starts a proxy. It challenges registrations and subscribers' calls,
// and sends calls for numbers that are not registered to SIPp. Any further
// arguments are Kamailio's.
func (r *Rig) Kamailio(address string, more ...string) Proxy {
	r.Helper()
	r.Until(func() error { return free(address) }) // a killed proxy's workers take a moment
	run := r.Path(fmt.Sprint("kamailio", len(r.processes)))
	p := r.Start("proxy "+address, "kamailio", append([]string{
		"-DD", "-E", "-m", "32", "-Y", run, "-l", "udp:" + address,
		"-f", Root("internal/lab/interop/testdata/kamailio.cfg"),
		"-A", fmt.Sprintf("DOMAIN=%q", Domain), "-A", fmt.Sprintf("PASSWORD=%q", Password),
		"-A", fmt.Sprintf("SIPP_PORT=%d", sippPort), "-A", fmt.Sprintf(`SIPP="sip:127.0.0.1:%d"`, sippPort),
	}, more...)...)
	p.Logs("ready")
	return Proxy{p}
}

func free(address string) error {
	conn, err := net.ListenPacket("udp", address)
	if err != nil {
		return err
	}
	return conn.Close()
}

// Registers waits for the subscriber's next registration, and returns its
// contact.
func (p Proxy) Registers(s Subscriber) (contact string) {
	p.rig.Helper()
	match := p.Logs(`> bound ` + regexp.QuoteMeta(s.Identity()) + ` to (\S+)\n`)
	return match[1]
}

// Deregisters waits for the subscriber to remove its binding.
func (p Proxy) Deregisters(s Subscriber) {
	p.rig.Helper()
	p.Logs(`> unbound ` + regexp.QuoteMeta(s.Identity()))
}

// Dnsmasq serves the domain's SRV records at DNS, with the proxies in order
// of priority.
func (r *Rig) Dnsmasq(proxies ...string) *Process {
	r.Helper()
	p := r.Start("DNS", "dnsmasq", dnsmasqArguments(DNS, proxies...)...)
	p.Logs("started")
	return p
}

func dnsmasqArguments(at string, proxies ...string) []string {
	server := netip.MustParseAddrPort(at)
	args := []string{
		"--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--log-queries", "--log-facility=-",
		"--bind-interfaces", "--listen-address=" + server.Addr().String(), "--local=/" + Domain + "/",
	}
	for i, proxy := range proxies {
		address, name := netip.MustParseAddrPort(proxy), fmt.Sprintf("proxy%d.%s", i+1, Domain)
		args = append(args, fmt.Sprintf("--host-record=%s,%v", name, address.Addr()),
			fmt.Sprintf("--srv-host=_sip._udp.%s,%s,%d,%d", Domain, name, address.Port(), 10*(i+1)))
	}
	return args
}

// SIPp plays a scenario of testdata once, behind the primary proxy, as Alice.
// It exits 0 if every message was as the scenario expects.
func (r *Rig) SIPp(scenario string, args ...string) *Process {
	r.Helper()
	r.record(Alice, "voice.al")
	p := r.Start(scenario, "sipp", append([]string{
		Primary, "-sf", Root("internal/lab/interop/testdata", scenario), "-m", "1", "-nostdin",
		"-i", "127.0.0.1", "-p", fmt.Sprint(sippPort), "-s", User.Identity(), "-key", "domain", Domain,
	}, args...)...)
	r.Until(func() error {
		if !p.running() { // a short scenario may be over already
			return nil
		}
		return listening(sippPort)
	})
	return p
}
