package console

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/sip"
)

// linesInFull is how many fit on one screen.
const linesInFull = 2

type statusReport struct {
	Version string       `json:"version"`
	Time    time.Time    `json:"time"`
	Uptime  seconds      `json:"uptime_seconds"`
	Lines   []lineStatus `json:"lines"`
	Removed []lineStatus `json:"removed_lines,omitempty"`

	inFull bool
}

type lineStatus struct {
	Line int    `json:"line"`
	User string `json:"user"`
	Link link   `json:"link"`

	Enabled bool     `json:"enabled"`
	Lacks   []string `json:"lacks"` // the keys that an operator has yet to supply

	Registered bool           `json:"registered"`
	Proxy      netip.AddrPort `json:"proxy"`
	Expires    seconds        `json:"expires_seconds"`
	Next       seconds        `json:"next_register_seconds"`
	Failure    string         `json:"failure"`
	Proxies    []proxyStatus  `json:"proxies"`

	Port           portStatus        `json:"port"`
	OffHook        bool              `json:"off_hook"`
	State          string            `json:"state"`
	Calls          int               `json:"calls"`
	Test           string            `json:"test"`
	Services       []adapter.Service `json:"services"`
	MessageWaiting bool              `json:"message_waiting"`
	NewMessages    int               `json:"new_messages"`

	outOfService string
}

type link struct {
	Up        bool       `json:"up"`
	Interface string     `json:"interface"`
	Address   netip.Addr `json:"address"`
	Gateway   netip.Addr `json:"gateway"`
}

type proxyStatus struct {
	Address    netip.AddrPort `json:"address"`
	Quarantine seconds        `json:"quarantine_seconds"`
	Reason     string         `json:"reason"`
}

type portStatus struct {
	Driver  string `json:"driver"`
	Device  string `json:"device"`
	Open    bool   `json:"open"`
	Failure string `json:"failure"`
	MovesTo string `json:"moves_to,omitempty"` // the configured device, until it is free

	Lacks []string `json:"lacks,omitempty"`
}

// snapshot returns the adapter's status, with only the line that a command
// names, if it names one.
func (c *Console) snapshot(r *shell.Request) (adapter.Status, error) {
	line, args := c.lineArgument(r)
	s, err := c.Adapter.Status()
	if line != 0 {
		s.Lines, s.Removed = slices.DeleteFunc(s.Lines, func(l adapter.LineStatus) bool { return l.Number != line }), nil
	}
	return s, cmp.Or(args.err, err)
}

func (c *Console) status(_ context.Context, r *shell.Request) error {
	s, err := c.snapshot(r)
	if err != nil {
		return err
	}
	return r.Show(c.statusOf(s))
}

func (c *Console) statusOf(s adapter.Status) statusReport {
	report := statusReport{
		Version: c.Version, Time: time.Now().In(s.Config.TimeZone).Truncate(time.Second), Uptime: inSeconds(s.Uptime),
		inFull: len(s.Lines) <= linesInFull,
	}
	for _, l := range s.Lines {
		report.Lines = append(report.Lines, lineStatusOf(l))
	}
	for _, l := range s.Removed {
		report.Removed = append(report.Removed, lineStatusOf(l))
	}
	return report
}

func lineStatusOf(l adapter.LineStatus) lineStatus {
	s := lineStatus{
		Line: l.Number, User: l.Config.User, Link: linkOf(l),
		Enabled: !l.Config.Disabled, Lacks: append([]string{}, l.Config.Lacks...), outOfService: adapter.OutOfService(l.Config),
		Registered: l.Registered, Proxy: l.Proxy, Expires: inSeconds(l.Expires), Next: inSeconds(l.Next),
		Failure: failureText(l.Failure), Proxies: []proxyStatus{},
		Port:    portStatus{Driver: l.Driver, Device: l.Device, Open: l.PortOpen, Lacks: l.PortLimits.Lacks()},
		OffHook: l.OffHook, State: l.State, Test: l.Test, Services: l.Services,
		MessageWaiting: l.Messages.Waiting, NewMessages: l.Messages.New,
	}
	if s.outOfService != "" {
		s.Failure = "the line " + s.outOfService
	}
	for _, p := range l.Proxies {
		s.Proxies = append(s.Proxies, proxyStatus{p.Address, inSeconds(p.Quarantine), failureText(p.Why)})
	}
	if l.Config.Device != l.Device {
		s.Port.MovesTo = l.Config.Device
	}
	if l.PortFailure != nil {
		s.Port.Failure = l.PortFailure.Error()
	}
	for _, call := range l.Calls {
		if !call.Ended {
			s.Calls++
		}
	}
	return s
}

// linkOf goes by the route, since a failure is remembered until the line has
// registered again.
func linkOf(l adapter.LineStatus) link {
	return link{l.Route.Address.IsValid() || l.Failure.Kind != sip.NoLink, l.Route.Interface, l.Route.Address, l.Route.Gateway}
}

func failureText(f sip.Failure) string {
	if f.Kind == sip.NoFailure {
		return ""
	}
	return f.String()
}

