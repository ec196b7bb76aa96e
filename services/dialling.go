package services

import (
	"cmp"
	"slices"
	"strings"
)

// noFailure is what there is to tell the user of an attempt that goes on.
const noFailure = Silence

// prompt enters a state with dial tone, and T-FirstDigit running.
func (m *Machine) prompt(s state, mode Collection) {
	m.enter(s)
	m.play(m.dialTone())
	m.line.collect.Mode = mode
	m.startTimer(m.settings.Timers.FirstDigit)
}

// dialTone is table A.1.3.
func (m *Machine) dialTone() Sound {
	if m.provision.SpecialDialTone {
		return SpecialDialTone
	}
	return DialTone
}

func (m *Machine) promptAfterRecall(s state) {
	m.prompt(s, BreakIsRecall)
	m.play(m.toneAfterRecall())
}

func (m *Machine) toneAfterRecall() Sound { return cmp.Or(m.rules.recallTone, m.dialTone()) }

// collect takes a digit or a time-out by table A.1.4. When the number is
// ready it makes the call and enters next. It returns what to tell the user
// if the attempt has failed.
func (m *Machine) collect(e Event, next state) (failure Sound) {
	digit, dialled := e.(Digit)
	if dialled && wereRecalls(m.digits, m.line.collect.Mode == BreakIsOne, digit) {
		m.digits = ""
	}
	switch {
	case !dialled:
		return m.rules.conclude(m, true, next)
	case m.endsDialling(digit):
		return m.send(next, "")
	}

	m.play(Silence)
	m.take(digit)
	switch m.judge() {
	case impossible:
		return m.rules.conclude(m, false, next)
	case incomplete:
		m.startTimer(m.settings.Timers.InterDigit)
	case sufficient:
		m.startTimer(m.settings.Timers.ShortDigit)
	case complete:
		return m.sendSoFar(next)
	}
	return noFailure
}

// concludeByMap calls only what the digit map allows (table A.1.4).
func (m *Machine) concludeByMap(_ bool, next state) (failure Sound) {
	switch {
	case m.digits == "":
		return general
	case m.judge() < sufficient:
		return unrecognisedNumber
	}
	return m.sendSoFar(next)
}

func (m *Machine) take(d Digit) {
	m.digits += string(d.Key)
	m.collectLike(d)
}

// collectLike listens for more digits. How this one was dialled shows what kind
// of telephone this is, and so what a lone break will mean.
func (m *Machine) collectLike(d Digit) {
	m.line.collect.Mode = BreakIsRecall
	if d.Pulse {
		m.line.collect.Mode = BreakIsOne
	}
}

// endsDialling reports whether d is a hash outside a service code, which
// ends the number and is not part of it (A.1.4.2). A number may follow a
// code, as in *31#030123456.
func (m *Machine) endsDialling(d Digit) bool {
	rest := m.digits
	for rest != strings.TrimLeft(rest, "*#") { // a service code begins here
		var finished bool
		if _, rest, finished = strings.Cut(strings.TrimLeft(rest, "*#"), "#"); !finished {
			return false
		}
	}
	return d.Key == '#' && rest != ""
}

// judge applies the digit map, but lets no map refuse or cut short the start of
// an emergency number.
func (m *Machine) judge() verdict {
	v := m.settings.DigitMap.match(m.digits)
	begins := func(number string) bool { return strings.HasPrefix(number, m.digits) }
	switch {
	case m.isEmergency(m.digits):
		return complete
	case len(m.inFull(m.digits)) < m.tight.minDigits:
		return incomplete
	case !slices.ContainsFunc(m.settings.EmergencyNumbers, begins):
		return v
	case v >= sufficient: // a number, but it may yet become an emergency one
		return sufficient
	}
	return incomplete
}

func (m *Machine) inFull(number string) string {
	if m.settings.InFull == nil || m.isEmergency(number) {
		return number
	}
	return m.settings.InFull(number)
}

// send calls the number, and takes no more digits.
func (m *Machine) send(next state, service string) (failure Sound) {
	switch {
	case m.isEmergency(m.digits):
		m.callForHelp(m.digits)
	case !m.registration.Registered:
		return m.rules.isolation
	case m.provision.Hotline:
		return cannotBeConnected
	default:
		m.call(next, Dial{Digits: m.digits, Service: service})
	}
	return noFailure
}

// sendSoFar calls the number, which with overlap dialling may go on growing
// (A.1.4.3).
func (m *Machine) sendSoFar(next state) (failure Sound) {
	mode, open := m.line.collect.Mode, m.settings.Overlap && !m.isEmergency(m.digits)
	if failure = m.send(next, ""); failure == noFailure && open {
		m.line.collect.Mode = mode
	}
	return failure
}

// overlap passes on a digit dialled after the call was made.
func (m *Machine) overlap(d Digit) {
	if m.endsDialling(d) || len(m.digits) == maxDigits {
		m.line.collect.Mode = NoDigits
		return
	}
	sent := m.inFull(m.digits)
	if m.take(d); m.inFull(m.digits) == sent+string(d.Key) {
		m.do(SendDigit{m.current, d.Key})
		return
	}
	// Only now does it prove to be a local number, or not to be one.
	m.release(m.current)
	m.call(m.state, Dial{Digits: m.digits})
	m.collectLike(d)
}

// call starts an outgoing call on a spare leg. The user is joined to it at
// once: the network side opens each direction when A.1.6 allows.
func (m *Machine) call(next state, d Dial) {
	dialled := d.Digits
	d.Leg, d.Digits, d.Continues = m.spare(), m.inFull(dialled), m.tight.continues
	m.current, m.legs[d.Leg] = d.Leg, leg{phase: outgoing, emergency: d.Emergency}
	m.do(d)
	m.talk(next)
	m.digits, m.tight.service, m.yetToCall = dialled, d.Service, false
}
