package sip

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/content"
)

// An Event is something that has happened on a [Line]. The types in this
// file are all that there are.
type Event interface{ event() }

// Registration reports each successful REGISTER, and the loss of a binding.
type Registration struct {
	Registered bool
	Excluded   bool      // not Registered, though its group is: P-Associated-URI leaves the line out (ND1021 5.3.2.3)
	Date       time.Time // the registrar's clock, if it gave it
}

// ProfileDiscarded reports that an initial registration has begun, so that
// the line's configured services apply again (ND1033 A.1.1.1).
type ProfileDiscarded struct{}

// Profile reports a ua-profile document (ND1033 A.1.1.1).
type Profile struct {
	DialTone    Setting // On for special dial tone
	MCID        Setting
	Hotline     Setting
	Hold        Setting
	Toggle      Setting
	ThreeParty  Setting
	CallWaiting Setting
}

// A Setting is what a [Profile] says of one element.
type Setting uint8

// An element that a profile leaves out is Unchanged.
const (
	Unchanged = Setting(content.Unchanged)
	On        = Setting(content.On)
	Off       = Setting(content.Off)
)

// Messages reports a message summary (ND1033 A.1.1.2).
type Messages struct {
	Waiting bool
	New     int // zero if the summary does not count them
}

// Display reports a message that the network has composed for the telephone's
// display, from its type to its checksum, unverified (ND1021 E.2.14, F.1).
type Display struct{ Data []byte }

// Incoming reports a new call whose offer is acceptable. It awaits
// [Call.Ring], [Call.Queue], [Call.Answer] or [Call.Reject].
type Incoming struct {
	Call   *Call
	Caller Caller
	Alert  Alert

	UseHeld bool   // it takes up an access that is being held (ND1021 F.5)
	Display []byte // as in a [Display], to be shown in place of Caller; nil if there is none
}

// Progress reports that the number of an outgoing call is complete, and what
// the caller should hear (ND1033 A.1.6). It comes again when that changes.
type Progress struct {
	Call     *Call
	Ringback bool // local ringback; otherwise the call's stream, which may be silent
	Stalled  bool // an emergency call has long got through nowhere, and is still being tried
}

// Answered reports that an outgoing call has been answered.
type Answered struct{ Call *Call }

// Changed reports that a [Call.Hold] or [Call.Resume] has taken effect.
type Changed struct{ Call *Call }

// ChangeFailed reports that a [Call.Hold] or [Call.Resume] has not.
type ChangeFailed struct {
	Call   *Call
	Status int  // zero if there was no response
	Lost   bool // 408, 481 or no response: the call is over, and no Ended follows
}

// HeartbeatRefused reports an error in answer to the check on the line's path,
// of a kind that does not fail the path. It is the alarm of ND1620 10.4, and
// comes once for a run of the same status.
type HeartbeatRefused struct {
	Proxy  netip.AddrPort
	Status int
}

// Redirected reports that the network has pointed a call's media anew, and
// that it flows both ways: by a re-INVITE without an offer, or by an offer that
// moves or resumes it (ND1021 E.2.4.1, E.2.6). Only ND1021 has it.
type Redirected struct{ Call *Call }

// Released reports that the BYE of a [Call.HangUp] has had its final response,
// or never will (ND1021 E.2.7.1). Only ND1021 has it, and there it follows the
// HangUp of every call that either side had answered.
type Released struct {
	Call       *Call
	HoldAccess bool // an INVITE is coming to take the line up again (F.5)
}

// Charge reports advice of charge on an answered call, in metering pulses
// (1 TR 126 C.2.5.2.2).
type Charge struct {
	Call   *Call
	Burst  int           // pulses now
	AddOn  bool          // there is only the burst, and the repetition in force carries on
	Repeat int           // pulses at the end of each period from now
	Every  time.Duration // that period; zero stops the repetition
}

// Ended reports that a call is over, and its stream closed.
type Ended struct {
	Call   *Call
	Cause  Cause
	Status int // the final response, when Cause is Rejected

	Explanation string // what that says in its sender's own words, quoted and escaped

	// From the Error-Info of that response.
	MinDigits    int    // the least that a number must have (ND1021 F.3); zero if not given
	Announcement string // such as "icban" (ND1021 F.4)
}

func (Registration) event()     {}
func (ProfileDiscarded) event() {}
func (Profile) event()          {}
func (Messages) event()         {}
func (Display) event()          {}
func (Incoming) event()         {}
func (Progress) event()         {}
func (Answered) event()         {}
func (Changed) event()          {}
func (ChangeFailed) event()     {}
func (Redirected) event()       {}
func (Released) event()         {}
func (Charge) event()           {}
func (Ended) event()            {}
func (HeartbeatRefused) event() {}
