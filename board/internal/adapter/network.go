package adapter

import (
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

// statusPortFailed refuses a call to a line whose port is out of order, or
// which is out of service.
const statusPortFailed = 480

func (l *line) fromNetwork(e sip.Event) {
	l.observeNetwork(e)
	switch e := e.(type) {
	case sip.Registration:
		l.notifyRegistration(e.Registered)
		l.registered, l.excluded = e.Registered, e.Excluded
		l.adapter.clock.hear(e.Date)
		l.stepRegistration()
	case sip.HeartbeatRefused:
		l.raiseAlarm("heartbeat refused by "+e.Proxy.String(), e.Status)
	case sip.ProfileDiscarded:
		l.takeProfile(services.Profile{}, "the provider's profile was discarded")
	case sip.Profile:
		l.takeProfile(l.profile.Update(profileOf(e)), "the provider's profile says so")
		if l.provision().Hotline { // which a handset that is already lifted may now call
			l.stepRegistration()
		}
	case sip.Messages:
		l.hearOfMessages(e)
	case sip.Display:
		l.queueDisplay(e.Data)
	case sip.Charge:
		l.about(e.Call, func(services.Leg) { l.charge(e) })
	case sip.Redirected:
		l.about(e.Call, func(leg services.Leg) { l.step(services.Redirected{Leg: leg}) })
	case sip.Released:
		l.step(services.Released{HoldAccess: e.HoldAccess})
	case sip.Incoming:
		l.offer(e)
	case sip.Progress:
		l.about(e.Call, func(leg services.Leg) { l.progressed(leg, e) })
	case sip.Answered:
		l.about(e.Call, func(leg services.Leg) {
			l.answered(leg)
			l.step(services.Answered{Leg: leg})
		})
	case sip.Changed:
		l.about(e.Call, func(leg services.Leg) { l.step(services.Changed{Leg: leg}) })
	case sip.ChangeFailed:
		l.about(e.Call, func(leg services.Leg) {
			l.log.Warn("hold or resume failed", "status", e.Status)
			if e.Lost {
				l.drop(leg, outcome{byNetwork: true, cause: sip.NoResponse, status: e.Status})
			}
			l.step(services.ChangeFailed{Leg: leg, Lost: e.Lost})
		})
	case sip.Ended:
		l.about(e.Call, func(leg services.Leg) {
			l.drop(leg, outcome{byNetwork: true, cause: e.Cause, status: e.Status, explanation: e.Explanation})
			if e.Cause == sip.Rejected || e.Cause == sip.DiallingIncomplete {
				l.ended = e.Call
			}
			l.step(services.Ended{Leg: leg, Cause: causes[e.Cause], Status: e.Status, MinDigits: e.MinDigits, Announcement: e.Announcement})
		})
	}
}

func (l *line) stepRegistration() {
	l.step(services.Registration{Registered: l.registered && l.config.InService(), Excluded: l.excluded})
}

// takeProfile records each service that the change turns on or off.
func (l *line) takeProfile(p services.Profile, why string) {
	before := l.servicesInForce()
	l.profile = p
	l.provide()
	for i, s := range l.servicesInForce() {
		if s.On != before[i].On {
			l.log.Info("service changed", "service", s.Name, "on", s.On, "because", why)
		}
	}
}

// about runs f on a call's leg, unless the line has already let the call go.
func (l *line) about(c *sip.Call, f func(services.Leg)) {
	for leg, ours := range l.calls {
		if ours != nil && ours.Call == c {
			f(services.Leg(leg))
			return
		}
	}
}

func (l *line) offer(e sip.Incoming) {
	c := incomingCall(e)
	if l.port.failure != nil || l.open.Err() != nil || !l.network.takesCalls() {
		l.reject(c, statusPortFailed)
		return
	}
	if l.inDataCall() && e.Alert.Purpose != sip.Override {
		l.reject(c, statusBusy)
		return
	}
	l.offered = c
	l.step(services.Incoming{Purpose: purposes[e.Alert.Purpose], Silent: l.isSilent(c), UseHeld: e.UseHeld})
	l.offered = nil
}

var purposes = map[sip.AlertPurpose]services.Purpose{
	sip.Ordinary: services.Ordinary,
	sip.Waiting:  services.Waiting,
	sip.Override: services.Override,
}

var causes = map[sip.Cause]services.Cause{
	sip.Cleared:            services.Cleared,
	sip.Cancelled:          services.Cleared,
	sip.SessionExpired:     services.Cleared,
	sip.Rejected:           services.Rejected,
	sip.NoResponse:         services.NoResponse,
	sip.Unreachable:        services.NoResponse,
	sip.DiallingIncomplete: services.Incomplete,
	sip.NoMedia:            services.NoResource,
}

func profileOf(p sip.Profile) services.Profile {
	element := map[sip.Setting]services.Element{sip.On: services.Provisioned, sip.Off: services.Withdrawn}
	return services.Profile{
		SpecialDialTone: element[p.DialTone],
		MCID:            element[p.MCID],
		Hotline:         element[p.Hotline],
		Hold:            element[p.Hold],
		Toggle:          element[p.Toggle],
		ThreeParty:      element[p.ThreeParty],
		CallWaiting:     element[p.CallWaiting],
	}
}
