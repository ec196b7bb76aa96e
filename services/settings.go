package services

import "time"

// Settings are the configured facts of a line.
type Settings struct {
	Standard         Standard
	DigitMap         DigitMap
	EmergencyNumbers []string
	Overlap          bool // digits after the first match go to the network (A.1.4.3)
	ReverseOnAnswer  bool
	Timers           Timers
	Orders           Orders

	HotlineNumber string // called in place of the standard's name, unless empty
	// InFull, unless nil, gives a number as the network wants it, such as with
	// an area code. It is not asked about emergency numbers.
	InFull func(dialled string) string
}

// Timers are how long the line waits in each state.
type Timers struct {
	FirstDigit, InterDigit, ShortDigit time.Duration // table A.1.4
	Ringing                            time.Duration
	CallWaiting                        time.Duration // the ATA-CW timer (A.2.1.2.1)
	ReRing                             time.Duration // A.2.1.5, A.2.4.5
	Tone, Parked, Howler               time.Duration // the steps of clearing
}

// Orders is the local table of switching orders: the key, dialled after
// recall, for each feature of A.2.4.3.
type Orders struct {
	Toggle, Conference  byte
	EndFirst, EndSecond byte // ND1033 only
	EndHeld, EndActive  byte // 1 TR 126 only
}
