package slic

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// A Display is a message for the telephone's screen or lamp, and the style in
// which to send it. It never changes, and may be sent any number of times.
type Display struct {
	message []byte
	style   Style
	lamp    bool
}

// A Style is a way to get the attention of a telephone that is on-hook.
// Off-hook there is only one. Where a port's [Limits] rule a style out, the
// message follows the alert tone alone, or goes between rings.
type Style uint8

const (
	// AfterReversal is BT's (SIN 227): line reversal, alert tone, the
	// message, then ringing.
	AfterReversal Style = iota
	// BetweenRings sends the message in the first long pause of the ringing
	// (ETSI EN 300 659-1). Where there is no pause, or no ringing, an alert
	// tone and the message come first.
	BetweenRings
)

// The data link message of ETSI EN 300 659-3 is a type, a length, parameters
// and a checksum. A parameter is a code, a length and a value.
const (
	typeCallSetUp      = 0x80
	typeMessageWaiting = 0x82

	codeTime          = 0x01
	codeCalling       = 0x02
	codeCalled        = 0x03
	codeNumberAbsence = 0x04
	codeName          = 0x07
	codeNameAbsence   = 0x08
	codeLamp          = 0x0B
	codeCallType      = 0x11
	codeFirstCalled   = 0x12
	codeMessageCount  = 0x13
	codeForwarding    = 0x15
	codeRedirecting   = 0x1A

	voiceCall       = 0x01
	lampOff, lampOn = 0x00, 0xFF
	timeLayout      = "01021504" // month, day, hour, minute

	maxText    = 20 // ND1033 table A.2.1 note 1; BT's limit for names too
	maxMessage = 2 + math.MaxUint8 + 1
)

// An Absence is the reason why a number or name is not shown.
type Absence byte

// The values are those sent (ND1033 table A.2.1).
const (
	Unavailable Absence = 0x4F
	Withheld    Absence = 0x50
)

// A Caller is what a telephone is told of a call. Empty fields are left out.
// Text is folded to IA5 and cut at 20 characters.
type Caller struct {
	Time        time.Time // shown as in its own location
	Number      string    // as the user would dial it
	Absence     Absence   // if set, Number is never sent
	Name        string
	NameAbsence Absence // if set, Name is never sent

	Called      string // the number of this line that was called
	FirstCalled string // of a forwarded call, the number that the caller dialled
	Redirecting string // and the number that forwarded it here
	Forwarding  byte   // and why: 1 busy, 2 no reply, 3 unconditional

	// MaxNumber, up to 40, is where numbers are cut if not at 20.
	MaxNumber int
}

// CallDisplay returns the call set-up message of a voice call (ND1033 A.2.2.2).
func CallDisplay(c Caller, style Style) *Display {
	digits := maxText
	if c.MaxNumber > 0 {
		digits = min(c.MaxNumber, 2*maxText)
	}
	p := parameters{}.with(codeCallType, voiceCall)
	if !c.Time.IsZero() {
		p = p.with(codeTime, c.Time.AppendFormat(nil, timeLayout)...)
	}
	if c.Absence != 0 {
		p = p.with(codeNumberAbsence, byte(c.Absence))
	} else {
		p = p.withText(codeCalling, c.Number, digits)
	}
	p = p.withText(codeCalled, c.Called, digits)
	if c.NameAbsence != 0 {
		p = p.with(codeNameAbsence, byte(c.NameAbsence))
	} else {
		p = p.withText(codeName, c.Name, maxText)
	}
	p = p.withText(codeFirstCalled, c.FirstCalled, digits)
	if c.Forwarding != 0 {
		p = p.with(codeForwarding, c.Forwarding)
	}
	p = p.withText(codeRedirecting, c.Redirecting, digits)
	return &Display{message: p.message(typeCallSetUp), style: style}
}

// LampDisplay returns the message that sets the message-waiting lamp. The count
// of messages goes with it when the lamp is on and the count is known.
func LampDisplay(on bool, count int, style Style) *Display {
	p := parameters{}.with(codeLamp, lampOff)
	if on {
		p = parameters{}.with(codeLamp, lampOn)
		if count > 0 {
			p = p.with(codeMessageCount, byte(min(count, math.MaxUint8)))
		}
	}
	return &Display{message: p.message(typeMessageWaiting), style: style, lamp: true}
}

// RawDisplay returns a message that the network composed, from its type to its
// checksum. Only the size is checked, since the network may use a coding of its
// own (NICC ND1021 F.1).
func RawDisplay(message []byte, style Style) (*Display, error) {
	if len(message) == 0 || len(message) > maxMessage {
		return nil, fmt.Errorf("a display message has 1 to %d bytes, not %d", maxMessage, len(message))
	}
	return &Display{message: slices.Clone(message), style: style}, nil
}

type parameters []byte

func (p parameters) with(code byte, value ...byte) parameters {
	if len(value) == 0 {
		return p
	}
	return append(append(p, code, byte(len(value))), value...)
}

func (p parameters) withText(code byte, text string, longest int) parameters {
	folded := foldToIA5(text)
	return p.with(code, folded[:min(len(folded), longest)]...)
}

// message frames the parameters. The checksum makes all bytes sum to zero.
func (p parameters) message(messageType byte) []byte {
	message := append([]byte{messageType, byte(len(p))}, p...)
	var sum byte
	for _, b := range message {
		sum += b
	}
	return append(message, -sum)
}