func (s statusReport) Print(w io.Writer) {
	fmt.Fprintf(w, "%s, running for %v\n", s.Time.Format("Mon 2 Jan 2006 15:04:05 MST"), s.Uptime)
	for _, l := range s.Removed {
		fmt.Fprint(w, shell.Wrap("", "The line of "+l.User+" has been removed, but is still in a call."))
	}
	if s.inFull {
		for _, l := range s.Lines {
			l.print(w)
		}
		return
	}
	const row = "%4v  %-16s  %-34s  %s\n"
	field(w, "Link", s.Lines[0].Link.String())
	fmt.Fprintf(w, row, "LINE", "USER", "REGISTERED WITH", "TELEPHONE")
	for _, l := range s.Lines {
		proxy, state := "NO: "+strings.SplitN(cmp.Or(l.Failure, "trying"), ":", 2)[0], l.State
		if l.Registered {
			proxy = l.Proxy.String()
		} else if !l.Enabled {
			proxy = "NO: disabled"
		} else if len(l.Lacks) > 0 {
			proxy = "NO: lacks " + strings.ReplaceAll(strings.Join(l.Lacks, " "), fmt.Sprintf("line.%d.", l.Line), "")
		}
		if !l.Port.Open {
			state = "PORT NOT OPEN"
		}
		fmt.Fprintf(w, row, l.Line, l.User, proxy, state)
	}
}

func (l lineStatus) print(w io.Writer) {
	fmt.Fprintf(w, "Line %d  %s\n", l.Line, cmp.Or(l.User, "(no account)"))
	field(w, "Link", l.Link.String())
	for i, p := range l.Proxies {
		state := "available"
		if p.Quarantine > 0 {
			state = strings.TrimSuffix(fmt.Sprintf("quarantined for %v more: %s", p.Quarantine, p.Reason), ": ")
		} else if p.Address == l.Proxy {
			state = "in use"
		}
		field(w, fmt.Sprint("Proxy ", i+1), fmt.Sprintf("%v, %s", p.Address, state))
	}
	field(w, "Registered", l.registration())
	field(w, "Port", l.Port.String())
	field(w, "Telephone", l.telephone())
	field(w, "Services", describeServices(l.Services))
	field(w, "Messages", l.messages())
}

func (l link) String() string {
	switch {
	case !l.Up:
		return "DOWN"
	case !l.Address.IsValid():
		return "not in use"
	case l.Gateway.IsValid():
		return fmt.Sprintf("%s, address %v, gateway %v", l.Interface, l.Address, l.Gateway)
	}
	return fmt.Sprintf("%s, address %v", l.Interface, l.Address)
}

func (p portStatus) String() string {
	state := "open"
	if p.Failure != "" {
		state = "FAILED: " + p.Failure
	} else if !p.Open {
		state = "starting"
	}
	if len(p.Lacks) > 0 {
		state += "; lacks " + strings.Join(p.Lacks, ", ")
	}
	if p.MovesTo != "" {
		state += "; moves to " + p.MovesTo + " once both are free"
	}
	return fmt.Sprintf("%s on %s, %s", p.Driver, p.Device, state)
}

func (l lineStatus) registration() string {
	text, next := "NO", "next try"
	switch {
	case l.outOfService != "" && l.Registered:
		return "only until its calls are over, as " + l.Failure
	case l.outOfService != "":
		return "NO: " + l.Failure
	case l.Registered:
		text, next = fmt.Sprintf("yes, for %v", l.Expires), "refresh"
	}
	if l.Next > 0 {
		text += fmt.Sprintf("; %s in %v", next, l.Next)
	} else {
		text += "; " + strings.TrimPrefix(next, "next ") + " under way"
	}
	if l.Failure != "" {
		text += "; last failure: " + l.Failure
	}
	return text
}

func (l lineStatus) telephone() string {
	text := "on-hook, "
	if l.OffHook {
		text = "off-hook, "
	}
	switch {
	case l.Test != "":
		return text + "under test: " + l.Test
	case l.Calls > 0:
		return text + l.State + ", " + count(l.Calls, "call")
	}
	return text + l.State
}

func (l lineStatus) messages() string {
	switch {
	case !l.MessageWaiting:
		return "none"
	case l.NewMessages > 0:
		return fmt.Sprint(l.NewMessages, " waiting")
	}
	return "waiting"
}

// describeServices groups them by who decided, and of the configuration's
// names only those that are on.
func describeServices(services []adapter.Service) string {
	var groups []string
	for _, source := range [][2]string{{"provider", "set by the provider"}, {"mcid", "because of mcid"}, {"configuration", "as configured"}} {
		var names []string
		for _, s := range services {
			if name := strings.ReplaceAll(s.Name, "_", " "); s.Source == source[0] && s.On {
				names = append(names, name)
			} else if s.Source == source[0] && s.Source != "configuration" {
				names = append(names, "no "+name)
			}
		}
		if names != nil {
			groups = append(groups, strings.Join(names, ", ")+" ("+source[1]+")")
		}
	}
	return cmp.Or(strings.Join(groups, "; "), "none (as configured)")
}

type versionReport struct {
	Version string `json:"version"`
}

func (v versionReport) Print(w io.Writer) { fmt.Fprintln(w, v.Version) }

func (c *Console) version(_ context.Context, r *shell.Request) error {
	return r.Show(versionReport{c.Version})
}
