package session

import (
	"strings"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// Rules are what a standard says of calls.
type Rules struct {
	BesideSDP []string // the bodies that we know in an INVITE or UPDATE
	InfoTypes []string // and in an INFO

	// Our calls.
	URI           func(t Target, domain string) string
	InviteHeaders func(*ua.Envelope, ua.Way, Target) []message.Header // nil for none
	Overlap       OverlapRules
	Redirects     int  // the most that are followed
	BothWaysEarly bool // early media that is authorised to us opens the forward path too
	MediaIn180    bool // a description in any 18x brings early media both ways, with ringback while none comes

	// Their calls.
	Caller          func(invite *message.Message) content.Caller
	Ringing, Queued Alerting
	AlwaysReliable  bool // provisional responses are, whenever the caller supports it
	UnusableOffer   int  // the status that refuses one

	TightlyCoupled bool // the network runs the services, so the line hears of Redirected and Released
}

// PreferredIdentity is what 1 TR 126 adds to an INVITE (5.3.1.5.2, C.2.5.1).
func PreferredIdentity(_ *ua.Envelope, w ua.Way, _ Target) []message.Header {
	return []message.Header{
		{Name: "P-Preferred-Identity", Value: w.Identity},
		{Name: "Accept", Value: body.SDP + ", multipart/mixed, " + content.AdviceType + `;sv="1.0"`},
	}
}

// AssertedIdentity is what ND1021 adds to an INVITE (5.3.2.4, E.2.1 flow 7).
func AssertedIdentity(e *ua.Envelope, _ ua.Way, t Target) []message.Header {
	category := "ordinary"
	if t.Emergency {
		category = "priority" // ND1620 5.1
	}
	from, _, _ := strings.Cut(e.From, ">")
	return []message.Header{
		{Name: "P-Asserted-Identity", Value: from + ";cpc=" + category + ">"},
		e.ChargingVector(),
		{Name: "Require", Value: "100rel"},
	}
}

// descriptionOf returns the SDP of an INVITE or UPDATE, which may have instead
// only a body that the rules know. It refuses any other.
func (s *Rules) descriptionOf(r ua.Received) (description []byte, ok bool) {
	if body.Optional(r.Message, s.BesideSDP...) != nil {
		return descriptionIn(r.Message), true
	}
	part, ok := r.Content(body.SDP)
	return part.Data, ok
}
