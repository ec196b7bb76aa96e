//go:build interop || bench

package interop

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"syscall"
)

// Setup is how an adapter differs from one with User on a simulated line and
// Primary as its proxy.
type Setup struct {
	// Command starts the binary, and may begin with an emulator. The default
	// is that of `make build`.
	Command []string
	// Proxies are in order of preference. An empty list, unlike a nil one,
	// leaves them to DNS.
	Proxies []string
	// Top, SIP and Line are added to the file's top, to [sip] and to [[line]].
	// Each may end with tables of its own.
	Top, SIP, Line string
}

// An Adapter is the real binary, with its console at the default socket.
type Adapter struct {
	*Process
	Config string // the file's path
	Phone  *Phone // plugged into line 1
}

// Adapter starts ngata, plugs a telephone in and returns, registered or not.
func (r *Rig) Adapter(s Setup) *Adapter {
	r.Helper()
	if s.Command == nil {
		s.Command = []string{Root("build/ngata")}
	}
	if s.Proxies == nil {
		s.Proxies = []string{Primary}
	}
	if len(s.Proxies) > 0 {
		s.SIP = fmt.Sprintf("proxies = [\"%s\"]\n%s", strings.Join(s.Proxies, `", "`), s.SIP)
	}
	a := &Adapter{Config: r.Write("ngata.toml", fmt.Sprintf(
		"%s\n[sip]\ndomain = %q\n%s\n[[line]]\nuser = %q\npassword = %q\ndriver = \"sim\"\ndevice = %q\n%s\n",
		s.Top, Domain, listenSetting+s.SIP, User.Identity(), Password, r.Path("line1"), s.Line))}
	a.Process = r.Start("ngata", s.Command[0], slices.Concat(s.Command[1:], []string{"run", "-config", a.Config})...)
	a.Phone = r.Phone(User, r.Path("line1"))
	return a
}

// The proxies have port 5060.
const listenSetting = "listen = \"0.0.0.0:5070\"\n"

// Ctl runs a console command, which must succeed, and returns its output.
func (a *Adapter) Ctl(words ...string) string {
	a.rig.Helper()
	return a.rig.Exec(Root("build/ngata"), append([]string{"ctl"}, words...)...)
}

// Status is what `ngata ctl status -json` promises of a line.
type Status struct {
	Registered bool
	Proxy      string
	Proxies    []struct {
		Quarantine float64 `json:"quarantine_seconds"`
	}
}

// Reports waits until line 1's status is as wanted, and returns it.
func (a *Adapter) Reports(what string, wanted func(Status) bool) Status {
	a.rig.Helper()
	a.rig.dial("unix", "/run/ngata.sock").Close()
	var status struct{ Lines []Status }
	a.rig.Until(func() error {
		status.Lines = nil
		a.rig.Check(json.Unmarshal([]byte(a.Ctl("status", "-json")), &status))
		if !wanted(status.Lines[0]) {
			return fmt.Errorf("the line should be %s, but is %+v", what, status.Lines[0])
		}
		return nil
	})
	return status.Lines[0]
}

// RegistersWith waits until line 1 is registered through a proxy.
func (a *Adapter) RegistersWith(proxy string) Status {
	a.rig.Helper()
	return a.Reports("registered with "+proxy, func(s Status) bool { return s.Registered && s.Proxy == proxy })
}

// Stop sends SIGTERM, upon which the adapter must exit 0.
func (a *Adapter) Stop() {
	a.rig.Helper()
	a.Signal(syscall.SIGTERM)
	a.Succeeds()
}
