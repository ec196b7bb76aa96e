package content

import (
	"slices"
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

// SameNumber reports whether a user part is our number, in any of the ways that
// networks write one: +441632960001, 441632960001, 00441632960001, 01632960001
// or 1632960001. country is the code of a number that has none.
func SameNumber(user, ours, country string) bool {
	const longestCode, shortestNational = 3, 7
	user, ours = TelephoneNumber(user), TelephoneNumber(ours)
	if user == "" || len(ours) < shortestNational {
		return user != "" && user == ours
	}
	digits, codes := strings.TrimPrefix(ours, "+"), []int{1, 2, longestCode}
	switch {
	case strings.HasPrefix(ours, "00"):
		digits = ours[2:]
	case ours[0] == '0':
		digits = country + ours[1:]
	}
	if strings.HasPrefix(digits, country) {
		codes = []int{len(country)}
	}
	national := func(code int) bool {
		return user == "0"+digits[code:] || user == digits[code:] && len(user) >= shortestNational
	}
	return user == "+"+digits || user == digits || user == "00"+digits || slices.ContainsFunc(codes, national)
}

// CalledParty is whom a request is for, when its URI is a registered Contact
// (RFC 3455 4.2).
func CalledParty(m *message.Message) message.URI {
	if called := m.Addresses("P-Called-Party-ID"); len(called) > 0 {
		return called[0].URI
	}
	return m.To.URI
}
