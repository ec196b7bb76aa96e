package session

import (
	"strings"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
)

// Dialling is a way of sending digits (ND1033 A.1.4.1).
type Dialling uint8

// The ways of sending digits.
const (
	EnBloc        Dialling = iota // the whole number in one INVITE
	OverlapInvite                 // a new INVITE for each further digit
	OverlapInfo                   // further digits in INFO, on an early dialog
)

// A Target is whom to call (ND1033 4.1.1).
type Target struct {
	Digits    string // as dialled
	Event     string // such as "hotline", in place of digits or after them (ND1620 4.5.2.3.5)
	Emergency bool   // try every proxy, registered or not; under ND1021, with priority
	Continues *Call  // one that has ended, whose Call-ID and From are carried on (ND1021 E.2.6)

	// InterDigit is how long overlap dialling waits for a further digit; zero
	// for the standard's default.
	InterDigit time.Duration
}

// EventURI carries digits, an event, or both.
func EventURI(t Target, domain string) string {
	return "sip:" + strings.Trim(message.EscapeUser(t.Digits)+";"+message.EscapeUser(t.Event), ";") + "@" + domain
}

// TelephoneURI marks digits as a telephone number.
func TelephoneURI(t Target, domain string) string {
	if t.Event != "" {
		return EventURI(t, domain)
	}
	return EventURI(t, domain) + ";user=phone"
}

// ServiceCodeURI gives a service code the context that RFC 3966 asks of a local number.
func ServiceCodeURI(t Target, domain string) string {
	if t.Event != "" || !strings.ContainsAny(t.Digits, "*#") {
		return TelephoneURI(t, domain)
	}
	return "sip:" + message.EscapeUser(t.Digits) + ";phone-context=" + message.EscapeUser(domain) + "@" + domain + ";user=phone"
}
