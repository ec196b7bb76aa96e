package services

import "time"

// A Machine is the logic of one line.
type Machine struct {
	standard  Standard
	rules     *rules
	settings  *Settings
	provision Provision

	state        state
	registration Registration
	offHook      bool
	digits       string // dialled so far
	legs         [Legs]leg
	current      Leg // the call that the user is in, or was in last
	first        Leg // the call that the user was in before recall (A.2.4.2.1)
	tight        tightCoupling
	watch        watch
	ahead        dialledAhead
	yetToCall    bool // the user lifted the handset to make a call, and has made none

	line condition
	step *step // set only during Step
}

// A condition is what the line should be doing. Handlers describe it, and
// Step turns the difference into actions, so that leaving a state can never
// leave its tone, ringing or timer behind.
type condition struct {
	attract Attract
	play    Play
	join    Join
	collect Collect
	reverse Reverse
	timer   time.Duration // zero when none runs
}

// A step gathers what follows from one event.
type step struct {
	actions []Action
	replay  bool // the sound starts afresh, even if it is the same
	retime  bool // and so does the timer
	freed   [Legs]bool
}

// New returns the machine of an idle, unregistered line.
func New(s Settings, p Provision) *Machine {
	return &Machine{standard: s.Standard, rules: standards[s.Standard], settings: &s, provision: p}
}

// Configure changes the settings and services. Services are consulted only
// where one begins, so withdrawing one that is in use strands nobody. A
// change of standard waits until the line is idle, and a new hotline for the
// next digit, time-out or [Registration].
func (m *Machine) Configure(s Settings, p Provision) {
	m.settings, m.provision = &s, p
}

// State names the line's state, for people.
func (m *Machine) State() string { return m.state.String() }

// Stable reports whether the line is idle or in conversation, which is when
// it can take a display that belongs to no call (ND1021 E.2.14).
func (m *Machine) Stable() bool { return m.state == idle || m.state == talking }

// Dialling reports whether the line is collecting the number of a first call.
func (m *Machine) Dialling() bool { return m.state == dialling }

// LeftOff reports whether the handset is still lifted after the tone or
// announcement that should have had it replaced.
func (m *Machine) LeftOff() bool {
	return m.state == parked || m.state == howling || m.state == abandoned
}

// Step takes an event and returns what to do. An event that makes no sense
// where the line stands does nothing.
func (m *Machine) Step(e Event) []Action {
	before, s := m.condition(), step{}
	m.step = &s
	if m.state == idle && m.standard != m.settings.Standard {
		m.standard, m.rules = m.settings.Standard, standards[m.settings.Standard]
	}
	if e = m.overtaken(e); m.note(e) {
		m.handle(e)
		m.catchUp()
	}
	m.describeChanges(before)
	m.step = nil
	return s.actions
}

// handle gives an event to the state, unless one of the rules that hold in
// every state takes it.
func (m *Machine) handle(e Event) {
	var emergency string
	m.watch.open = m.watch.open || m.wantsDialTone(e)
	d, dialled := e.(Digit)
	if dialled && m.roomAhead() == 0 {
		emergency = m.watch.hear(d, m.settings.EmergencyNumbers, m.mayStartAnew())
	}
	switch {
	case emergency != "":
		m.callForHelp(emergency)
	case m.hotlineOverdue(e):
		m.callHotline()
	case dialled && m.line.collect.Mode == NoDigits:
		m.keepAhead(d)
	case m.state == talking && e == Expired{}: // its only timer is the watch's
		m.watch.open = false
	default:
		m.rules.states[m.state](m, e)
	}
	if dialled {
		m.watchOnBriefly()
	}
	m.keepWatch()
}

func (m *Machine) otherwise(e Event) { m.rules.otherwise(m, e) }

// enter moves to a state with a quiet line: no signal, sound, speech, digit
// collection or timer. The polarity stays.
func (m *Machine) enter(s state) {
	m.state, m.digits, m.tight = s, "", tightCoupling{}
	m.line = condition{reverse: m.line.reverse}
	if m.hasNone() {
		m.current, m.first = 0, 0
	}
}

// shift moves to a state in which the line goes on as it is.
func (m *Machine) shift(s state) { m.state = s }

func (m *Machine) do(a Action) { m.step.actions = append(m.step.actions, a) }

func (m *Machine) play(s Sound) { m.repeat(s, 1) }

func (m *Machine) repeat(s Sound, times int) {
	if s.endless() {
		times = 0
	}
	m.line.play, m.step.replay = Play{s, times}, times > 0
}

func (m *Machine) startTimer(d time.Duration) {
	m.line.timer, m.step.retime = d, true
}

// condition is what the state has described, with what holds in every state.
func (m *Machine) condition() condition {
	c := m.line
	for l, joined := range m.line.join.Legs {
		if joined && m.legs[l].changes > 0 { // A.2.1.4.1 a; for a conference, A.2.4.4.1.1
			c.join = Join{}
		}
	}
	if c.collect.Mode == NoDigits && (m.watch.open || m.mayStartAnew() || m.roomAhead() > 0) {
		c.collect.Mode = BreakIsRecall
		if m.ahead.pulsed || !m.hasAnswered() && m.ahead.keys == "" && (m.watch.pulsed || m.watch.keys == "") {
			c.collect.Mode = BreakIsOne
		}
	}
	return c
}

func (m *Machine) describeChanges(before condition) {
	now := m.condition()
	rejoin := false
	for l, freed := range m.step.freed {
		rejoin = rejoin || freed && now.join.Legs[l]
	}
	reattract := now.attract.Signal != NoSignal && now.attract.Signal != ReRing && m.step.freed[now.attract.Leg]

	if now.attract != before.attract || reattract {
		m.do(now.attract)
	}
	if now.reverse != before.reverse {
		m.do(now.reverse)
	}
	if now.join != before.join || rejoin {
		m.do(now.join)
	}
	if now.play != before.play || m.step.replay {
		m.do(now.play)
	}
	if now.collect != before.collect {
		m.do(now.collect)
	}
	switch {
	case now.timer != 0 && m.step.retime:
		m.do(StartTimer{now.timer})
	case now.timer == 0 && before.timer != 0:
		m.do(StopTimer{})
	}
}
