package session

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// redirect tries the next contact of a 3xx, if there is one (RFC 3261
// 8.1.3.4). It has a new Call-ID (ND1033 A.2.5.1) and the same outbound proxy.
func (o *outgoing) redirect(a *attempt, res *message.Message) bool {
	if res.Status/100 == 3 && res.Status != 305 && res.Status != 380 {
		o.contacts = append(contactsOf(res), o.contacts...)
	}
	if len(o.contacts) == 0 || o.redirects == o.call.rules.Redirects || res.Status == 0 || res.Status >= 600 {
		return false
	}
	o.redirects++
	o.endOverlap()
	o.partial = false
	o.abandon(func(*attempt) bool { return true })
	o.pursuit.redirected(a)

	l, next := o.call.line, o.contacts[0]
	o.contacts = o.contacts[1:]
	e := l.user.NewEnvelope(a.way.Path, a.way.Routes, next.Text, a.exchange.To)
	e.Abroad = !l.isHome(next)
	o.invite(a.way, e)
	return true
}

// isHome reports whether a URI is a number, a host of the home domain or a proxy.
func (l *Line) isHome(u message.URI) bool {
	host, home := "."+strings.TrimSuffix(u.Host, "."), "."+strings.ToLower(strings.Trim(l.core.Domain, "[]."))
	address, _ := netip.ParseAddr(u.Host)
	proxy := func(w ua.Way) bool { return w.Proxy.Addr() == address }
	return u.Scheme == "tel" || strings.HasSuffix(host, home) || slices.ContainsFunc(l.access.Ways(), proxy)
}

// contactsOf returns the contacts that we can call, best first.
func contactsOf(res *message.Message) []message.URI {
	contacts := res.Addresses("Contact")
	quality := func(a message.Address) float64 {
		q, _ := strconv.ParseFloat(cmp.Or(a.Params["q"], "1"), 64)
		return q
	}
	slices.SortStableFunc(contacts, func(a, b message.Address) int { return cmp.Compare(quality(b), quality(a)) })
	var uris []message.URI
	for _, contact := range contacts {
		if res.MayName(contact.URI) && len(uris) < limit.Redirects {
			uris = append(uris, contact.URI)
		}
	}
	return uris
}
