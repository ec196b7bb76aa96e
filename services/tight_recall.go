package services

// Recall under ND1021 (E.2.4, E.2.6, C.14.3.1). The line holds nobody. It
// keeps each dialog that the network does, and connects the user to the one
// that the network last answered or gave new media.

func (m *Machine) tightTalking(e Event) {
	switch e := e.(type) {
	case Recall:
		m.flash()
	case Incoming:
		if e.Purpose == Waiting && m.count() == 1 && m.mayInterrupt() { // annex G
			m.alert(true)
			m.restore()
		} else {
			m.otherwise(e)
		}
	case Redirected:
		if m.mayInterrupt() {
			m.current = e.Leg
			m.talk(talking)
		}
	case Ended:
		m.restore()
	default:
		m.otherwise(e)
	}
}

// tightWaiting lasts while the call waits, even if the other party clears.
func (m *Machine) tightWaiting(e Event) {
	waitingCall, waits := m.find(offered)
	switch e.(type) {
	case Recall: // E.2.4.1
		m.flash()
	case Expired:
		m.release(waitingCall)
		m.restore()
	case Ended:
		if waits {
			m.rejoin()
		} else {
			m.restore()
		}
	default:
		m.otherwise(e)
	}
}

// restore returns the user to the calls that the line has.
func (m *Machine) restore() {
	if m.hasNone() {
		m.clear()
		return
	}
	m.enter(talking)
	m.rejoin()
	if waitingCall, waits := m.find(offered); waits {
		m.shift(waiting)
		m.line.attract = Attract{WaitingTone, waitingCall}
		m.startTimer(m.settings.Timers.CallWaiting)
	}
}

// rejoin connects the current call, or else the one before it, or any.
func (m *Machine) rejoin() {
	m.line.join = Join{}
	for _, l := range [...]Leg{m.current, m.first, 0, 1, 2} {
		if m.is(l, active) {
			m.current, m.line.join.Legs[l] = l, true
			return
		}
	}
}

// noteFirst remembers the call that the user is leaving, if still in one.
func (m *Machine) noteFirst() {
	if m.is(m.current, active) {
		m.first = m.current
	}
}

func (m *Machine) count() (calls int) {
	for l := range Leg(Legs) {
		if m.has(l) {
			calls++
		}
	}
	return calls
}

// flash reports recall. With no leg to spare it waits for the BYE that ends
// the last report (E.2.4.1 flow 18). A hotline reports it only to change calls.
func (m *Machine) flash() {
	_, waits := m.find(offered)
	if m.mayInterrupt() && m.count() < Legs && (!m.provision.Hotline || m.count() > 1 || waits) {
		m.noteFirst()
		m.tight.continues, m.watch = false, watch{open: true}
		m.call(flashing, Dial{Service: flashService})
		m.startTimer(flashTime)
	}
}

// flashing awaits the network's word on recall (E.2.6 flow 3).
func (m *Machine) flashing(e Event) {
	switch e := e.(type) {
	case Answered:
		m.accepted()
	case Progress: // a fixed destination is being called (E.2.6 flow 3)
		m.awaitAnswer(enquiryCalling, e)
	case Expired:
		m.release(m.current)
		m.restore()
		m.watchOnBriefly()
	case Redirected: // ahead of the 200
		m.first = e.Leg
	case Ended:
		_, waits := m.find(offered)
		switch {
		case e.Leg != m.current:
		case e.Status != statusIncomplete: // as if there had been no recall
			m.restore()
			m.watchOnBriefly()
		case m.count() > 1 || waits: // flow 33
			m.promptAfterFlash(awaitingOrder)
		default: // flow 11
			m.promptAfterFlash(enquiryDialling)
		}
	default:
		m.otherwise(e)
	}
}

func (m *Machine) promptAfterFlash(s state) {
	m.promptAfterRecall(s)
	m.tight.continues = true
}

// accepted follows a 200 to recall or to what was dialled after it. A call
// that is still waiting is the one that the user wants (E.2.4.1 flow 13),
// unless the user only let the time run out.
func (m *Machine) accepted() {
	if waitingCall, waits := m.find(offered); waits && m.tight.service != timeoutService {
		m.answer(waitingCall)
	}
	m.restore()
}

func (m *Machine) tightEnquiryDialling(e Event) {
	switch e.(type) {
	case Digit, Expired:
		if failure := m.collect(e, enquiryCalling); failure != noFailure {
			m.failEnquiry(failure)
		} else {
			m.listenOn(e)
		}
	default:
		m.afterFlash(e)
	}
}

// tightAwaitingOrder sends a single digit (E.2.6 flow 33).
func (m *Machine) tightAwaitingOrder(e Event) {
	switch e := e.(type) {
	case Digit:
		m.call(enquiryCalling, Dial{Digits: string(e.Key)})
		m.listenOn(e)
	case Expired:
		m.call(enquiryCalling, Dial{Service: timeoutService})
	default:
		m.afterFlash(e)
	}
}

func (m *Machine) tightEnquiryCalling(e Event) {
	switch e := e.(type) {
	case Progress:
		m.awaitAnswer(enquiryCalling, e)
	case Digit:
		m.furtherDigit(e)
	case Answered:
		m.accepted()
	case Redirected:
		m.first = e.Leg
	case Expired: // E.2.6 flow 18
		m.giveUp(m.failEnquiry)
	case Ended:
		if e.Leg == m.current && !m.extend(e, enquiryDialling, enquiryCalling) {
			m.failEnquiry(m.soundFor(e))
		}
	case Recall:
		if m.mayInterrupt() {
			m.release(m.current)
			m.restoreUnlessFlashed()
		}
	default:
		m.proceed(e)
	}
}

func (m *Machine) tightEnquiryFailed(e Event) {
	switch e.(type) {
	case Announced, Expired:
		m.restore()
	default:
		m.afterFlash(e)
	}
}

// afterFlash reports a further recall (E.2.6 flow 4).
func (m *Machine) afterFlash(e Event) {
	if e == (Recall{}) {
		m.restoreUnlessFlashed()
	} else {
		m.otherwise(e)
	}
}

func (m *Machine) restoreUnlessFlashed() {
	if m.flash(); m.state != flashing {
		m.restore()
	}
}
