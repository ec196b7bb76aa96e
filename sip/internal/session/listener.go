package session

import (
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A Listener hears what becomes of a line's calls, never from inside one of its
// own calls to this package. Package sip says what each means to the line.
type Listener interface {
	Incoming(*Call, Offer)
	Progress(*Call, Progress)
	Answered(*Call)
	Changed(*Call)
	ChangeFailed(c *Call, status int, lost bool)
	Redirected(*Call)
	Released(c *Call, holdAccess bool)
	Charged(*Call, content.Charge)
	Display(data []byte)
	Ended(c *Call, cause Cause, status int, info content.ErrorInfo)

	// Notified takes a NOTIFY within a call, and answers it before it returns.
	Notified(ua.Received)
}

// Progress is what the caller should hear.
type Progress struct{ Ringback, Stalled bool }

// An Offer is what an INVITE says to the line that it calls.
type Offer struct {
	Caller  content.Caller
	Alert   content.Alert
	UseHeld bool
	Display []byte
}

// A Cause is why a call ended.
type Cause uint8

// The causes, most of them rows of ND1033 table A.1.9.
const (
	Cleared            Cause = iota // the far end sent BYE
	Cancelled                       // the caller gave up before the answer
	Rejected                        // a final response refused our INVITE
	NoResponse                      // Timer B expired, or the far end stopped responding
	SessionExpired                  // RFC 4028
	DiallingIncomplete              // overlap timer Ta2, Ta3 or T-InterDigit expired
	NoMedia                         // no RTP port was free, or no codec was agreed
	Unreachable                     // the line is not registered, or has no route to a proxy
)

func (c Cause) String() string {
	return [...]string{
		"cleared", "cancelled", "rejected", "no response", "session expired",
		"dialling incomplete", "no media", "unreachable",
	}[c]
}
