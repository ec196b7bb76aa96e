package content

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A Caller is what may be shown of who is calling (ND1033 A.2.2; table D.1
// of ND1021 and of 1 TR 126).
type Caller struct {
	Presentation Presentation
	Number       string // as signalled, with any "+"; empty unless Presentation is Number
	Name         string // UTF-8 without control characters; empty if withheld

	Called      string // the number of this line that was called
	FirstCalled string // of a forwarded call, the number that the caller dialled,
	Redirecting string // the number that forwarded it here,
	Forwarding  byte   // and why, as EN 300 659-3 codes it; zero if unknown
}

// Presentation picks the row of ND1033 table A.2.1.
type Presentation uint8

// The presentations.
const (
	Number      Presentation = iota
	Withheld                 // by the caller
	Unavailable              // to the network
	NoDisplay                // the line does not subscribe to caller display
)

// CallerInFrom derives caller display from the From header (ND1033 A.2.2). An
// asserted identity is never shown: it may be the number behind the one that
// the caller presents.
func CallerInFrom(invite *message.Message) Caller {
	from := invite.From
	user, number := strings.ToLower(from.URI.User), TelephoneNumber(from.URI.User)
	switch {
	case user == "notavailable":
		return Caller{Presentation: NoDisplay}
	case user == "unavailable":
		return Caller{Presentation: Unavailable, Name: displayable(from.Name)}
	case user == "anonymous", from.URI.Host == "anonymous.invalid", asksPrivacy(invite, "user"):
		return Caller{Presentation: Withheld}
	case number != "":
		return Caller{Presentation: Number, Number: number, Name: displayable(from.Name)}
	case asksPrivacy(invite, "id", "header"):
		return Caller{Presentation: Withheld}
	}
	return Caller{Presentation: Unavailable, Name: displayable(from.Name)}
}

// asksPrivacy reads the Privacy header (RFC 3323 4.2).
func asksPrivacy(m *message.Message, kinds ...string) bool {
	values := message.Split(strings.ToLower(strings.Join(m.List("Privacy"), ";")), ';')
	return slices.ContainsFunc(values, func(v string) bool { return slices.Contains(kinds, v) })
}

// displayable reduces a name to printable characters and single spaces.
func displayable(name string) string {
	words := strings.FieldsFunc(body.EightBit([]byte(name)), func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	return strings.Join(words, " ")
}
