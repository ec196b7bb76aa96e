package console

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// Where a warning begins.
const (
	clockTolerance = 2 * time.Minute
	firstYear      = 2026                   // a clock that is earlier has not been set
	lateShare      = 0.001                  // of frames
	fewLate        = 10                     // frames, as any start may have
	lossShare      = 0.01                   // of a call's packets
	slowRoundTrip  = 300 * time.Millisecond // BS 8521's limit for telecare
	shortestCall   = 2 * time.Second        // that says anything about the path
)

func checkLink(e evidence) finding {
	l := linkOf(e.LineStatus)
	switch {
	case !l.Up:
		where, address := "the WAN port", "an address"
		if own := e.box.Config.SIP.Listen.Addr(); !own.IsUnspecified() {
			address = own.String() + " (sip.listen)"
		}
		if name := e.box.Config.SIP.Interface; name != "" {
			where = name + " (sip.interface)"
		}
		return found(fault, "There is no link, address or route to the provider: %s.", e.Failure.Detail).
			so("Check the cable or fibre, and that %s is up and has %s and a gateway.", where, address)
	case !l.Address.IsValid():
		return found(fine, "No fault seen.")
	}
	return found(fine, "%v", l)
}

func checkDNS(e evidence) finding {
	s := e.box.Config.SIP
	names := slices.DeleteFunc(slices.Clone(s.Proxies), func(proxy string) bool {
		_, err := netip.ParseAddrPort(proxy)
		return err == nil
	})
	source, key := strings.Join(names, ", "), "sip.proxies"
	if len(s.Proxies) == 0 {
		source, key = s.Domain, "sip.domain"
	}
	switch {
	case source == "":
		return found(fine, "Not needed: the proxies are given as addresses.")
	case len(e.Proxies) > 0:
		return found(fine, "%s, from %s.", count(len(e.Proxies), "address record"), source)
	case e.Failure.Kind == sip.NoDNS:
		return found(fault, "DNS gave no proxy for %s: %s.", source, e.Failure.Detail).
			so("Check the spelling of %s, and that the DNS server (sip.dns) is the provider's. Or put the proxies' addresses in sip.proxies.", key)
	}
	return found(fault, "DNS has not yet answered for %s.", source).so("Try again in a few seconds.")
}

// failure is the most telling reason why a line is not registered: a proxy's
// refusal says more than another's silence.
func (e evidence) failure() sip.Failure {
	if e.Failure.Kind == sip.TimedOut {
		for _, p := range e.Proxies {
			if p.Why.Status != 0 || p.Why.Kind == sip.BadCertificate {
				return p.Why
			}
		}
	}
	return e.Failure
}

func checkProxy(e evidence) finding {
	silence := `Check sip.proxies, and that no firewall or wrong VLAN stops SIP. If those are right, report it to the provider. Then type "register".`
	if own := e.box.Config.SIP.Listen.Addr(); !own.IsUnspecified() {
		silence = fmt.Sprintf("Check that %v (sip.listen) is this box's address. %s", own, silence)
	}
	f := e.failure()
	switch {
	case e.Registered:
		return checkProxyInUse(e)
	case f.Kind == sip.BadCertificate:
		return found(fault, "The proxy is not trusted: %s.", f.Detail).
			so(`Nothing is sent to it, not even an emergency call. Check sip.domain, sip.ca_file and the clock. If those are right, report it to the provider. Then type "register".`)
	case f.Kind == sip.TimedOut:
		return found(fault, "No proxy answers (%s).", e.proxyList()).so("%s", silence)
	case f.Status >= 500 && f.Status < 600:
		return found(fault, "The provider's proxy answers, but is out of service (%d).", f.Status).
			so("Nothing here is wrong. The adapter keeps trying; report it to the provider if it lasts.")
	case f.Status == 0 && f.Kind != sip.NotListed:
		return found(fault, "%s has not answered yet.", cmp.Or(e.proxyInUse(), "The proxy")).so("Try again in a few seconds. If it stays so: %s", silence)
	}
	return found(fine, "It answers.")
}

