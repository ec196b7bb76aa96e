package console

import (
	"cmp"
	"context"
	"errors"
	"net"
	"strings"
)

// The checks of the way to the provider.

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
		return found(unknown, "There is no proxy yet to find a route to.")
	}
	return found(fine, "%v", l)
}

func checkDNS(e evidence) finding {
	key := "sip.proxies"
	if len(e.box.Config.SIP.Proxies) == 0 {
		key = "sip.domain"
	}
	var (
		names, failures []string
		records         int
		misspelt        bool
	)
	for _, n := range e.survey.Names {
		names, records = append(names, n.Name), records+len(n.Addresses)
		if n.Err != nil {
			failure, missing := lookupFailure(n.Err)
			failures, misspelt = append(failures, failure), misspelt || missing
		}
	}
	source, why := strings.Join(names, ", "), strings.Join(failures, "; ")
	advice := "Check that the DNS server (sip.dns) is the provider's, and can be reached."
	if misspelt {
		advice = "Check the spelling of " + key + ", and that the DNS server (sip.dns) is the provider's."
	}
	switch {
	case names == nil:
		return found(fine, "Not needed: the proxies are given as addresses.")
	case failures == nil:
		return found(fine, "%s, from %s.", count(records, "address record"), source)
	case records == 0 && len(e.Proxies) == 0:
		return found(fault, "DNS gave no proxy for %s: %s.", source, why).so("%s Or put the proxies' addresses in sip.proxies.", advice)
	case records == 0:
		return found(warning, "%s. The line goes on with the addresses that it has.", why).so("%s", advice)
	}
	return found(warning, "%s. The line has only the other proxies.", why).so("%s", advice)
}

// lookupFailure names the name that failed, which may be an SRV record's target.
func lookupFailure(err error) (text string, missing bool) {
	dns, ok := errors.AsType[*net.DNSError](err)
	if !ok {
		return err.Error(), true
	}
	name, server := strings.TrimSuffix(dns.Name, "."), cmp.Or(dns.Server, "the server")
	switch {
	case dns.IsNotFound:
		return name + " is not in DNS (no such host)", true
	case dns.IsTimeout, errors.Is(err, context.Canceled):
		return name + " had no answer from " + server, false
	}
	return name + " could not be looked up (" + dns.Err + ")", false
}
