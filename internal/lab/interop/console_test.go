//go:build interop

package interop

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

func TestWiresharkReadsACapture(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{})
		ngata.Ctl("capture", "start", "call.pcap")
		ngata.Ctl("register")
		ngata.RegistersWith(Primary)
		ngata.Phone.Connect(alice)
		ngata.Phone.TalksWith(alice)
		ngata.Phone.Replace()
		alice.Cleared()
		ngata.Ctl("capture", "stop")

		tshark := func(args ...string) string {
			return r.Exec("tshark", append([]string{"-n", "-r", "call.pcap", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE"}, args...)...)
		}
		if bad := tshark("-Y", "_ws.malformed || _ws.expert.severity == error || !(sip || rtp || rtcp) || ip.addr == 0.0.0.0"); bad != "" {
			r.Errorf("these packets are not understood:\n%s", bad)
		}
		signalling := tshark("-Y", "sip", "-T", "fields", "-e", "sip.Method", "-e", "sip.auth.digest.response")
		if !regexp.MustCompile(`(?s)REGISTER\t"\*{32}".*INVITE.*ACK.*BYE`).MatchString(signalling) {
			r.Errorf("the signalling is\n%s", signalling)
		}
		if streams := tshark("-q", "-z", "rtp,streams"); len(regexp.MustCompile(`g711A +\d+ +0 \(0`).FindAllString(streams, -1)) != 2 {
			r.Errorf("there should be a whole A-law stream each way:\n%s", streams)
		}
	})
}

func TestCallsShowsWhatTheFarEndReports(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{})
		ngata.Phone.Connect(alice)
		r.Until(func() error {
			shown := strings.Join(strings.Fields(ngata.Ctl("calls")), " ")
			if !regexp.MustCompile(`the far end lost 0 of [1-9]`).MatchString(shown) {
				return fmt.Errorf("calls shows %s", shown)
			}
			return nil
		})
		if shown := ngata.Ctl("calls", "-json"); !strings.Contains(shown, `"far_end":{"packets_lost":0,`) {
			r.Errorf("calls shows %s", shown)
		}
	})
}

// TestTheFieldGuidesCommandsRun takes them from the page itself.
func TestTheFieldGuidesCommandsRun(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{})
		guide, err := os.ReadFile(Root("docs/field-guide.md"))
		r.Check(err)
		help, ran := "\n"+ngata.Ctl("help", "all"), 0

		for _, m := range regexp.MustCompile("`([a-z]+)( [^`\n]*)?`").FindAllStringSubmatch(string(guide), -1) {
			words := strings.Fields(m[1] + strings.NewReplacer("/tmp/", "", "01632960123", Alice.Number).Replace(m[2]))
			switch ran++; {
			case m[1] == "ngata":
			case !strings.Contains(help, "\n"+m[1]+" "):
				r.Errorf("%s is not a command", m[0])
			case m[1] == "watch":
				watch := r.Start("watch", Root("build/ngata"), "ctl", "watch")
				watch.Logs("Watching")
				ngata.Phone.Lift()
				watch.Logs("off-hook")
				ngata.Phone.Replace()
				watch.Logs("on-hook")
				watch.Kill()
			case m[1] == "call":
				ngata.RegistersWith(Primary)
				call := r.Start("call", Root("build/ngata"), append([]string{"ctl"}, words...)...)
				alice.Rings()
				alice.Answer()
				call.Logs("PCMA, loss")
				call.Succeeds()
			case strings.HasSuffix(m[2], "password"):
				ngata.Ctl(append(words, Password)...)
			default:
				ngata.Ctl(words...)
			}
		}
		if ran < 20 {
			r.Errorf("only %d commands were found", ran)
		}
	})
}

func TestSettingsChangeDuringACall(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{})
		ngata.Phone.Connect(alice)
		before, err := os.ReadFile(ngata.Config)
		r.Check(err)

		taken, err := net.ListenPacket("udp", "127.0.0.1:5099")
		r.Check(err)
		defer taken.Close()
		refusal := exec.Command(Root("build/ngata"), "ctl", "config", "set", "sip.listen", taken.LocalAddr().String())
		said, _ := refusal.CombinedOutput()
		if after, _ := os.ReadFile(ngata.Config); refusal.ProcessState.ExitCode() != 1 || string(after) != string(before) {
			r.Errorf("a port that is taken gave %q, and left\n%s", said, after)
		}

		r.Write("ngata.toml", string(before)+"alarm_mode = maybe\n")
		ngata.Signal(syscall.SIGHUP)
		ngata.Logs("not reloaded.*line.1.alarm_mode")
		r.Write("ngata.toml", string(before)+"[log]\nlevel = 'debug'\n")
		ngata.Signal(syscall.SIGHUP)
		ngata.Logs("applied.*log.level")
		ngata.Phone.TalksWith(alice)
	})
}
