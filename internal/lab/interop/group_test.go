//go:build interop

package interop

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nga-t/ngata/internal/lab/ear"
)

const (
	group      = "agw1.access"
	groupLines = 30 // ND1620 9.4.1
)

// member returns the subscriber on a line of the group.
func member(line int) Subscriber {
	if line == 1 {
		return User
	}
	return Subscriber{fmt.Sprintf("016329601%02d", line), "phone2"}
}

func groupKamailio(r *Rig) Proxy {
	r.Helper()
	var lines []string
	for line := 1; line <= groupLines; line++ {
		lines = append(lines, fmt.Sprintf("<sip:%s@%s>", member(line).Identity(), Domain))
	}
	r.Until(func() error { return free(Primary) })
	args := []string{
		"-DD", "-E", "-m", "32", "-Y", r.Path(fmt.Sprint("kamailio", len(r.processes))),
		"-l", "udp:" + Primary, "-l", "tcp:" + Primary, "-f", Root("internal/lab/interop/testdata/kamailio-group.cfg"),
	}
	for name, value := range map[string]string{
		"DOMAIN": Domain, "PASSWORD": Password, "GROUP": group, "ALICE": Alice.Identity(),
		"LINES": "P-Associated-URI: " + strings.Join(lines, ", ") + "\r\n",
	} {
		args = append(args, "-A", fmt.Sprintf("%s=%q", name, value))
	}
	p := r.Start("proxy", "kamailio", args...)
	p.Logs("ready")
	return Proxy{p}
}

func groupSetup(r *Rig) Setup {
	s := Setup{Top: `profile = "nd1021"`, Line: fmt.Sprintf("group = %q\n", group)}
	for line := 2; line <= groupLines; line++ {
		s.Line += fmt.Sprintf("[[line]]\ngroup = %q\nuser = %q\npassword = %q\ndriver = \"sim\"\ndevice = %q\n",
			group, member(line).Identity(), Password, r.Path(fmt.Sprint("line", line)))
	}
	return s
}

func everyLineRegisters(r *Rig, a *Adapter) {
	r.Helper()
	a.RegistersWith(Primary)
	var status struct{ Lines []Status }
	r.Check(json.Unmarshal([]byte(a.Ctl("status", "-json")), &status))
	if n := len(slices.DeleteFunc(status.Lines, func(s Status) bool { return !s.Registered })); n != groupLines {
		r.Fatalf("%d lines are registered, not %d", n, groupLines)
	}
}

func TestAGroupOfThirtyLinesOverTCP(t *testing.T) {
	Run(t, func(r *Rig) {
		proxy := groupKamailio(r)
		alice := r.Baresip(Alice, Primary, "PCMA", 10*ms)
		ngata := r.Adapter(groupSetup(r))
		first, last := ngata.Phone, r.Phone(member(groupLines), r.Path(fmt.Sprint("line", groupLines)))
		proxy.Logs(`> REGISTER \S+ from ` + group + ` by tcp`)
		everyLineRegisters(r, ngata)

		first.Call(last.Number)
		last.Rings()
		first.Hears(ear.Ringback) // which the called line plays into the bearer
		last.Lift()
		first.ListensTo(last.Subscriber)
		last.ListensTo(first.Subscriber)
		first.Replace()
		last.Replace()
		proxy.Logs(`> BYE \S+ from \S+ by tcp`)

		alice.Dial(last.Subscriber)
		last.Rings()
		last.Lift()
		last.TalksWith(alice)
		last.Replace()
		alice.Cleared()
		proxy.Logs(`> heartbeat`)

		r.Patience *= 3 // a refused connection is tried again within 40 s
		proxy.Kill()
		proxy = groupKamailio(r)
		proxy.Logs(`> bound ` + group)
		everyLineRegisters(r, ngata)
		last.Call(first.Number)
		first.Rings()

		ngata.Stop()
		proxy.Logs(`> unbound ` + group)
	})
}
