package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/sip"
)

// checkAccount is for a line that is out of service. A spare port beside one
// that works is no fault.
func checkAccount(e evidence) finding {
	v, why := fault, adapter.OutOfService(e.Config)
	if slices.ContainsFunc(e.box.Config.Lines, func(l config.Line) bool { return l.InService() }) {
		v = warning
	}
	f := found(v, "The line is out of service, as it %s.", why)
	if len(e.Config.Lacks) > 0 {
		return f.so(`The operator has yet to fill in the account. "config set" can do it by hand.`)
	}
	return f.so("To bring it back, set sip.enabled and line.%d.enabled to true.", e.Number)
}

func checkCredentials(e evidence) finding {
	identity, line := e.Config.User+"@"+e.box.Config.SIP.Domain, fmt.Sprint("line.", e.Number)
	switch f := e.failure(); {
	case e.Registered:
		return found(fine, "Registered as %s.", identity)
	case f.Kind == sip.BadCredentials:
		return found(fault, "The provider does not accept the password for %s (%s)%s.", e.Config.AuthUser, cmp.Or(f.Detail, fmt.Sprint(f.Status)), saying(f.Explanation)).
			so(`Type "config set %s.password", and check %[1]s.auth_user against the provider's letter.`, line)
	case f.Kind == sip.NotListed:
		return found(fault, "The group %s is registered, but the provider does not list %s in it.", e.Config.Group, identity).
			so(`Check %s.user against the P-Associated-URI that "messages 20" shows. If it is right, ask the provider to add the line. Then type "register".`, line)
	case f.Kind == sip.Forbidden:
		return found(fault, "The provider forbids %s to register (403)%s.", identity, saying(f.Explanation)).
			so(`If it gives a reason, go by that. Otherwise check %s.user, its password and sip.domain; if they are right, ask the provider whether the account is active. Then type "register".`, line)
	case f.Status == 404 || f.Status == 604:
		return found(fault, "The provider does not know %s (%d)%s.", identity, f.Status, saying(f.Explanation)).
			so("Check %s.user, with or without +44, and sip.domain.", line)
	case f.Status == 0:
		return found(fault, "%s is not registered yet.", identity).so(`Try again in a few seconds, or type "register".`)
	case f.Status == 494 || f.Status == 421:
		return found(fault, "The provider wants another kind of security: %v.", f).
			so("Check sip.transport, sip.mediasec and media.encryption against the provider's letter.")
	case f.Status == 423:
		return found(fault, "The provider wants a longer registration: %v.", f).so("Raise sip.expires.")
	default:
		return found(fault, "The provider would not register %s: %v.", identity, f).
			so(`Check profile and sip.domain. "messages 20" shows its answer; send the provider a "report".`)
	}
}