func checkProxyInUse(e evidence) finding {
	switch {
	case e.Failure.Kind != sip.NoFailure:
		return found(warning, "The last exchange with the proxy failed: %v.", e.Failure).
			so(`The adapter is trying again. "events" shows what happened.`)
	case len(e.Proxies) > 0 && e.Proxies[0].Address != e.Proxy:
		return found(warning, "Using %v, because the primary %v failed: %s.", e.Proxy, e.Proxies[0].Address, cmp.Or(failureText(e.Proxies[0].Why), "see events")).
			so(`The line returns to it unaided, or at once with "register". If it keeps failing, check sip.proxies and tell the provider.`)
	}
	return found(fine, "%v answers.", e.Proxy)
}

func (e evidence) proxyInUse() string {
	if !e.Proxy.IsValid() {
		return ""
	}
	return e.Proxy.String()
}

func (e evidence) proxyList() string {
	addresses := make([]string, len(e.Proxies))
	for i, p := range e.Proxies {
		addresses[i] = p.Address.String()
	}
	return strings.Join(addresses, ", ")
}

func checkCredentials(e evidence) finding {
	identity, line := e.Config.User+"@"+e.box.Config.SIP.Domain, fmt.Sprint("line.", e.Number)
	switch f := e.failure(); {
	case e.Registered:
		return found(fine, "Registered as %s.", identity)
	case f.Kind == sip.BadCredentials:
		return found(fault, "The provider does not accept the password for %s (%s).", e.Config.AuthUser, cmp.Or(f.Detail, fmt.Sprint(f.Status))).
			so(`Type "config set %s.password", and check %[1]s.auth_user against the provider's letter.`, line)
	case f.Kind == sip.NotListed:
		return found(fault, "The group %s is registered, but the provider does not list %s in it.", e.Config.Group, identity).
			so(`Check %s.user against the P-Associated-URI that "messages" shows. If it is right, ask the provider to add the line. Then type "register".`, line)
	case f.Kind == sip.Forbidden:
		return found(fault, "The provider forbids %s to register (403).", identity).
			so(`Check %s.user and its password. If they are right, ask the provider whether the account is active. Then type "register".`, line)
	case f.Status == 404 || f.Status == 604:
		return found(fault, "The provider does not know %s (%d).", identity, f.Status).
			so("Check %s.user, with or without +44, and sip.domain.", line)
	default:
		return found(fault, "The provider would not register %s: %v.", identity, f).
			so(`"messages" shows its answer. Send the provider a "report".`)
	}
}

func checkClock(e evidence) finding {
	now, theirs := time.Now().In(e.box.Config.TimeZone), e.box.Registrar
	text := now.Format("2 Jan 2006 15:04 MST")
	const advice = "Calls are not affected, but the times in logs and caller display may be. Check the box's time server (NTP)."
	switch offset := now.Sub(theirs).Abs(); {
	case !theirs.IsZero() && offset > clockTolerance:
		return found(warning, "The clock is wrong: it says %s, and the provider's %s.", text, theirs.In(now.Location()).Format("2 Jan 2006 15:04")).so(advice)
	case !theirs.IsZero():
		return found(fine, "%s, like the provider's.", text)
	case now.Year() < firstYear:
		return found(warning, "The clock is not set: it says %s.", text).so(advice)
	}
	return found(fine, "%s.", text)
}

