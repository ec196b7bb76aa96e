package services

// A user may dial before the dial tone that the network is keeping back. Those
// digits wait for it, as losing only the first would make another number.

// dialledAhead is the digits that wait.
type dialledAhead struct {
	keys   string
	pulsed bool // the last of them was
}

// roomAhead is how many digits the state keeps.
func (m *Machine) roomAhead() int {
	switch {
	case !m.offHook:
	case m.state == holdingForOrder, m.state == holdingConference:
		return len("18000") // an order, or an emergency number
	case m.state == flashing, m.state == releasing, m.state == accessHeld:
		return maxDigits
	}
	return 0
}

func (m *Machine) keepAhead(d Digit) {
	if wereRecalls(m.ahead.keys, m.ahead.pulsed, d) {
		m.ahead.keys = ""
	}
	if len(m.ahead.keys) < m.roomAhead() {
		m.ahead = dialledAhead{m.ahead.keys + string(d.Key), d.Pulse}
	}
}

// catchUp takes the digits once the wait is over. If that has put the user in a
// call, only an emergency number is still of use. That waits for no hold, but only
// for ND1021's network, whose line it is for a few seconds.
func (m *Machine) catchUp() {
	ahead := m.ahead
	urgent := m.standard != ND1021 && m.isEmergency(ahead.keys)
	if ahead.keys == "" || m.roomAhead() > 0 && !urgent {
		return
	}
	m.ahead = dialledAhead{}
	switch {
	case m.isEmergency(ahead.keys) && m.offHook && !m.has(m.spare()):
		m.callForHelp(ahead.keys)
		m.keepWatch()
	case m.condition().collect.Mode != NoDigits:
		for i, key := range []byte(ahead.keys) {
			m.handle(Digit{Key: key, Pulse: ahead.pulsed, RunsOn: i > 0})
		}
	}
}
