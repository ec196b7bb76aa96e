package services

// The hotline (A.2.6). Such a line calls nobody else, but for the emergency
// services while it is unregistered.

// callHotline is 10.2.2.1. No digit can be added to the number.
func (m *Machine) callHotline() {
	d := Dial{Service: m.rules.hotline}
	if number := m.settings.HotlineNumber; number != "" {
		d = Dial{Digits: number, Emergency: m.isEmergency(number)}
	}
	m.call(calling, d)
	if m.digits = ""; m.watch.keys == "" {
		m.watch = watch{}
	}
}

// mayCallHotline reports whether the line is a hotline, and its call could go.
func (m *Machine) mayCallHotline() bool {
	return m.provision.Hotline && (m.registration.Registered || m.isEmergency(m.settings.HotlineNumber))
}

// hotlineOverdue reports whether a user who lifted the handset before the
// registration or the provider's profile came is now to have the call. One who
// seems to be dialling an emergency number has until the next time-out.
func (m *Machine) hotlineOverdue(e Event) bool {
	switch e.(type) {
	case Registration, Digit, Expired:
		return m.yetToCall && m.mayCallHotline() && (m.watch.keys == "" || e == Expired{})
	}
	return false
}