func checkSLIC(e evidence) finding {
	t, device := e.Totals, e.Driver+" on "+e.Device
	unusable, isSetting := errors.AsType[*config.Unusable](e.PortFailure)
	switch {
	case isSetting:
		return found(fault, "The telephone port cannot be opened: %v.", unusable.Err).
			so("Mend line.%d.%s, or give the box what it names. The port is tried again by itself.", e.Number, unusable.Key)
	case e.PortFailure != nil:
		return found(fault, "The telephone port has failed: %v.", e.PortFailure).
			so("Check line.%d.driver and line.%[1]d.device. If they are right, switch the box off and on; if it stays so, replace it.", e.Number)
	case !e.PortOpen:
		return found(fault, "%s is still starting.", device).so("Try again in a few seconds.")
	case e.stalled:
		return found(fault, "No sound passes through %s: its clock has stopped.", device).
			so("Switch the box off and on; if it stays so, replace it.")
	case t.PortFailures+t.PortFaults > 0:
		return found(warning, "%s works now, but has had %s.", device, count(int64(t.PortFailures+t.PortFaults), "fault")).
			so(`"events" shows what they were. Suspect the power supply or the wiring.`)
	case t.LateFrames > fewLate && float64(t.LateFrames) > lateShare*float64(t.Frames):
		return found(warning, "%d of %d frames of sound were late, which is heard as clicks.", t.LateFrames, t.Frames).
			so("Find what else is loading the box's processor.")
	case e.PortLimits != 0:
		return found(fine, "%s is running. It lacks %s.", device, strings.Join(e.PortLimits.Lacks(), ", "))
	}
	return found(fine, "%s is running.", device)
}

func checkLoop(e evidence) finding {
	const isolate = "Unplug the house wiring and try one telephone at the box's own socket, then add the rest back one by one."
	worst := func(v slic.Verdict) int {
		return slices.IndexFunc(e.tests, func(f slic.Finding) bool { return f.Verdict == v })
	}
	switch failed, doubtful := worst(slic.Failed), worst(slic.Doubtful); {
	case failed >= 0:
		return found(fault, "The %s test failed: %s", e.tests[failed].Check, e.tests[failed].Meaning).so(isolate)
	case e.LeftOff:
		return found(fault, "The line is off-hook and nobody is dialling, so callers get busy tone.").
			so("Replace every handset, and check alarms and extensions. If it stays so, the pair is shorted. " + isolate)
	case doubtful >= 0:
		return found(warning, "The %s test is doubtful: %s", e.tests[doubtful].Check, e.tests[doubtful].Meaning).
			so(`Check that a telephone is plugged in and on its rest, then type "ring %d".`, e.Number)
	case e.testErr != nil && !errors.Is(e.testErr, errors.ErrUnsupported):
		return found(warning, "The wiring could not be tested: %v.", e.testErr).so(`Type "test %d" when the line is free.`, e.Number)
	case e.OffHook:
		return found(fine, "Off-hook, %s.", e.State)
	case e.tests != nil:
		return found(fine, `On-hook, and the line tests pass. "test %d" also looks for a telephone.`, e.Number)
	}
	return found(fine, "On-hook.")
}

func checkLastCall(e evidence) finding {
	i := slices.IndexFunc(e.Calls, func(c adapter.Call) bool { return c.Duration >= shortestCall })
	if i < 0 {
		return found(fine, "None to judge by.")
	}
	switch m := e.Calls[i].Media; {
	case m.Received == 0 && m.Foreign > 0:
		return found(warning, "Its sound came from another address than the provider named, and was dropped.").
			so("Turn off any SIP ALG in the router. Otherwise send the provider a capture.")
	case m.Received == 0:
		return found(warning, "No sound came from the far end.").
			so("Check that no firewall or NAT stops UDP to ports %d-%d (media.ports).", e.box.Config.Media.Ports.First, e.box.Config.Media.Ports.Last)
	case m.Loss > lossShare:
		return found(warning, "It lost %.1f%% of its packets (MOS %.1f), which breaks up speech and alarms.", 100*m.Loss, m.MOS).
			so("Check the broadband for errors, and that voice has priority (media.dscp).")
	case m.RoundTrip > slowRoundTrip:
		return found(warning, "Its round trip was %d ms, too slow for telecare alarms.", m.RoundTrip.Milliseconds()).
			so("Check that voice has priority (media.dscp), or tell the provider.")
	default:
		return found(fine, "MOS %.1f.", m.MOS)
	}
}
