package sip

import (
	"time"

	"github.com/nga-t/ngata/sip/internal/content"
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
	Number      = Presentation(content.Number)
	Withheld    = Presentation(content.Withheld)    // by the caller
	Unavailable = Presentation(content.Unavailable) // to the network
	NoDisplay   = Presentation(content.NoDisplay)   // the line does not subscribe to caller display
)

func callerOf(c content.Caller) Caller {
	return Caller{
		Presentation: Presentation(c.Presentation), Number: c.Number, Name: c.Name,
		Called: c.Called, FirstCalled: c.FirstCalled, Redirecting: c.Redirecting, Forwarding: c.Forwarding,
	}
}

// An Alert says how to announce a call (ND1033 table A.1.5). Unused codes
// have been replaced by the default.
type Alert struct {
	Purpose     AlertPurpose
	Ring        uint8         // 1 to 7
	WaitingTone uint8         // 1 or 2
	Interval    time.Duration // between call-waiting tones
}

// An AlertPurpose is the kind of call that Alert-Info says it is (ND1021 F.2).
type AlertPurpose uint8

// The purposes.
const (
	Ordinary = AlertPurpose(content.Ordinary) // RC, or no indicator
	Waiting  = AlertPurpose(content.Waiting)  // CWT
	Override = AlertPurpose(content.Override) // OOR: an operator breaks in
)

func alertOf(a content.Alert) Alert {
	return Alert{Purpose: AlertPurpose(a.Purpose), Ring: a.Ring, WaitingTone: a.WaitingTone, Interval: a.Interval}
}
