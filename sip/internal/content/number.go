package content

import (
	"strings"

	"github.com/nga-t/ngata/sip/internal/message"
)

var visualSeparators = strings.NewReplacer("-", "", ".", "", "(", "", ")", "", " ", "")

// TelephoneNumber returns the number in a user part without its visual
// separators (RFC 3966 5.1.1), or "" if it is not one.
func TelephoneNumber(user string) string {
	number := visualSeparators.Replace(user)
	if digits := strings.TrimPrefix(number, "+"); digits == "" || strings.Trim(digits, "0123456789") != "" {
		return ""
	}
	return number
}

// CalledParty is whom a request is for, when its URI is a registered Contact
// (RFC 3455 4.2).
func CalledParty(m *message.Message) message.URI {
	if called := m.Addresses("P-Called-Party-ID"); len(called) > 0 {
		return called[0].URI
	}
	return m.To.URI
}
