package access

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A grant is what an IMS registrar's 200 says besides the time.
type grant struct {
	serviceRoute []string      // RFC 3608
	associated   []message.URI // the identities now registered, the default first (RFC 3455 4.1)
}

func grantIn(res *message.Message, p ua.Path) grant {
	// A registrar echoes our own Path at the head of the route (ND1620 annex A).
	g := grant{serviceRoute: slices.DeleteFunc(res.List("Service-Route"), func(hop string) bool {
		a, err := message.ParseAddress(hop)
		return err == nil && ua.Names(a.URI, p.Local)
	})}
	for _, a := range res.Addresses("P-Associated-URI") {
		if a.URI.Supported() {
			g.associated = append(g.associated, a.URI)
		}
	}
	return g
}

// granted finds the life of our own binding among those that a 200 lists
// (RFC 3261 10.2.4). Where a proxy has rewritten our Contact beyond
// recognition, the shortest is the safe one.
func (r *registration) granted(res *message.Message, asked time.Duration) time.Duration {
	all := bindingsIn(res)
	ours := slices.DeleteFunc(slices.Clone(all), func(b listedBinding) bool { return b.URI.User != r.account.User })
	for _, end := range []netip.AddrPort{r.core.Seen(r.envelope.Path), r.core.Advertised(r.envelope.Path)} {
		if i := slices.IndexFunc(ours, func(b listedBinding) bool { return b.leadsTo(end) }); i >= 0 {
			return ours[i].life
		}
	}
	if life, ok := res.Seconds("Expires"); ok {
		return min(life, cmp.Or(shortest(ours), life))
	}
	return cmp.Or(shortest(ours), shortest(all), asked)
}

// A listedBinding is a Contact of a 200 that says how long it has.
type listedBinding struct {
	message.Address
	life time.Duration
}

func bindingsIn(res *message.Message) (bindings []listedBinding) {
	for _, contact := range res.Addresses("Contact") {
		if life, ok := message.ParseSeconds(contact.Params["expires"]); ok {
			bindings = append(bindings, listedBinding{contact, life})
		}
	}
	return bindings
}

// leadsTo reports whether a binding is to an address. For one behind a NAT, a
// registrar rewrites the Contact or notes the address in a parameter.
func (b listedBinding) leadsTo(end netip.AddrPort) bool {
	received, _ := message.ParseURI(b.Params["received"])
	return end.IsValid() && (ua.Names(b.URI, end) || ua.Names(received, end))
}

// shortest passes over bindings that have ended. It is zero if all have.
func shortest(bindings []listedBinding) (life time.Duration) {
	for _, b := range bindings {
		if b.life > 0 && (life == 0 || b.life < life) {
			life = b.life
		}
	}
	return life
}
