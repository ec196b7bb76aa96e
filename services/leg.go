package services

import "slices"

// A leg is what the machine knows of one call.
type leg struct {
	phase     phase
	changes   uint8 // holds and resumes not yet answered
	emergency bool
}

type phase uint8

const (
	free     phase = iota
	offered        // an incoming call, not yet answered
	outgoing       // our call, not yet answered
	active         // or asked to be
	held           // or asked to be
)

// note records what an event says, whatever the state, and reports whether
// it is one that could have happened.
func (m *Machine) note(e Event) bool {
	switch e := e.(type) {
	case Registration:
		m.registration = e
	case OffHook, OnHook:
		was := m.offHook
		if m.offHook = e == (OffHook{}); m.offHook == was {
			return false
		}
		m.watch, m.yetToCall = watch{open: m.offHook}, false
	case Recall:
		return m.offHook
	case Redirected:
		return m.is(e.Leg, active)
	case Digit:
		return m.condition().collect.Mode != NoDigits
	case Expired:
		return m.line.timer != 0
	case Announced:
		return !m.line.play.Sound.endless()
	case Progress:
		return m.is(e.Leg, outgoing)
	case Answered:
		if !m.is(e.Leg, outgoing) {
			return false
		}
		m.legs[e.Leg].phase = active
	case Changed:
		return m.noteChange(e.Leg, false)
	case ChangeFailed:
		return m.noteChange(e.Leg, e.Lost)
	case Ended:
		if !m.has(e.Leg) {
			return false
		}
		m.forget(e.Leg)
	}
	return true
}

func (m *Machine) noteChange(l Leg, lost bool) bool {
	if !m.has(l) || m.legs[l].changes == 0 {
		return false
	}
	m.legs[l].changes--
	if lost {
		m.forget(l)
	}
	return true
}

func (m *Machine) is(l Leg, p phase) bool { return l < Legs && m.legs[l].phase == p }
func (m *Machine) has(l Leg) bool         { return l < Legs && m.legs[l].phase != free }
func (m *Machine) hasBoth() bool          { return m.has(0) && m.has(1) }
func (m *Machine) hasNone() bool          { return m.legs == [Legs]leg{} }

func (m *Machine) hasAnswered() bool {
	return slices.ContainsFunc(m.legs[:], func(l leg) bool { return l.phase == active || l.phase == held })
}

// find returns the first leg in a phase.
func (m *Machine) find(p phase) (l Leg, found bool) {
	for l = range Leg(Legs) {
		if m.is(l, p) {
			return l, true
		}
	}
	return 0, false
}

// settled reports whether every hold and resume has been answered.
func (m *Machine) settled() bool { return m.legs[0].changes == 0 && m.legs[1].changes == 0 }

// mayInterrupt reports whether recall or a second call may take the user
// from the current call: never from an emergency call, and not while a
// re-INVITE is unanswered.
func (m *Machine) mayInterrupt() bool { return m.settled() && !m.legs[m.current].emergency }

// spare returns a leg that is free. The caller knows that there is one.
func (m *Machine) spare() Leg {
	l, _ := m.find(free)
	return l
}

// remaining returns the only call of a line that had two.
func (m *Machine) remaining() Leg { return m.spare().other() }

// alert takes an incoming call.
func (m *Machine) alert(waits bool) Leg {
	l := m.spare()
	m.legs[l].phase = offered
	m.do(Alert{l, waits})
	return l
}

func (m *Machine) answer(l Leg) {
	m.legs[l].phase, m.current, m.yetToCall = active, l, false
	m.do(Answer{l})
}

func (m *Machine) hold(l Leg) {
	m.legs[l].phase = held
	m.legs[l].changes++
	m.do(Hold{l})
}

func (m *Machine) resume(l Leg) {
	m.legs[l].phase, m.current = active, l
	m.legs[l].changes++
	m.do(Resume{l})
}

// forget frees a leg. Whatever the line was doing for that call has gone with
// it, so a new call on the same leg is joined and announced afresh.
func (m *Machine) forget(l Leg) {
	m.legs[l] = leg{}
	m.step.freed[l] = true
}

func (m *Machine) reject(l Leg, status int) {
	m.forget(l)
	m.do(Reject{l, status})
}

// release ends a call in whatever way suits its phase, if there is one.
func (m *Machine) release(l Leg) {
	switch m.legs[l].phase {
	case free:
	case offered:
		m.reject(l, statusBusy)
	default:
		m.forget(l)
		m.do(Release{l})
	}
}

func (m *Machine) releaseAll() {
	for l := range Leg(Legs) {
		m.release(l)
	}
}

// talk enters a state in which the user hears, and is heard by, the current
// call, or in a conference both.
func (m *Machine) talk(s state) {
	m.enter(s)
	for l := range Leg(Legs) {
		m.line.join.Legs[l] = m.has(l) && (l == m.current || s == conference)
	}
}
