package services

import "strings"

// Deutsche Telekom's 1 TR 126 annex A (its edition of ETSI TS 183 043). It
// shares ND1033's basic call, enquiry call and re-ringing. What differs is
// recall with a second party: it always asks for a switching order, and holds
// nobody until the order is known to be good (B.4.2.2.2).

var tr126 = rules{
	states: [stateCount]func(*Machine, Event){
		idle:     (*Machine).idle,
		ringing:  (*Machine).ringing,
		isolated: (*Machine).isolated,
		dialling: (*Machine).dialling,
		calling:  (*Machine).calling,
		talking:  (*Machine).talking,

		informing: (*Machine).informing,
		parked:    (*Machine).parked,
		howling:   (*Machine).howling,
		abandoned: (*Machine).otherwise,

		waiting:      recallAsksForOrder((*Machine).waiting), // C.9.1.3
		waitingAlone: recallAsksForOrder((*Machine).waitingAlone),
		accepting:    failureSparesOther((*Machine).accepting),
		callHeld:     withTwoCalls((*Machine).activeAndHeld), // C.17.2.3
		toggling:     failureSparesOther((*Machine).toggling),

		holdingFirst:    (*Machine).holdingFirst,
		enquiryDialling: recallAsksForOrder((*Machine).enquiryDialling), // C.16.1.3
		enquiryCalling:  (*Machine).enquiryCalling,
		enquiryFailed:   (*Machine).enquiryFailed,
		enquiry:         withTwoCalls((*Machine).activeAndHeld), // C.14.1.3
		conference:      withTwoCalls((*Machine).conference),    // C.14.2B.3

		choosing:      recallAsksForOrder((*Machine).choosing),
		invalidChoice: recallAsksForOrder((*Machine).invalidChoice),

		reconnecting: (*Machine).reconnecting,
		reRinging:    (*Machine).reRinging, // B.4.3
		holdFailed:   (*Machine).holdFailed,
	},
	otherwise:  (*Machine).looselyCoupled,
	conclude:   (*Machine).concludeAfterTa1,
	provision:  Profile.byElement,
	responses:  tableA18, // annex A has no table of its own
	isolation:  isolation,
	recallTone: SpecialDialTone, // C.1.2.2
	hotline:    "nodial",        // 5.3.1.5.2
}

// concludeAfterTa1 leaves off a hash that followed a whole service code and
// began no other: it was meant to end the dialling (F.1.1 note 2).
func (m *Machine) concludeAfterTa1(timedOut bool, next state) (failure Sound) {
	if strings.HasSuffix(m.digits, "##") {
		m.digits = strings.TrimSuffix(m.digits, "#")
	}
	return m.concludeByMap(timedOut, next)
}

// byElement lets each element withdraw only its own feature. MCID is asked for
// by a service code, so it has no claim on recall (C.11.6).
func (p Profile) byElement(defaults Provision) Provision {
	needsHold := defaults.ThreeWay || p.Toggle == Provisioned || p.ThreeParty == Provisioned
	return Provision{
		CallWaiting:     p.CallWaiting.or(defaults.CallWaiting),
		ThreeWay:        p.Hold.or(needsHold),
		noHold:          !p.Hold.or(true),
		noToggle:        !p.Toggle.or(true),
		noConference:    !p.ThreeParty.or(defaults.ThreeWay),
		Hotline:         p.Hotline.or(defaults.Hotline),
		SpecialDialTone: p.SpecialDialTone.or(defaults.SpecialDialTone),
	}
}

// recallAsksForOrder changes what recall does in a state, and nothing else.
func recallAsksForOrder(handle func(*Machine, Event)) func(*Machine, Event) {
	return func(m *Machine, e Event) {
		switch {
		case e != Recall{}:
			handle(m, e)
		case m.hasNone():
			m.clear()
		case m.provision.noHold && m.is(m.current.other(), offered): // C.9.1.3: it is taken by hanging up
		case m.mayInterrupt():
			if m.is(m.current, held) { // there is no active call to speak of
				m.current = m.current.other()
			}
			m.promptForOrder(choosing)
		}
	}
}

