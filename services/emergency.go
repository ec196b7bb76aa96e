package services

import (
	"slices"
	"strings"
	"time"
)

// Emergency numbers are recognised here, apart from the states and the digit
// map. Whatever those make of the first digits, be it a call, a time-out or an
// announcement, the last one still makes the emergency call.

// A watch follows what is dialled for as long as it may become an emergency
// number. It opens when the handset is lifted or recall asks for digits, and
// closes when anyone answers.
type watch struct {
	open   bool
	keys   string // so far
	pulsed bool   // the last of them was
	cutOff bool   // the line has been without a registration meanwhile
}

const (
	// shortCode is the length of 999. A dial telephone's stray breaks may come
	// before such a number, but before 18000 one makes another: 118000.
	shortCode = 3
	// strayBreaks is as many as are remembered. More count as the same.
	strayBreaks = "111"
)

// hear takes a digit, and returns the emergency number that it completes, if
// any. Where the user may be starting anew, earlier keys are no obstacle.
func (w *watch) hear(d Digit, numbers []string, anew bool) (number string) {
	if wereRecalls(w.keys, w.pulsed, d) {
		w.keys = ""
	}
	keys := w.keys + string(d.Key)
	if d.Pulse && keys == strayBreaks+"1" {
		keys = strayBreaks
	}
	for start := range keys {
		if start == 0 && w.open || anew && (start < len(w.keys) || !d.RunsOn) {
			if number, possible := emergencyIn(keys[start:], d.Pulse, numbers); possible {
				w.open, w.keys, w.pulsed = true, keys[start:], d.Pulse
				return number
			}
		}
	}
	*w = watch{cutOff: w.cutOff}
	return ""
}

// emergencyIn returns the emergency number that keys are, or else whether they
// may yet become one.
func emergencyIn(keys string, pulsed bool, numbers []string) (number string, possible bool) {
	for _, number := range numbers {
		forms := []string{number}
		for i := 0; pulsed && len(number) == shortCode && i < len(strayBreaks); i++ {
			forms = append(forms, strayBreaks[i:]+number)
		}
		for _, form := range forms {
			if form == keys {
				return number, true
			}
			possible = possible || strings.HasPrefix(form, keys)
		}
	}
	return "", possible
}

// wereRecalls reports whether next shows that the lone breaks before it were no
// digits, since a telephone with a keypad does not pulse.
func wereRecalls(digits string, pulsed bool, next Digit) bool {
	return pulsed && !next.Pulse && strings.Trim(digits, "1") == ""
}

// mayCallForHelp reports whether the user is trying to make a call, or has
// failed to, and the line has a leg for it.
func (m *Machine) mayCallForHelp() bool {
	switch m.state {
	case isolated, dialling, calling, proceeding, holdingFirst, enquiryDialling, enquiryCalling,
		holdingForOrder, awaitingOrder, invalidOrder, holdingConference, awaitingConferenceOrder, invalidConferenceOrder,
		choosing, invalidChoice, flashing, releasing, accessHeld:
		return m.offHook && !m.inEmergency()
	case talking:
		return m.line.timer != 0 // see watchOnBriefly
	}
	return m.hasFailed()
}

// hasFailed reports whether the user is being told, or has been, that a call is over.
func (m *Machine) hasFailed() bool {
	switch m.state {
	case informing, parked, howling, abandoned, holdFailed, enquiryFailed:
		return true
	}
	_, muted := m.find(active)
	return !m.line.play.Sound.endless() && !m.hasBoth() && !muted
}

// mayStartAnew reports whether an emergency number counts wherever it begins.
// That is only for a line that is cut off: an alarm that goes on keying after
// its call has failed may well send 999 or 112.
func (m *Machine) mayStartAnew() bool { return m.watch.cutOff && m.hasFailed() }

// wantsDialTone reports whether recall comes from a user who is with nobody and
// has been asked for no digits. They may have meant to hang up and dial again.
func (m *Machine) wantsDialTone(e Event) bool {
	return e == Recall{} && m.line.collect.Mode == NoDigits && !m.hasAnswered() && !m.provision.Hotline
}

// watchOnBriefly keeps the watch open in a conversation that an order has begun,
// as the 1 of 112 does under 1 TR 126, or that a refused recall has gone back to.
// The next key must follow promptly, since later ones are meant for a menu.
func (m *Machine) watchOnBriefly() {
	if m.state == talking && m.watch.open {
		m.startTimer(m.settings.Timers.ShortDigit)
	}
}

// keepWatch follows the state at the end of a step.
func (m *Machine) keepWatch() {
	if m.state == talking && !m.watch.open {
		m.line.timer = 0
	}
	if m.mayCallForHelp() {
		m.watch.cutOff = m.watch.cutOff || !m.registration.Registered
	} else {
		m.watch = watch{}
	}
}

// callForHelp gives up every call that is not yet answered, and dials the whole
// number afresh. Of two parties on hold it keeps the one last spoken to.
func (m *Machine) callForHelp(number string) {
	m.tight.continues = m.tight.continues || m.standard == ND1021 && m.state == enquiryCalling
	for l := range Leg(Legs) {
		if m.is(l, outgoing) || m.is(l, offered) {
			m.release(l)
		}
	}
	if m.standard != ND1021 && m.hasBoth() {
		m.release(m.current.other())
	}
	if l, found := m.find(active); found && m.standard != ND1021 {
		m.hold(l)
	}
	if m.noteFirst(); m.is(m.remaining(), held) {
		m.first = m.remaining()
	}
	next := enquiryCalling
	if m.hasNone() {
		next = calling
	}
	m.call(next, Dial{Digits: number, Emergency: true})
}

// stallPause is the ringback between one admission and the next.
const stallPause = 12 * time.Second

// admitStall alternates ringback with the truth, so that a caller who has
// another telephone is not left believing that this one is ringing through.
func (m *Machine) admitStall(e Event) {
	switch {
	case !m.inEmergency():
	case e == Announced{}:
		m.play(RingbackTone)
		m.startTimer(stallPause)
	default:
		m.line.timer = 0
		m.play(cannotBeConnected)
	}
}

func (m *Machine) isEmergency(number string) bool {
	return slices.Contains(m.settings.EmergencyNumbers, number)
}

func (m *Machine) inEmergency() bool {
	return slices.ContainsFunc(m.legs[:], func(l leg) bool { return l.emergency })
}
