package console

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/sip"
)

// The checks of whether a call can reach a line that is registered.

// natMemory is how long most NATs keep a mapping that is not used (RFC 4787 4.3).
const natMemory = 2 * time.Minute

func checkNAT(e evidence) finding {
	if !e.Registered {
		return found(unknown, "The line is not registered.")
	}
	a, given := e.answerOf(e.Proxy), e.box.Config.SIP.PublicAddress
	seen := e.Public // as the registrar last said, which may know more than its proxy
	if a.Seen.IsValid() && a.Seen != a.Local {
		seen = a.Seen
	}
	public := cmp.Or(seen, a.Seen)
	switch {
	case !public.IsValid():
		return found(unknown, "The proxy has not said where it sees us.")
	case given.Address.IsValid() && given.Address != public.Addr():
		return found(warning, "sip.public_address is %v, but the provider sees us at %v, so calls and speech may go astray.", given.Address, public.Addr()).
			so(`Type "config set sip.public_address auto".`)
	case !seen.IsValid():
		return found(fine, "None: the provider sees our own address.")
	}

	behind := fmt.Sprintf("Behind a NAT: the provider sees us at %v.", seen)
	last, _ := e.lastCall()
	switch {
	case e.Public.IsValid() && seen != e.Public:
		return found(warning, "%s The line was at %v, so calls to it may be lost.", behind, e.Public).
			so(`Type "register". If it happens again, shorten sip.keepalive.`)
	case e.KeepAlive == 0:
		return found(warning, "%s No keep-alives are sent, so it will soon stop letting calls in.", behind).
			so(`Type "config set sip.keepalive auto".`)
	case e.KeepAlive > natMemory:
		return found(warning, "%s Keep-alives go only every %v, and most forget sooner.", behind, inSeconds(e.KeepAlive)).
			so(`Type "config set sip.keepalive auto".`)
	}
	behind += fmt.Sprintf(" Keep-alives go every %v.", inSeconds(e.KeepAlive))
	switch {
	case given.Auto || given.Address.IsValid():
		return found(fine, "%s Contact and SDP give the public address.", behind)
	case last.Media.Received > 0:
		return found(fine, "%s The provider makes up for our private address, as the last call showed.", behind)
	}
	return found(warning, "%s Contact and SDP give our private address, and no call has shown that the provider makes up for that.", behind).
		so(`Make a call each way. If one fails or is silent, type "config set sip.public_address auto".`)
}

func checkCallers(e evidence) finding {
	i := slices.IndexFunc(e.TurnedAway, e.wasACall)
	scan := slices.IndexFunc(e.TurnedAway, func(t sip.TurnedAway) bool { return t.Status == 0 })
	switch {
	case i >= 0:
		return e.blameTurnedAway(e.TurnedAway[i])
	case scan >= 0:
		t := e.TurnedAway[scan]
		return found(unknown, "SIP from %v was dropped %s. It named no line of ours, so it was probably a scan.", t.From, ago(t.At)).
			so("Only if that address is the provider's, add it to sip.trusted.")
	}
	return found(fine, "None has been turned away.")
}

// wasACall passes over scans, and refusals that a later call has outdated.
func (e evidence) wasACall(t sip.TurnedAway) bool {
	if t.Status == 0 || t.Status == 404 {
		return t.Ours || t.Status == 404
	}
	return !slices.ContainsFunc(e.Calls, func(c adapter.Call) bool { return c.Incoming && c.Began.After(t.At) })
}

func (e evidence) blameTurnedAway(t sip.TurnedAway) finding {
	call := fmt.Sprintf("A call by way of %v", t.From)
	switch t.Status {
	case 0:
		return found(warning, "%s was dropped %s, as that is not a proxy's address.", call, ago(t.At)).
			so("Ask the provider whether it is theirs. If so, add it or its network to sip.trusted.")
	case 404:
		return found(warning, "%s was refused %s, as it was for %q, which is no line's name (404).", call, ago(t.At), t.User).
			so("If that is this line, add it to line.%d.aliases.", e.Number)
	case 488, 606:
		return found(warning, "%s was refused %s, as it offered no sound that we can take (%d).", call, ago(t.At), t.Status).
			so(`"events" says why. Check media.encryption, and that the provider offers G.711.`)
	case 503:
		return found(warning, "%s was refused %s, for want of a route or a port for its sound (503).", call, ago(t.At)).
			so("Check that media.ports is wide enough, and that no other program uses them.")
	}
	return found(warning, "%s was refused %s, as it could not be understood (%d).", call, ago(t.At), t.Status).
		so(`Check profile. "messages 20" may still show it; send the provider a "report".`)
}

func ago(t time.Time) string { return inSeconds(time.Since(t)).String() + " ago" }
