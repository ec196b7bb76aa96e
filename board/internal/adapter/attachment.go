package adapter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

const (
	// callBackTime is how long a line that is out of service stays registered
	// after an emergency call, so that the emergency service can ring it.
	callBackTime = 30 * time.Minute

	noDomain = "invalid"   // RFC 2606; no line attaches with it
	noUser   = "anonymous" // RFC 3323 4.1.1.3
)

// An attachment is a line's place on the network. A line that is unfinished or
// disabled has none, except to finish its calls and to make an emergency one.
type attachment struct {
	line    *line
	current *sip.Line // nil while there is none
	user    string    // its own
	leaving int       // earlier ones that are still de-registering
	closed  func()    // set once the line is closing

	inService bool // as last reviewed
	emergency bool // one has been under way while out of service
	callBack  *loop.Timer
}

// agentConfig gives the agent a domain even where the file has none: the last,
// which calls may still be using, or else a proxy's name for an emergency call.
func (a *Adapter) agentConfig(c *config.Config) sip.Config {
	s := sipConfig(c, a.options.UserAgent)
	s.Domain = cmp.Or(s.Domain, a.lastDomain)
	if s.Domain == "" && len(c.SIP.Proxies) > 0 {
		s.Domain = config.SplitProxy(c.SIP.Proxies[0]).Host
	}
	s.Domain = cmp.Or(s.Domain, noDomain)
	return s
}

// serviceSettings leaves a box that knows no provider without emergency numbers.
// Its caller then hears at once that there is no service, and can find another
// telephone.
func (l *line) serviceSettings() services.Settings {
	s := serviceSettings(l.config, l.adapter.sounds.profile)
	if a := l.adapter; a.lastDomain == "" && len(a.config.SIP.Proxies) == 0 {
		s.EmergencyNumbers = nil
	}
	return s
}

// OutOfService says why a line is, or is empty.
func OutOfService(c config.Line) string {
	var reasons []string
	if c.Disabled {
		reasons = append(reasons, "is disabled")
	}
	if len(c.Lacks) > 0 {
		reasons = append(reasons, "lacks "+strings.Join(c.Lacks, ", "))
	}
	return strings.Join(reasons, " and ")
}

func (l *line) requireService() error {
	if why := OutOfService(l.config); why != "" {
		return fmt.Errorf("line %d %s", l.number, why)
	}
	return nil
}

// follow takes a change of settings.
func (n *attachment) follow(was config.Line) {
	l := n.line
	if why := OutOfService(l.config); why != "" && why != OutOfService(was) {
		l.log.Info("out of service", "because", "it "+why)
	}
	if l.config.InService() && n.current != nil {
		n.user = l.config.User
		n.current.Reconfigure(account(l.config))
	}
}

// review attaches or detaches the line, if that is due.
func (n *attachment) review() {
	l := n.line
	if was := n.inService; was != l.config.InService() {
		n.emergency = slices.ContainsFunc(l.calls[:], func(c *call) bool { return c != nil && c.emergency })
		if n.inService = !was; l.registered { // for its machine, the binding has come or gone
			l.stepRegistration()
		}
	}
	switch {
	case n.closed != nil:
	case n.inService:
		n.emergency = false
		n.callBack.Stop()
		if n.leaving == 0 { // or the old de-registration could overtake the new binding
			n.attach()
		}
	case n.current == nil, l.inCall(), l.test != nil && l.test.hears != nil:
	case l.registered && n.emergency:
		n.emergency = false
		n.callBack.Stop()
		n.callBack = l.adapter.loop.After(callBackTime, n.review)
	case !l.registered || !n.callBack.Running():
		n.detach()
		l.forgetNetwork()
	}
}

func (n *attachment) attach() {
	if l := n.line; n.current == nil {
		a := account(l.config)
		a.User, n.user = cmp.Or(a.User, noUser), a.User
		n.current = l.adapter.agent.AddLine(a, l.fromNetwork)
		n.provide()
	}
}

// provide tells the network side what it must know besides the account.
func (n *attachment) provide() {
	if l := n.line; n.current != nil {
		n.current.SetAliases(l.config.Aliases)
		n.current.SetMCID(l.provision().MCID)
	}
}

func (n *attachment) detach() {
	old, user := n.current, n.user
	n.current, n.emergency = nil, false
	n.callBack.Stop()
	n.leaving++
	old.Close(func() {
		for _, heir := range n.line.adapter.lines { // whose new binding may just have been taken away
			if heir.config.InService() && heir.config.User == user {
				heir.network.Restart()
			}
		}
		if n.leaving--; n.leaving == 0 && n.closed != nil {
			n.closed()
		}
		n.review()
	})
}

// forgetNetwork stands in for the events that a closed sip.Line no longer sends.
func (l *line) forgetNetwork() {
	l.ended = nil
	l.fromNetwork(sip.Registration{})
	l.fromNetwork(sip.ProfileDiscarded{})
	l.fromNetwork(sip.Released{})
	if l.messages.Waiting {
		l.fromNetwork(sip.Messages{})
	}
}

// takesCalls reports whether a new call may be offered to the telephone.
func (n *attachment) takesCalls() bool { return n.line.config.InService() || n.callBack.Running() }

// Dial tries with as much of an account as there is. The machine of a line that
// is out of service asks only for emergency calls.
func (n *attachment) Dial(t sip.Target) *sip.Call {
	n.emergency = n.emergency || t.Emergency && !n.line.config.InService()
	n.attach()
	return n.current.Dial(t)
}

func (n *attachment) Restart() {
	if n.current != nil {
		n.current.Restart()
	}
}

func (n *attachment) Status() (s sip.LineStatus) {
	if n.current != nil {
		s = n.current.Status()
	}
	return s
}

func (n *attachment) Close(done func()) {
	n.closed = done
	if n.current != nil {
		n.detach()
	} else if n.leaving == 0 {
		n.line.adapter.loop.Defer(done)
	}
}
