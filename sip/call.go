package sip

import (
	"time"

	"github.com/nga-t/ngata/sip/internal/session"
	"github.com/nga-t/ngata/sip/media"
)

// A Call is one leg between a line and the network. Each method does nothing
// in a state where it has no meaning.
type Call session.Call

func (c *Call) leg() *session.Call { return (*session.Call)(c) }

// Media returns the call's stream, which is the same for all its life. It is
// nil only if none could be opened.
func (c *Call) Media() *media.Stream { return c.leg().Media() }

// AddDigits sends further digits of an overlap-dialled number, until
// [Progress] shows that it is complete.
func (c *Call) AddDigits(digits string) { c.leg().AddDigits(digits) }

// Ring tells the caller that the line is being alerted (ND1033 A.1.2.1). Under
// ND1021 it opens the call's stream, for the ringing tone (E.2.2).
func (c *Call) Ring() { c.leg().Ring() }

// Queue is Ring for a call that waits behind another.
func (c *Call) Queue() { c.leg().Queue() }

// Answer accepts an incoming call.
func (c *Call) Answer() { c.leg().Answer() }

// Reject refuses an incoming call with a status from 400 to 699. No events follow.
func (c *Call) Reject(status int) { c.leg().Reject(status) }

// Hold puts the far end on hold. One [Changed] or [ChangeFailed] follows,
// unless the call ends.
func (c *Call) Hold() { c.leg().Hold() }

// Resume undoes Hold, and is answered in the same way.
func (c *Call) Resume() { c.leg().Resume() }

// Trace asks the network to record a malicious call (ND1033 A.2.7). No event
// follows, unless the dialog proves to be dead.
func (c *Call) Trace() { c.leg().Trace() }

// HangUp ends the call in whatever way its state requires. No events follow,
// but for [Released].
func (c *Call) HangUp() { c.leg().HangUp() }

// A Target is whom to call (ND1033 4.1.1).
type Target struct {
	Digits    string // as dialled
	Event     string // such as "hotline", in place of digits or after them (ND1620 4.5.2.3.5)
	Emergency bool   // keep trying every proxy, registered or not; under ND1021, with priority
	Continues *Call  // one that has ended, whose Call-ID and From are carried on (ND1021 E.2.6)

	// InterDigit is how long overlap dialling waits for a further digit; zero
	// for the standard's default.
	InterDigit time.Duration
}

// Dialling is a way of sending digits (ND1033 A.1.4.1).
type Dialling uint8

// The ways of sending digits.
const (
	EnBloc        = Dialling(session.EnBloc)        // the whole number in one INVITE
	OverlapInvite = Dialling(session.OverlapInvite) // a new INVITE for each further digit
	OverlapInfo   = Dialling(session.OverlapInfo)   // further digits in INFO, on an early dialog
)

// A Cause is why a call ended.
type Cause uint8

// The causes, most of them rows of ND1033 table A.1.9.
const (
	Cleared            = Cause(session.Cleared)            // the far end sent BYE
	Cancelled          = Cause(session.Cancelled)          // the caller gave up before the answer
	Rejected           = Cause(session.Rejected)           // a final response refused our INVITE
	NoResponse         = Cause(session.NoResponse)         // Timer B expired, or the far end stopped responding
	SessionExpired     = Cause(session.SessionExpired)     // RFC 4028
	DiallingIncomplete = Cause(session.DiallingIncomplete) // overlap timer Ta2, Ta3 or T-InterDigit expired
	NoMedia            = Cause(session.NoMedia)            // no RTP port was free, or no codec was agreed
	Unreachable        = Cause(session.Unreachable)        // the line is not registered, or has no route to a proxy
)

func (c Cause) String() string { return session.Cause(c).String() }
