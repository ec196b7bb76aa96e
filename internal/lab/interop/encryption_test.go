//go:build interop

package interop

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nga-t/ngata/internal/lab/authority"
)

const (
	primaryTLS = "127.0.0.10:5061"
	wantsSRTP  = "\n[media]\nencryption = \"srtp\""
	tag80      = "AES_CM_128_HMAC_SHA1_80"
)

// kamailioShowing starts the primary with TLS too.
func (r *Rig) kamailioShowing(certificate authority.Authority) Proxy {
	r.Helper()
	return r.Kamailio(Primary, "-l", "tls:"+primaryTLS,
		"-A", fmt.Sprintf("CERTIFICATE=%q", r.Write("certificate.pem", string(certificate.PEM()))),
		"-A", fmt.Sprintf("KEY=%q", r.Write("key.pem", string(certificate.KeyPEM()))))
}

func TestTLSAndMediasecWithKamailioAndSRTPWithBaresip(t *testing.T) {
	Run(t, func(r *Rig) {
		root := authority.New("The provider")
		proxy := r.kamailioShowing(root.For(Domain))
		alice := r.Baresip(Alice, Primary, "PCMA", 20*ms, ";mediaenc=srtp-mand")
		roots := r.Write("roots.pem", string(authority.New("Another").PEM()))
		ngata := r.Adapter(Setup{Proxies: []string{"127.0.0.10"}, SIP: fmt.Sprintf("transport = \"tls\"\nmediasec = true\nca_file = %q", roots)})

		ngata.Logs(`ERROR.*unknown authority, .*The provider`)
		if status := ngata.Ctl("status"); !strings.Contains(status, "bad certificate") || strings.Contains(proxy.Log(), "from 127.0.0.1:5070,") {
			r.Errorf("a proxy that is not trusted should be sent nothing, and status should say why:\n%s", status)
		}
		r.Write("roots.pem", string(root.PEM()))
		ngata.Ctl("reload")
		ngata.RegistersWith(primaryTLS)

		ngata.Ctl("capture", "start", r.Path("calls.pcap"))
		callBothWays(ngata.Phone, alice)
		ngata.Ctl("capture", "stop")
		proxy.Logs("mediasec is agreed for INVITE")
		ngata.callsHave(0, tag80, tag80)
		capture, err := os.ReadFile(r.Path("calls.pcap"))
		r.Check(err)
		for name, text := range map[string]string{"capture": string(capture), "report": ngata.Ctl("report")} {
			if keys := strings.Count(text, "inline:"); keys < 4 || keys != strings.Count(text, "inline:"+strings.Repeat("*", 40)) {
				r.Errorf("the %s has %d keys, which should all be masked", name, keys)
			}
		}
		ngata.Stop()
		proxy.Deregisters(User)
	})
}

// callsHave waits until the adapter's calls are in these suites, and have each
// carried some packets both ways.
func (a *Adapter) callsHave(packets int, suites ...string) {
	a.rig.Helper()
	a.rig.Until(func() error {
		var report struct {
			Calls []struct {
				Encryption string
				Sent       int `json:"packets_sent"`
				Received   int `json:"packets_received"`
			}
		}
		a.rig.Check(json.Unmarshal([]byte(a.Ctl("calls", "-json")), &report))
		good := len(report.Calls) == len(suites)
		for i, c := range report.Calls {
			good = good && c.Encryption == suites[i] && min(c.Sent, c.Received) > packets
		}
		if !good {
			return fmt.Errorf("the calls should be in %q with over %d packets each way, but are %+v", suites, packets, report.Calls)
		}
		return nil
	})
}

// beforeWrap is how many packets the wrapping binary sends before its sequence
// numbers start again.
const beforeWrap = 150

// wrappingBinary builds the firmware with one expression changed: where its
// sequence numbers begin. As shipped it takes up to eleven minutes to wrap.
func wrappingBinary(t *testing.T) []string {
	const shipped = "uint16(random.Uint32())>>1"
	binary, source := Root("build/ngata-wrapping"), Root("sip/media/sender.go")
	if inside() {
		return []string{binary}
	}
	text, _ := os.ReadFile(source)
	if strings.Count(string(text), shipped) != 1 {
		t.Fatalf("%s no longer begins its sequence with %s", source, shipped)
	}
	changed, overlay := filepath.Join(t.TempDir(), "sender.go"), filepath.Join(t.TempDir(), "overlay.json")
	for path, content := range map[string]string{
		changed: strings.Replace(string(text), shipped, fmt.Sprint(1<<16-beforeWrap), 1),
		overlay: fmt.Sprintf(`{"Replace": {%q: %q}}`, source, changed),
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	rule := fmt.Sprintf("wrapping: ; $(BUILD) -overlay %q -o %q ./cmd/ngata", overlay, binary)
	if output, err := exec.Command("make", "-C", Root(), "--eval", rule, "wrapping").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return []string{binary}
}

func TestSRTPAcrossAWrap(t *testing.T) {
	binary := wrappingBinary(t)
	t.Run("baresip", func(t *testing.T) {
		Run(t, func(r *Rig) {
			r.Kamailio(Primary)
			alice := r.Baresip(Alice, Primary, "PCMA", 10*ms, ";mediaenc=srtp-mand")
			ngata := r.Adapter(Setup{Command: binary, SIP: wantsSRTP})
			ngata.RegistersWith(Primary)
			ngata.Phone.Connect(alice)
			ngata.callsHave(2*beforeWrap, tag80) // which is past what baresip has buffered
			ngata.Phone.TalksWith(alice)
		})
	})
	// One line calls another. The second leg is plain, so rtpengine must open or
	// seal every packet, and the first leg wraps both ways.
	t.Run("rtpengine", func(t *testing.T) {
		Run(t, func(r *Rig) {
			r.Kamailio(Primary, r.RTPEngine("127.0.0.10", "DTLS=off OSRTP-accept RTP/AVP")...)
			second := fmt.Sprintf("[[line]]\nuser = %q\npassword = %q\ndriver = \"sim\"\ndevice = %q", Bob.Identity(), Password, r.Path("line2"))
			ngata := r.Adapter(Setup{Command: binary, SIP: "[media]\nencryption = \"optional\"", Line: second})
			phone, bob := ngata.Phone, r.Phone(Bob, r.Path("line2"))
			ngata.RegistersWith(Primary)
			phone.Call(Bob.Number)
			bob.Rings()
			bob.Lift()
			ngata.callsHave(2*beforeWrap, tag80, "")
			phone.ListensTo(Bob)
			bob.ListensTo(User)
		})
	})
}
