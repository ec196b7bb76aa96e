//go:build interop

package interop

import (
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// diagnoses waits for a pattern in what diagnose says, fault or none.
func (a *Adapter) diagnoses(pattern string) {
	a.rig.Helper()
	a.rig.Until(func() error {
		said, _ := exec.Command(Root("build/ngata"), "ctl", "diagnose").Output()
		if !regexp.MustCompile(pattern).MatchString(strings.Join(strings.Fields(string(said)), " ")) {
			return fmt.Errorf("want %q in\n%s", pattern, said)
		}
		a.rig.Logf("%s", said)
		return nil
	})
}

func TestDiagnoseAsksRealServers(t *testing.T) {
	Run(t, func(r *Rig) {
		dns, secondary := r.Dnsmasq(Primary, Secondary), r.Kamailio(Secondary)
		ngata, alice := r.withAlice(Setup{Proxies: []string{}, SIP: fmt.Sprintf("dns = [%q]", DNS)})
		ngata.diagnoses(`nothing is wrong.* DNS ok 2 address records.* proxy ok 127.0.0.10:5060 answers.* NAT ok None`)

		ngata.Phone.Connect(alice)
		ngata.diagnoses(`Speech: received -1\d dBm0, sent -1\d dBm0`)

		stranger, err := net.DialUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 66)}, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 5070})
		r.Check(err)
		defer stranger.Close()
		_, err = fmt.Fprintf(stranger, "INVITE sip:%s@127.0.0.1 SIP/2.0\r\n\r\n", User.Identity())
		r.Check(err)
		ngata.diagnoses(`callers WARNING .*127.0.0.66 was dropped.* sip.trusted`)

		dns.Signal(syscall.SIGSTOP)
		secondary.Kill()
		ngata.diagnoses(`DNS WARNING .* had no answer from 127.0.0.53:53.* spare 127.0.0.11:5060 gives no answer: its port is closed`)
		ngata.Phone.TalksWith(alice)
	})
}
