package console

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/nga-t/ngata/sip"
)

// expiryNotice is short, since some certificates last less than a week.
const expiryNotice = 48 * time.Hour

func (e evidence) overTLS() bool { return e.box.Config.SIP.Transport == "tls" }

// answerOf is empty for a proxy that has been found only since the survey.
func (e evidence) answerOf(proxy netip.AddrPort) sip.ProxyAnswer {
	if i := slices.IndexFunc(e.survey.Proxies, func(a sip.ProxyAnswer) bool { return a.Address == proxy }); i >= 0 {
		return e.survey.Proxies[i]
	}
	return sip.ProxyAnswer{Address: proxy}
}

// proxyThat returns the first of the line's proxies whose answer passes a test.
func (e evidence) proxyThat(test func(sip.ProxyAnswer) bool) (sip.ProxyAnswer, bool) {
	for _, p := range e.Proxies {
		if a := e.answerOf(p.Address); test(a) {
			return a, true
		}
	}
	return sip.ProxyAnswer{}, false
}

func answers(a sip.ProxyAnswer) bool   { return a.Status != 0 }
func silent(a sip.ProxyAnswer) bool    { return a.Asked && a.Status == 0 && a.Untrusted == "" }
func trusted(a sip.ProxyAnswer) bool   { return !a.Expires.IsZero() }
func untrusted(a sip.ProxyAnswer) bool { return a.Untrusted != "" }

// whySilent is a clause, or is empty if nothing at all came back.
func whySilent(a sip.ProxyAnswer) string {
	switch {
	case errors.Is(a.Err, syscall.ECONNREFUSED):
		return ": its port is closed"
	case a.Err != nil:
		return fmt.Sprintf(": %v", a.Err)
	}
	return ""
}

func checkCertificate(e evidence) finding {
	const mend = `Check sip.domain, sip.ca_file and the clock. If those are right, report it to the provider.`
	bad, anyBad := e.proxyThat(untrusted)
	good, anyGood := e.proxyThat(trusted)
	due, anyDue := e.proxyThat(func(a sip.ProxyAnswer) bool { return trusted(a) && time.Until(a.Expires) < expiryNotice })
	date := func(t time.Time) string { return t.In(e.box.Config.TimeZone).Format("2 Jan 2006 15:04") }
	switch {
	case anyBad && !anyGood && !e.Registered:
		return found(fault, "The proxy %v is not trusted: %s.", bad.Address, bad.Untrusted).
			so(`Nothing is sent to it, not even an emergency call. %s Then type "register".`, mend)
	case anyBad:
		return found(warning, "No new connection can be made to %v: %s.", bad.Address, bad.Untrusted).so(mend)
	case anyDue:
		return found(warning, "That of %v expires on %s.", due.Address, date(due.Expires)).
			so("Check the clock, and then tell the provider: no call can go by that proxy afterwards.")
	case anyGood:
		return found(fine, "Trusted for %s until %s.", e.box.Config.SIP.Domain, date(good.Expires))
	case e.Registered && answers(e.answerOf(e.Proxy)):
		return found(fine, "It was trusted when the connection in use was made.")
	}
	return found(unknown, "No proxy has shown one.")
}

// failure is the most telling reason why a line is not registered: a proxy's
// refusal says more than another's silence.
func (e evidence) failure() sip.Failure {
	for _, p := range e.Proxies {
		if e.Failure.Status == 0 && e.Failure.Kind != sip.NotListed && p.Why.Status != 0 {
			return p.Why
		}
	}
	return e.Failure
}

func (e evidence) mendSilence() string {
	const usual = `Check sip.proxies and sip.transport, and that no firewall or wrong VLAN stops SIP. If those are right, report it to the provider. Then type "register".`
	if own := e.box.Config.SIP.Listen.Addr(); !own.IsUnspecified() {
		return fmt.Sprintf("Check that %v (sip.listen) is this box's address. %s", own, usual)
	}
	return usual
}

