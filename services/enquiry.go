package services

import "time"

// The enquiry call of three-way calling (A.2.4.2, A.2.4.3).

// enquiryToneTime is how long a failed enquiry's tone lasts. It is short
// because somebody is waiting on hold.
const enquiryToneTime = 5 * time.Second

// holdPatience is the longest that dial tone waits for a hold to be accepted.
const holdPatience = time.Second

func (m *Machine) beginEnquiry() {
	m.first = m.current
	m.holdCurrent(holdingFirst)
	m.line.collect.Mode, m.watch = BreakIsRecall, watch{open: true}
	m.startTimer(holdPatience)
}

// holdingFirst takes digits at once, "as if an off-hook event had been
// received" (A.1.8). Only the dial tone waits a little, in case of a refusal.
func (m *Machine) holdingFirst(e Event) {
	switch e.(type) {
	case Changed, Ended:
		m.whenHeld(func() { m.promptAfterRecall(enquiryDialling) })
	case Expired:
		m.stopWaitingForHold()
	case Digit:
		m.promptAfterRecall(enquiryDialling)
		m.enquiryDialling(e)
	default:
		m.otherwise(e)
	}
}

// stopWaitingForHold gives dial tone. T-FirstDigit still waits, since there is
// no way back to the party until the hold has its response.
func (m *Machine) stopWaitingForHold() {
	m.line.timer = 0
	m.play(m.toneAfterRecall())
}

// overtaken recasts the failure of a hold that the user has not waited for, so
// that it costs them neither the second call nor an emergency number. The first
// party is then kept in silence, or counts as having cleared.
func (m *Machine) overtaken(e Event) Event {
	f, failed := e.(ChangeFailed)
	calledOn := m.hasBoth() && (m.state == enquiryCalling || m.state == enquiry)
	switch {
	case !failed || !m.is(f.Leg, held) || m.legs[f.Leg].changes == 0 || !calledOn && m.watch.keys == "":
		return e
	case f.Lost:
		return Ended{Leg: f.Leg}
	}
	return Changed{f.Leg}
}

// enquiryDialling collects the second number (A.2.4.2.1). If the held party
// clears, the user may still make the call.
func (m *Machine) enquiryDialling(e Event) {
	switch e.(type) {
	case Digit, Expired:
		if e == (Expired{}) && m.digits == "" { // no digits count as too few here
			m.failEnquiry(unrecognisedNumber)
		} else if failure := m.collect(e, enquiryCalling); failure != noFailure {
			m.failEnquiry(failure)
		}
	case Recall:
		m.reconnect()
	default:
		m.otherwise(e)
	}
}

func (m *Machine) enquiryCalling(e Event) {
	switch e := e.(type) {
	case Answered:
		if m.hasBoth() {
			m.talk(enquiry)
		} else {
			m.talk(talking)
		}
	case Ended:
		if e.Leg == m.current {
			m.failEnquiry(m.soundFor(e))
		}
	case Recall:
		if m.mayInterrupt() {
			m.release(m.current)
			m.reconnect()
		}
	default:
		m.proceed(e)
	}
}

func (m *Machine) failEnquiry(s Sound) {
	m.announce(enquiryFailed, s)
	if s.endless() {
		m.startTimer(enquiryToneTime)
	}
}

// enquiryFailed says why there is no second call (A.2.4.2.1).
func (m *Machine) enquiryFailed(e Event) {
	switch e.(type) {
	case Announced, Expired:
		if m.hasNone() {
			m.clear()
		} else {
			m.announce(reconnecting, serviceReconnect)
		}
	case Recall:
		m.reconnect()
	default:
		m.otherwise(e)
	}
}

// enquiry has one party active and one held (A.2.4.3). It outlasts the held
// party, so that a user who tries to return to them is told (A.2.4.3.1).
func (m *Machine) enquiry(e Event) {
	switch e.(type) {
	case Recall:
		if m.holdCurrent(holdingForOrder); m.state == holdingForOrder {
			m.watch = watch{open: true}
			m.startTimer(holdPatience)
		}
	default:
		m.withCallOnHold(e)
	}
}

// holdingForOrder acts on no order until the hold is accepted.
func (m *Machine) holdingForOrder(e Event) {
	switch e.(type) {
	case Changed, Ended:
		m.whenHeld(func() { m.promptForOrder(awaitingOrder) })
	case Expired:
		m.stopWaitingForHold()
	default:
		m.otherwise(e)
	}
}

// promptForOrder listens for an emergency number too, since the dial tone is the
// same as for any call.
func (m *Machine) promptForOrder(s state) {
	m.promptAfterRecall(s)
	m.watch = watch{open: true}
}

// awaitingOrder has both parties on hold (A.2.4.3).
func (m *Machine) awaitingOrder(e Event) {
	switch e := e.(type) {
	case Digit:
		if e.Key == m.settings.Orders.Toggle {
			m.toggle()
		} else if !m.obey(e.Key) {
			m.announce(invalidOrder, invalidSwitchingOrder)
		}
	case Expired, Recall:
		m.announce(invalidOrder, invalidSwitchingOrder)
	case Ended:
		if m.hasNone() {
			m.clear()
		}
	default:
		m.otherwise(e)
	}
}

func (m *Machine) toggle() {
	if !m.has(m.current.other()) { // A.2.4.3.1
		m.announce(reconnecting, otherUserCleared)
		return
	}
	m.current = m.current.other()
	m.reconnect()
}

// obey carries out the orders that an enquiry and a conference share, and
// reports whether key was one.
func (m *Machine) obey(key byte) bool {
	switch orders := m.settings.Orders; key {
	case orders.Conference:
		m.confer()
	case orders.EndFirst:
		m.end(m.first)
	case orders.EndSecond:
		m.end(m.first.other())
	default:
		return false
	}
	return true
}

// end clears one party and returns to the other (A.2.4.3, A.2.4.4.1.1.1).
func (m *Machine) end(l Leg) {
	if !m.has(l) {
		m.announce(reconnecting, otherUserCleared)
		return
	}
	m.release(l)
	m.reconnect()
}

// invalidOrder returns to the last active party, unless recall asks for
// another try (A.2.4.3).
func (m *Machine) invalidOrder(e Event) {
	switch e.(type) {
	case Announced:
		m.reconnect()
	case Recall:
		m.whenHeld(func() { m.promptForOrder(awaitingOrder) })
	default:
		m.otherwise(e)
	}
}
