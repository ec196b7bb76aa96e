package services

// looselyCoupled takes what most states treat alike, where the line runs its
// services itself.
func (m *Machine) looselyCoupled(e Event) {
	switch e := e.(type) {
	case Incoming:
		m.do(Refuse{}) // A.2.1.1
	case OnHook:
		m.hangUp()
	case ChangeFailed:
		m.changeFailed(e)
	}
}

func (m *Machine) idle(e Event) {
	switch e.(type) {
	case OffHook:
		m.seize()
	case Incoming:
		m.ring(m.alert(false))
	}
}

// seize starts an outgoing call.
func (m *Machine) seize() {
	m.yetToCall = true
	switch {
	case m.mayCallHotline() && m.ahead.keys == "": // A.2.6.1
		m.callHotline()
	case !m.registration.Registered: // table A.1.9
		m.enter(isolated)
		if !m.registration.Excluded {
			m.repeat(m.rules.isolation, announcementTimes)
		}
		m.line.collect.Mode = BreakIsOne
	default:
		m.prompt(dialling, BreakIsOne)
		if m.provision.Warmline {
			m.startTimer(warmlineTime)
		}
	}
}

// isolated still listens for digits, because an emergency call is worth
// trying even without a registration.
func (m *Machine) isolated(e Event) {
	switch e := e.(type) {
	case Registration:
		if e.Registered {
			m.seize()
		}
	case Digit:
		m.enter(dialling)
		m.dialling(e)
	case Announced:
		m.play(Silence)
		m.startTimer(m.settings.Timers.Parked)
	case Expired:
		m.howl()
	default:
		m.otherwise(e)
	}
}

// dialling collects the number (A.1.4.2).
func (m *Machine) dialling(e Event) {
	switch e.(type) {
	case Digit, Expired:
		if failure := m.collect(e, calling); failure != noFailure {
			m.inform(failure)
		}
	default:
		m.otherwise(e)
	}
}

// calling waits for the far end to answer.
func (m *Machine) calling(e Event) {
	switch e := e.(type) {
	case Answered:
		m.talk(talking)
		m.line.reverse.Reversed = m.settings.ReverseOnAnswer
	case Ended:
		m.inform(m.soundFor(e))
	default:
		m.proceed(e)
	}
}

// proceed takes the events that first and enquiry calls share until answer.
func (m *Machine) proceed(e Event) {
	switch e := e.(type) {
	case Digit:
		m.overlap(e)
	case Progress: // A.1.6
		m.talk(m.state)
		if e.Ringback {
			m.play(RingbackTone)
		}
		if e.Stalled {
			m.admitStall(e)
		}
	case Announced, Expired:
		m.admitStall(e)
	default:
		m.otherwise(e)
	}
}

func (m *Machine) ring(l Leg) {
	m.enter(ringing)
	m.current = l
	m.line.attract = Attract{Ring, l}
	m.startTimer(m.settings.Timers.Ringing)
}

func (m *Machine) ringing(e Event) {
	switch e.(type) {
	case OffHook:
		m.answer(m.current)
		m.talk(talking)
	case Ended:
		m.enter(idle)
	case Expired:
		m.reject(m.current, statusUnavailable)
		m.enter(idle)
	default:
		m.otherwise(e)
	}
}

// talking is the stable two-party call of A.1.8.
func (m *Machine) talking(e Event) {
	switch e.(type) {
	case Recall:
		switch {
		case !m.mayInterrupt():
		case m.provision.MCID: // A.2.7.2
			m.do(Trace{m.current})
		case m.provision.ThreeWay && !m.provision.Hotline: // A.2.4.2.1
			m.beginEnquiry()
		}
	case Incoming:
		m.offerWaitingCall()
	case Ended:
		m.clear()
	default:
		m.otherwise(e)
	}
}

// hangUp ends the calls that the user was in, and rings for one that is left
// waiting (A.2.1.3.1) or on hold (A.2.1.5, A.2.4.5).
func (m *Machine) hangUp() {
	m.line.reverse.Reversed = false
	for l := range Leg(Legs) {
		if m.is(l, active) || m.is(l, outgoing) {
			m.release(l)
		}
	}
	switch waitingCall := m.current.other(); {
	case m.is(waitingCall, offered):
		m.ring(waitingCall)
	case m.hasNone():
		m.enter(idle)
	default:
		m.reRing()
	}
}