func checkProxy(e evidence) finding {
	f := e.failure()
	live, anyLive := e.proxyThat(answers)
	dead, anyDead := e.proxyThat(silent)
	switch {
	case e.Registered:
		return checkProxyInUse(e)
	case f.Status >= 500 && f.Status < 600 && anyLive:
		return found(fault, "The provider's proxy answers, but is out of service (%d)%s.", f.Status, saying(f.Explanation)).
			so("Nothing here is wrong. The adapter keeps trying; report it to the provider if it lasts.")
	case f.Status != 0 && f.Status/100 != 5 && !anyLive, f.Kind == sip.NotListed && !anyLive:
		return found(unknown, "It answered the last REGISTER, but does not answer now.")
	case anyLive && f.Status == 0 && silent(e.answerOf(e.Proxy)):
		return found(fault, "%v has not answered yet%s, though %v does.", e.Proxy, whySilent(e.answerOf(e.Proxy)), live.Address).
			so("The line moves on by itself within %v. If it stays so: %s", inSeconds(64*e.box.Config.SIP.T1), e.mendSilence())
	case anyLive && (f.Kind == sip.TimedOut || f.Kind == sip.BadCertificate):
		return found(fault, "%v answers now, but the last REGISTER failed: %v.", live.Address, f).
			so(`Type "register". If that fails too, turn off any SIP ALG in the router, or try another sip.transport.`)
	case anyLive:
		return found(fine, "It answers.")
	case !anyDead:
		return found(fault, "No proxy has been tried yet.").so(`Try again in a few seconds, or type "register".`)
	case f.Kind == sip.NoFailure:
		return found(fault, "%v has not answered yet%s.", dead.Address, whySilent(dead)).so("Try again in a few seconds. If it stays so: %s", e.mendSilence())
	}
	return found(fault, "No proxy answers (%s)%s.", e.proxyList(), whySilent(dead)).so("%s", e.mendSilence())
}

func checkProxyInUse(e evidence) finding {
	inUse := e.answerOf(e.Proxy)
	live, anyLive := e.proxyThat(answers)
	switch {
	case silent(inUse) && anyLive:
		return found(fault, "%v gives no answer now%s. Calls to the line may be lost until it has moved to %v.", e.Proxy, whySilent(inUse), live.Address).
			so(`Type "register" to move it sooner, and tell the provider. %s`, e.settleSilence())
	case silent(inUse):
		return found(fault, "%v gives no answer now%s, though the line is still registered with it.", e.Proxy, whySilent(inUse)).
			so("%s %s", e.mendSilence(), e.settleSilence())
	case !answers(inUse):
		return found(unknown, "%v could not be asked%s.", e.Proxy, whySilent(inUse))
	case inUse.Status == 503:
		return found(warning, "%v answers, but is out of service (503)%s.", e.Proxy, saying(inUse.Explanation)).
			so(`Try "call %d" with a number that you know. If that fails, report it to the provider.`, e.Number)
	case e.Failure.Kind != sip.NoFailure:
		return found(warning, "The last exchange with the proxy failed: %v.", e.Failure).
			so(`The adapter is trying again. "events" shows what happened.`)
	}
	return checkOtherProxies(e, inUse)
}

func (e evidence) settleSilence() string {
	return fmt.Sprintf(`A few providers never answer the question (OPTIONS): if "call %d" with a number that you know works, this is one.`, e.Number)
}

func checkOtherProxies(e evidence, inUse sip.ProxyAnswer) finding {
	// DNS may well give addresses of a family that the box does not have.
	unroutable := func(a sip.ProxyAnswer) bool {
		return !a.Asked && a.Err != nil && a.Address.Addr().Is4() == e.Proxy.Addr().Is4()
	}
	if len(e.Proxies) > 0 && e.Proxies[0].Address != e.Proxy {
		switch primary, a := e.Proxies[0], e.answerOf(e.Proxies[0].Address); {
		case answers(a):
			return found(warning, "Using %v, because the primary %v failed: %s. It answers now.", e.Proxy, a.Address, cmp.Or(failureText(primary.Why), "see events")).
				so(`The line returns to it unaided, or at once with "register".`)
		case a.Err == nil || a.Asked:
			return found(warning, "Using %v, because the primary %v failed: %s.", e.Proxy, a.Address, cmp.Or(failureText(primary.Why), "see events")).
				so(`The line returns to it unaided, or at once with "register". If it keeps failing, check sip.proxies and tell the provider.`)
		}
	}
	if spare, ok := e.proxyThat(func(a sip.ProxyAnswer) bool { return silent(a) || unroutable(a) }); ok {
		return found(warning, "%v answers, but the spare %v gives no answer%s.", e.Proxy, spare.Address, whySilent(spare)).
			so("Check sip.proxies. If that is right, ask the provider: some answer only the lines that are registered with them.")
	}
	return found(fine, "%v answers. It took %d ms.", e.Proxy, max(1, inUse.Delay.Milliseconds()))
}

func (e evidence) proxyList() string {
	addresses := make([]string, len(e.Proxies))
	for i, p := range e.Proxies {
		addresses[i] = p.Address.String()
	}
	return strings.Join(addresses, ", ")
}
