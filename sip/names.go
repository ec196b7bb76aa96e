package sip

import (
	"github.com/nga-t/ngata/sip/internal/access"
	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/session"
)

// These types are defined, with their fields and methods, by the package that
// has the use of them.
type (
	// A Call is one leg between a line and the network. Each method does
	// nothing in a state where it has no meaning.
	Call = session.Call
	// A Target is whom to call (ND1033 4.1.1).
	Target = session.Target
	// Dialling is a way of sending digits (ND1033 A.1.4.1).
	Dialling = session.Dialling
	// A Cause is why a call ended.
	Cause = session.Cause

	// A Caller is what may be shown of who is calling (ND1033 A.2.2).
	Caller = content.Caller
	// Presentation picks the row of ND1033 table A.2.1.
	Presentation = content.Presentation
	// An Alert says how to announce a call (ND1033 table A.1.5).
	Alert = content.Alert
	// An AlertPurpose is the kind of call that Alert-Info says it is (ND1021 F.2).
	AlertPurpose = content.AlertPurpose
	// A Setting is what a [Profile] says of one element.
	Setting = content.Setting

	// LineStatus is the state of a line's registration.
	LineStatus = access.LineStatus
	// ProxyStatus is the state of one outbound proxy, as one line sees it.
	ProxyStatus = access.ProxyStatus
	// A Failure is why a line could not register. The zero value is none.
	Failure = access.Failure
	// A FailureKind is a class of [Failure] with a mend of its own.
	FailureKind = access.FailureKind
)

// The values of [Dialling].
const (
	EnBloc        = session.EnBloc
	OverlapInvite = session.OverlapInvite
	OverlapInfo   = session.OverlapInfo
)

// The values of [Cause].
const (
	Cleared            = session.Cleared
	Cancelled          = session.Cancelled
	Rejected           = session.Rejected
	NoResponse         = session.NoResponse
	SessionExpired     = session.SessionExpired
	DiallingIncomplete = session.DiallingIncomplete
	NoMedia            = session.NoMedia
	Unreachable        = session.Unreachable
)

// The values of [Presentation].
const (
	Number      = content.Number
	Withheld    = content.Withheld
	Unavailable = content.Unavailable
	NoDisplay   = content.NoDisplay
)

// The values of [AlertPurpose].
const (
	Ordinary = content.Ordinary
	Waiting  = content.Waiting
	Override = content.Override
)

// The values of [Setting].
const (
	Unchanged = content.Unchanged
	On        = content.On
	Off       = content.Off
)

// The values of [FailureKind].
const (
	NoFailure      = access.NoFailure
	NoLink         = access.NoLink
	NoDNS          = access.NoDNS
	TimedOut       = access.TimedOut
	BadCredentials = access.BadCredentials
	Forbidden      = access.Forbidden
	Refused        = access.Refused
	NotListed      = access.NotListed
	BadCertificate = access.BadCertificate
)
