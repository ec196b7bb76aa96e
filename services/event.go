package services

// An Event is something that happened to the line.
type Event interface{ event() }

// A Leg is one of the calls that a line can have at once. The machine names
// it in [Dial] or [Alert]. The name is free again after [Release],
// [Reject], [Ended] or a [ChangeFailed] that lost the dialog.
type Leg uint8

// Legs is how many there are. Only ND1021 uses the third, for the dialog that
// reports recall.
const Legs = 3

// other is for the standards that have two.
func (l Leg) other() Leg { return 1 - l }

// What the user did.
type (
	// OffHook is the handset being lifted.
	OffHook struct{}
	// OnHook is the handset being replaced.
	OnHook struct{}
	// Recall is a timed break, which ND1033 calls flash-hook.
	Recall struct{}
	// Digit is a key dialled, by DTMF or by pulses. One that RunsOn came too
	// soon after the last to be the start of another number.
	Digit struct {
		Key    byte
		Pulse  bool
		RunsOn bool
	}
)

// What time did.
type (
	// Expired is the end of the last [StartTimer].
	Expired struct{}
	// Announced is the end of the announcement in the last [Play].
	Announced struct{}
)

// What the network did.
type (
	// Registration is the line gaining or losing its registration.
	// Excluded means that its group is registered without it (ND1021 5.3.2.3).
	Registration struct{ Registered, Excluded bool }
	// Incoming is a new call. The machine replies with [Alert] or [Refuse].
	// Only ND1021 reads the fields.
	Incoming struct {
		Purpose Purpose
		Silent  bool // RC07: no ringing current
		UseHeld bool // use-held-resource (F.5)
	}
	// Progress says that the number is complete and whether the user should
	// hear our own ringback rather than the network (A.1.6). Stalled means that
	// an emergency call is still being tried, but has long got through nowhere.
	Progress struct {
		Leg      Leg
		Ringback bool
		Stalled  bool
	}
	// Answered is the far end answering our call.
	Answered struct{ Leg Leg }
	// Changed is the success of a [Hold] or [Resume].
	Changed struct{ Leg Leg }
	// ChangeFailed is the failure of a [Hold] or [Resume]. Lost means that
	// the dialog went with it.
	ChangeFailed struct {
		Leg  Leg
		Lost bool
	}
	// Ended is a call being cleared or refused from outside.
	Ended struct {
		Leg   Leg
		Cause Cause

		// If Cause is Rejected: the final response, and what its Error-Info
		// gives (ND1021 F.3, F.4).
		Status       int
		MinDigits    int
		Announcement string
	}
	// Redirected is the network giving a call new media (ND1021 E.2.4.1).
	Redirected struct{ Leg Leg }
	// Released is the response to the BYE of a [Release]. HoldAccess is its
	// hold-resource indicator (ND1021 F.5).
	Released struct{ HoldAccess bool }
)

// A Purpose is what the network means by a call (ND1021 F.2).
type Purpose uint8

// The purposes.
const (
	Ordinary Purpose = iota
	Waiting
	Override // an operator's
)

// A Cause is why a call ended.
type Cause uint8

// The causes that tables A.1.8 and A.1.9 tell apart.
const (
	Cleared    Cause = iota // BYE, CANCEL or session expiry
	Rejected                // a final response to our INVITE
	NoResponse              // Timer B
	Incomplete              // overlap timer Ta2 or Ta3
	NoResource              // we could not make the call
)

func (OffHook) event()      {}
func (OnHook) event()       {}
func (Recall) event()       {}
func (Digit) event()        {}
func (Expired) event()      {}
func (Announced) event()    {}
func (Registration) event() {}
func (Incoming) event()     {}
func (Progress) event()     {}
func (Answered) event()     {}
func (Changed) event()      {}
func (ChangeFailed) event() {}
func (Ended) event()        {}
func (Redirected) event()   {}
func (Released) event()     {}
