package content

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/nga-t/ngata/sip/internal/message"
)

// Caller display where the network asserts identities: TS 183 043 table D.1,
// as ND1021 and 1 TR 126 each rewrite it.

// AssertedCaller is the replacement table D.1 of ND1021.
func AssertedCaller(invite *message.Message) Caller {
	asserted := invite.Addresses("P-Asserted-Identity")
	network := firstNumber(asserted, e164)
	c := presented(invite, cmp.Or(e164(invite.From.URI.User), network), e164)
	if c.Presentation == Withheld {
		return c
	}
	if network != "" && !strings.HasPrefix(network, "+44") {
		c.Name = "International"
	}
	if m := category.FindStringSubmatch(strings.Join(invite.List("P-Asserted-Identity"), ",")); m != nil {
		c.Name = categoryNames[strings.ToLower(m[1])]
	}
	return c
}

// category matches cpc wherever it stands: in the user part, the URI or the header.
var (
	category      = regexp.MustCompile(`(?i);\s*cpc\s*=\s*(payphone|operator)\s*(?:[;@>,]|$)`)
	categoryNames = map[string]string{"payphone": "Payphone", "operator": "Operator"}
)

// ForwardedCaller is table D.1 of 1 TR 126, which has no names.
func ForwardedCaller(invite *message.Message) Caller {
	from := invite.From.URI
	number := cmp.Or(TelephoneNumber(from.User), firstNumber(invite.Addresses("P-Asserted-Identity"), TelephoneNumber))
	c := presented(invite, number, TelephoneNumber)
	switch user := strings.ToLower(from.User); {
	case user == "unavailable" && c.Presentation != Withheld: // the network has no number to show
		c.Presentation, c.Number = Unavailable, ""
	case user == "anonymous", from.Host == "anonymous.invalid":
		c.Presentation, c.Number = Withheld, ""
	}
	if !asksPrivacy(invite, "history") {
		c.readHistory(invite.List("History-Info"))
	}
	return c
}

// presented fills in what the two tables have in common.
func presented(invite *message.Message, number string, read func(user string) string) Caller {
	c := Caller{Called: firstNumber(invite.Addresses("P-Called-Party-ID"), read)}
	switch {
	case asksPrivacy(invite, "id", "user", "header"):
		c.Presentation = Withheld
	case number == "":
		c.Presentation = Unavailable
	default:
		c.Number = number
	}
	return c
}

func firstNumber(addresses []message.Address, read func(user string) string) string {
	for _, a := range addresses {
		if number := read(a.URI.User); number != "" {
			return number
		}
	}
	return ""
}

// e164 is TelephoneNumber for international numbers only.
func e164(user string) string {
	if !strings.HasPrefix(user, "+") {
		return ""
	}
	return TelephoneNumber(user)
}

var (
	// diversionCause matches the URI parameter of RFC 4458.
	diversionCause = regexp.MustCompile(`(?i)^[^<]*<[^?>]*;cause=(\d{3})\b`)
	privateEntry   = regexp.MustCompile(`(?i)[?&]privacy=[^&>]*history`)

	// forwardingTypes maps the causes of TS 24.604 to the types of EN 300 659-3.
	forwardingTypes = map[string]byte{
		"486": 1, // busy
		"408": 2, // no reply
		"302": 3, // unconditional
		"487": 4, // deflected after alerting
		"480": 5, // deflected at once
		"503": 6, // mobile not reachable
	}
)

// readHistory finds the last diversion in History-Info. Its cause stands on
// the entry that the call went to, after that of the line that sent it there.
func (c *Caller) readHistory(entries []string) {
	for i, entry := range slices.Backward(entries) {
		if m := diversionCause.FindStringSubmatch(entry); m != nil {
			if i > 0 {
				c.FirstCalled, c.Redirecting = historyNumber(entries[0]), historyNumber(entries[i-1])
			}
			c.Forwarding = forwardingTypes[m[1]]
			return
		}
	}
}

func historyNumber(entry string) string {
	a, err := message.ParseAddress(entry)
	if err != nil || privateEntry.MatchString(entry) {
		return ""
	}
	return TelephoneNumber(a.URI.User)
}
