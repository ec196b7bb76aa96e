package services

// The three-way conference on the internal bridge (A.2.4.4.1).

func (m *Machine) confer() {
	if !m.hasBoth() { // A.2.4.3.1, A.2.4.4.1.1.1
		m.announce(reconnecting, otherUserCleared)
		return
	}
	m.resume(m.first)
	m.resume(m.first.other())
	m.talk(conference)
}

func (m *Machine) conference(e Event) {
	switch e := e.(type) {
	case Recall: // A.2.4.4.1.1
		if m.mayInterrupt() {
			m.hold(m.first)
			m.hold(m.first.other())
			m.enter(holdingConference)
			m.watch = watch{open: true}
		}
	case Ended: // A.2.4.4.1.2
		m.current = e.Leg.other()
		m.talk(talking)
	default:
		m.otherwise(e)
	}
}

// holdingConference gives dial tone once both parties are on hold.
func (m *Machine) holdingConference(e Event) {
	switch e.(type) {
	case Changed, Ended:
		m.whenHeld(func() { m.promptForOrder(awaitingConferenceOrder) })
	default:
		m.withConferenceOnHold(e)
	}
}

func (m *Machine) awaitingConferenceOrder(e Event) {
	switch e := e.(type) {
	case Digit:
		if !m.obey(e.Key) {
			m.announce(invalidConferenceOrder, invalidSwitchingOrder)
		}
	case Expired:
		m.announce(invalidConferenceOrder, invalidSwitchingOrder)
	case Recall:
		if m.hasBoth() {
			m.announce(invalidConferenceOrder, invalidSwitchingOrder)
		} else { // A.2.4.4.1.1.1
			m.announce(leavingConference, serviceReconnect)
		}
	case Ended:
		if m.hasNone() {
			m.clear()
		}
	default:
		m.withConferenceOnHold(e)
	}
}

// invalidConferenceOrder returns to the conference, or to the party that is
// left of it (A.2.4.4.1.1.1).
func (m *Machine) invalidConferenceOrder(e Event) {
	switch e.(type) {
	case Announced:
		if m.hasBoth() {
			m.confer()
		} else {
			m.reconnect()
		}
	case Recall:
		if m.hasBoth() {
			m.promptForOrder(awaitingConferenceOrder)
		} else {
			m.reconnect()
		}
	default:
		m.withConferenceOnHold(e)
	}
}

// leavingConference is like reconnecting, but A.2.4.4.1.1.1 has it ignore
// recall.
func (m *Machine) leavingConference(e Event) {
	switch e.(type) {
	case Announced:
		m.reconnect()
	default:
		m.otherwise(e)
	}
}

// withConferenceOnHold differs from other states in that hanging up ends a
// whole conference. Only a party left alone is rung for (A.2.4.4.1.1.1).
func (m *Machine) withConferenceOnHold(e Event) {
	if _, hungUp := e.(OnHook); hungUp && m.hasBoth() {
		m.releaseAll()
	}
	m.otherwise(e)
}
