package services

import "strings"

// The basic call of ND1021 (E.2.1 to E.2.3, E.2.5, E.2.10 to E.2.12).

// tightCoupling is what ND1021's states remember. Entering a state clears it.
type tightCoupling struct {
	service   string // that the call being made reports
	continues bool   // the digits being collected follow a 484
	minDigits int    // which asked for this many (F.3)
	ahead     bool   // some have been dialled since the call was made, and not sent
	access    access
	silent    bool // the call being offered does not ring
}

func (m *Machine) tightIdle(e Event) {
	switch e := e.(type) {
	case OffHook:
		m.seize()
	case Incoming:
		m.present(m.alert(false), e.Silent)
	}
}

// present rings for a call. One that does not ring is holding the line for a
// party who has yet to clear, and may do so for longer (E.2.7.1, E.2.8.1).
func (m *Machine) present(l Leg, silent bool) {
	m.ring(l)
	if m.tight.silent = silent; silent {
		m.startTimer(accessHeldTime)
	}
}

func (m *Machine) tightRinging(e Event) {
	if e == (Expired{}) && m.tight.silent {
		m.reject(m.current, statusTimedOut)
		m.enter(idle)
		return
	}
	m.ringing(e)
}

// tightIsolated falls silent once the group has registered without the line,
// which is to hear no substitute for dial tone (5.3.2.3).
func (m *Machine) tightIsolated(e Event) {
	switch e := e.(type) {
	case Registration:
		if e.Registered || e.Excluded {
			m.seize()
		}
	case Digit:
		m.enter(dialling)
		m.tightDialling(e)
	default:
		m.isolated(e)
	}
}

// tightDialling does not tell such a line why its call has failed either.
func (m *Machine) tightDialling(e Event) {
	switch e.(type) {
	case Digit, Expired:
		switch failure := m.collect(e, calling); {
		case failure == noFailure:
			m.listenOn(e)
		case m.registration.Excluded:
			m.enter(abandoned)
		default:
			m.inform(failure)
		}
	default:
		m.otherwise(e)
	}
}

// concludeByNetwork lets the network decide what a time-out or an unknown
// number means (E.2.10).
func (m *Machine) concludeByNetwork(timedOut bool, next state) (failure Sound) {
	if timedOut {
		return m.send(next, timeoutService)
	}
	return m.sendSoFar(next)
}

// tightCalling serves calling, and proceeding once the network has responded.
// Annex G tells the two apart.
func (m *Machine) tightCalling(e Event) {
	switch e := e.(type) {
	case Progress:
		m.awaitAnswer(proceeding, e)
	case Digit:
		m.furtherDigit(e)
	case Expired: // E.2.5 flow 10
		m.giveUp(m.inform)
	case Ended:
		if m.state == proceeding {
			m.do(Break{}) // E.2.10.1 flow 9
		}
		if !m.extend(e, dialling, calling) {
			m.inform(m.soundFor(e))
		}
	default:
		m.calling(e)
	}
}

// listenOn goes on collecting if a digit has just made a call, since those that
// a 484 asks for may be dialled before it comes (table E.1.1).
func (m *Machine) listenOn(e Event) {
	d, dialled := e.(Digit)
	if !dialled || d.Key == '#' && !strings.HasSuffix(m.digits, "#") || m.legs[m.current] != (leg{phase: outgoing}) {
		return
	}
	m.collectLike(d)
}

// furtherDigit takes one dialled after the call was made. En bloc, it is used
// only if a 484 follows (E.2.5 flow 6).
func (m *Machine) furtherDigit(d Digit) {
	switch {
	case m.settings.Overlap && !m.provision.Hotline && !m.tight.ahead, m.endsDialling(d), len(m.digits) == maxDigits:
		m.overlap(d)
	default:
		m.take(d)
		m.tight.ahead = true
	}
}

// awaitAnswer starts the no-reply timer, which further progress leaves running.
func (m *Machine) awaitAnswer(s state, e Progress) {
	running := m.line.timer
	if m.state != s || m.inEmergency() {
		running = 0
	}
	m.shift(s)
	m.proceed(e)
	if m.line.timer = running; running == 0 && !m.inEmergency() {
		m.startTimer(m.settings.Timers.Ringing)
	}
}

// giveUp ends a call that nobody has answered, unless it is an emergency.
func (m *Machine) giveUp(tell func(Sound)) {
	if m.inEmergency() {
		m.admitStall(Expired{})
		return
	}
	m.release(m.current)
	tell(noReply)
}

// extend takes the end of a call whose number was too short, and reports
// whether this was one. It collects more digits (table E.1.1), or tells the
// network that none came (E.2.10.2).
func (m *Machine) extend(e Ended, collecting, next state) bool {
	switch {
	case m.digits == "" || m.tight.service != "" || m.provision.Hotline || len(m.digits) >= maxDigits:
		return false
	case e.Cause == Incomplete:
		m.tight.continues = true
		return m.send(next, timeoutService) == noFailure
	case e.Status == statusIncomplete && m.rules.announcements[e.Announcement] == Silence:
		m.collectMore(collecting, min(e.MinDigits, maxDigits))
		return true
	}
	return false
}

// collectMore follows a 484. If more digits have come already, the last of
// them is taken again, so that the number is judged as it now stands.
func (m *Machine) collectMore(s state, minDigits int) {
	digits, ahead, pulses := m.digits, m.tight.ahead, m.line.collect.Mode == BreakIsOne
	m.enter(s)
	m.digits, m.tight = digits, tightCoupling{continues: true, minDigits: minDigits}
	m.collectLike(Digit{Pulse: pulses})
	m.startTimer(m.settings.Timers.InterDigit)
	if last := len(digits) - 1; ahead {
		m.digits = digits[:last]
		m.rules.states[s](m, Digit{Key: digits[last], Pulse: pulses})
	}
}

// tightInforming follows an announcement with NU tone (5.3.3.3).
func (m *Machine) tightInforming(e Event) {
	if e == (Announced{}) {
		m.inform(UnobtainableTone)
		return
	}
	m.informing(e)
}