// failureSparesOther replaces ND1033's rule that a failed re-INVITE ends both
// calls. A refused hold leaves the session as it was (RFC 3261 14.1), and any
// other failure counts as that party clearing.
func failureSparesOther(handle func(*Machine, Event)) func(*Machine, Event) {
	return func(m *Machine, e Event) {
		switch f, failed := e.(ChangeFailed); {
		case !failed:
			handle(m, e)
		case m.is(f.Leg, held):
			m.legs[f.Leg].phase = active
			m.carryOn()
		default:
			m.release(f.Leg)
			handle(m, Ended{Leg: f.Leg})
		}
	}
}

func withTwoCalls(handle func(*Machine, Event)) func(*Machine, Event) {
	return recallAsksForOrder(failureSparesOther(handle))
}

// activeAndHeld ends with the held party, since what recall does depends only
// on the calls that there are (B.4.2.2.2).
func (m *Machine) activeAndHeld(e Event) {
	if _, ended := e.(Ended); ended && m.has(m.current) {
		m.talk(talking)
	} else {
		m.withCallOnHold(e)
	}
}

// choosing has muted the active call, if there is one. The other is waiting,
// held, in conference or gone.
func (m *Machine) choosing(e Event) {
	switch e := e.(type) {
	case Digit:
		if !m.choose(e.Key) {
			m.announce(invalidChoice, invalidSwitchingOrder)
		}
	case Expired:
		m.announce(invalidChoice, invalidSwitchingOrder)
	default:
		m.whileChoosing(e)
	}
}

func (m *Machine) invalidChoice(e Event) {
	switch e.(type) {
	case Announced:
		m.carryOn()
	default:
		m.whileChoosing(e)
	}
}

func (m *Machine) whileChoosing(e Event) {
	if m.hasNone() {
		m.clear()
	} else {
		m.otherwise(e)
	}
}

// choose carries out an order, and reports whether it is one that fits.
func (m *Machine) choose(key byte) bool {
	orders, other := m.settings.Orders, m.current.other()
	switch {
	case key != orders.EndHeld && key != orders.EndActive && key != orders.Toggle && key != orders.Conference:
		return false
	case !m.has(other): // the active call is not given up for nobody
		m.announce(invalidChoice, otherUserCleared)
	case key == orders.EndHeld && m.is(other, offered):
		m.reject(other, statusDeclined)
		m.carryOn()
	case key == orders.EndHeld:
		m.release(other)
		m.carryOn()
	case key == orders.EndActive, key == orders.Toggle && !m.has(m.current):
		m.release(m.current)
		m.takeOther()
	case key == orders.Toggle:
		return m.chooseToggle()
	default:
		return m.chooseConference()
	}
	return true
}

// takeOther connects the one call that is left.
func (m *Machine) takeOther() {
	if other := m.current.other(); m.is(other, offered) {
		m.answer(other)
	}
	m.carryOn()
}

func (m *Machine) chooseToggle() bool {
	switch other := m.current.other(); {
	case m.is(other, offered):
		m.holdCurrent(accepting)
	case m.is(other, active): // the conference is split again
		m.hold(other)
		m.talk(callHeld)
	case m.provision.noToggle:
		return false
	default:
		m.holdCurrent(toggling)
	}
	return true
}

func (m *Machine) chooseConference() bool {
	talkingTo, other := m.current, m.current.other()
	if m.provision.noConference || !m.has(talkingTo) || m.is(other, offered) {
		return false
	}
	if m.is(other, held) {
		m.resume(other)
	}
	m.current = talkingTo
	m.talk(conference)
	return true
}

// carryOn returns the user to whatever the calls now amount to.
func (m *Machine) carryOn() {
	switch other := m.current.other(); {
	case m.is(other, offered):
		m.indicateWaitingCall()
		if !m.has(m.current) {
			m.shift(waitingAlone)
		}
	case m.is(other, active) && m.has(m.current):
		m.talk(conference)
	case m.is(other, active):
		m.current = other
		m.talk(talking)
	case !m.has(m.current):
		m.reconnect()
	case m.has(other):
		m.talk(callHeld)
	default:
		m.talk(talking)
	}
}
