package services

// What call waiting and three-way share: putting a party on hold, and every
// way back to them.

// holdCurrent acts on recall in a call that has, or had, another on hold.
func (m *Machine) holdCurrent(next state) {
	if m.mayInterrupt() {
		m.hold(m.current)
		m.enter(next)
	}
}

// whenHeld goes on once every hold has been accepted or its party has gone.
func (m *Machine) whenHeld(goOn func()) {
	switch {
	case m.hasNone():
		m.clear()
	case m.settled():
		goOn()
	}
}

// withCallOnHold takes what may happen while the user talks to one party and
// the other is on hold or has cleared from there.
func (m *Machine) withCallOnHold(e Event) {
	switch e := e.(type) {
	case Incoming:
		m.offerWaitingCall()
	case Ended:
		switch {
		case m.hasNone():
			m.clear()
		case e.Leg == m.current: // A.2.1.4.3, A.2.4.3.2
			m.announce(reconnecting, otherUserCleared)
		}
	default:
		m.otherwise(e)
	}
}

// announce enters a state that lasts for one announcement.
func (m *Machine) announce(s state, announcement Sound) {
	m.enter(s)
	m.play(announcement)
}

// reconnecting returns to the held party after an announcement, which recall
// cuts short (A.2.1.4.2, A.2.1.4.3, A.2.4.2.1, A.2.4.3.1, A.2.4.3.2).
func (m *Machine) reconnecting(e Event) {
	switch e.(type) {
	case Announced, Recall:
		m.reconnect()
	default:
		m.otherwise(e)
	}
}

// reconnect resumes the last active party, or else the one that is left.
func (m *Machine) reconnect() {
	switch {
	case m.hasBoth(): // A.2.4.3
		m.resume(m.current)
		m.talk(enquiry)
	case m.hasNone():
		m.clear()
	default:
		m.resume(m.remaining())
		m.talk(talking)
	}
}

func (m *Machine) reRing() {
	m.enter(reRinging)
	m.line.attract = Attract{Signal: ReRing}
	m.startTimer(m.settings.Timers.ReRing)
}

// reRinging calls back a user who hung up on a held party (A.2.1.5, A.2.4.5).
func (m *Machine) reRinging(e Event) {
	switch e.(type) {
	case OffHook:
		m.reconnect()
	case Ended:
		if m.hasNone() {
			m.enter(idle)
		}
	case Expired:
		m.releaseAll()
		m.enter(idle)
	default:
		m.otherwise(e)
	}
}

// changeFailed is A.2.4.6. With one dialog, a refused hold leaves the session
// as it was (RFC 3261 14.1); a refused resume would leave its party stranded.
func (m *Machine) changeFailed(e ChangeFailed) {
	switch {
	case e.Lost || m.hasBoth():
		m.abandonCalls()
	case m.legs[e.Leg].changes > 0: // it was a hold, and the resume is still to come
	case !m.is(e.Leg, held):
		m.abandonCalls()
	case m.offHook:
		m.legs[e.Leg].phase, m.current = active, e.Leg
		m.talk(talking)
		m.watchOnBriefly()
	}
}

// abandonCalls gives up every call after a failed re-INVITE.
func (m *Machine) abandonCalls() {
	m.releaseAll()
	if m.offHook {
		m.announce(holdFailed, holdFailure)
	} else {
		m.enter(idle)
	}
}

// holdFailed ignores recall. A call that still waits rings if the user hangs
// up in time (A.2.1.3.4).
func (m *Machine) holdFailed(e Event) {
	switch e.(type) {
	case Announced:
		m.clear()
	default:
		m.otherwise(e)
	}
}
