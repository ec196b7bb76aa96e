package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// Status is a copy of what the control loop knows at one moment.
type Status struct {
	Config    *config.Config
	UserAgent string
	Uptime    time.Duration
	Registrar time.Time // the time by its clock; zero if it has not said
	SIP       sip.Counters
	Lines     []LineStatus
	Removed   []LineStatus // no longer configured, but still in a call
}

// LineStatus is one line's part of a [Status].
type LineStatus struct {
	sip.LineStatus
	Number int
	Config config.Line

	State    string // of the machine
	OffHook  bool
	LeftOff  bool   // and the clearing tones have come and gone
	Test     string // the console's test that is under way, if any
	Services []Service
	Messages sip.Messages

	Driver, Device string // those of Config, unless the line has yet to move
	PortOpen       bool
	PortFailure    error // nil while it is open or opening
	PortLimits     slic.Limits

	Calls      []Call // those in progress, then the latest that ended, newest first
	TurnedAway []sip.TurnedAway
	Totals     Totals
}

// A Service is one row of ND1033 table A.1.2.
type Service struct {
	Name   string `json:"name"`
	On     bool   `json:"on"`
	Source string `json:"source"` // "configuration", "provider", or "mcid" where that overrides both
}

// Status returns the state of every line.
func (a *Adapter) Status() (s Status, err error) {
	err = a.do(func() error {
		s = Status{Config: a.config, UserAgent: a.agentConfig(a.config).UserAgent, Uptime: time.Since(a.started), SIP: a.agent.Counters()}
		if !a.clock.date.IsZero() {
			s.Registrar = a.clock.date.Add(time.Since(a.clock.heard))
		}
		for _, l := range a.lines {
			s.Lines = append(s.Lines, l.status())
		}
		for _, l := range a.retiring {
			s.Removed = append(s.Removed, l.status())
		}
		return nil
	})
	return s, err
}

func (l *line) status() LineStatus {
	s := LineStatus{
		LineStatus: l.network.Status(), Number: l.number, Config: l.config,
		State: l.machine.State(), OffHook: l.offHook, LeftOff: l.machine.LeftOff(),
		Services: l.servicesInForce(), Messages: l.messages,
		Driver: l.port.config.Driver, Device: l.port.config.Device, PortOpen: l.port.device != nil, PortFailure: l.port.failure,
		PortLimits: slic.LimitsOf(l.port.device), Totals: l.history.totals, TurnedAway: l.network.TurnedAway(),
	}
	if l.test != nil {
		s.Test = l.test.name
	}
	for _, c := range l.calls {
		if c != nil {
			s.Calls = append(s.Calls, c.describe())
			s.Totals.add(s.Calls[len(s.Calls)-1])
		}
	}
	s.Calls = append(s.Calls, l.history.recent...)
	s.Totals.Frames, s.Totals.LateFrames = l.audio.Frames(), l.audio.LateFrames()
	return s
}

func (l *line) servicesInForce() []Service {
	p, now := l.profile, l.profile.Over(defaultServices(l.config.Services), l.adapter.sounds.profile.Standard)
	source := func(elements ...services.Element) string {
		for _, e := range elements {
			if e != services.Unstated {
				return "provider"
			}
		}
		return "configuration"
	}
	hold := p.Hold
	if hold == services.Provisioned { // which by itself turns nothing on
		hold = services.Unstated
	}
	waiting, threeWay := source(p.CallWaiting, hold), source(p.Toggle, p.ThreeParty, hold)
	if now.MCID {
		waiting, threeWay = "mcid", "mcid"
	}
	inForce := []Service{
		{"call_waiting", now.CallWaiting, waiting},
		{"three_way", now.ThreeWay, threeWay},
		{"mcid", now.MCID, source(p.MCID)},
		{"hotline", now.Hotline, source(p.Hotline)},
		{"special_dial_tone", now.SpecialDialTone, source(p.SpecialDialTone)},
	}
	if now.Warmline { // which only ND1021 has
		inForce = append(inForce, Service{"warmline", true, source()})
	}
	return inForce
}
