package adapter

import (
	"time"

	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

// statusBusy refuses a call that the line has no room for (ND1033 A.2.1.1).
const statusBusy = 486

// perform does one thing that the machine asks for.
func (l *line) perform(action services.Action) {
	switch a := action.(type) {
	case services.Dial:
		l.dial(a)
	case services.SendDigit:
		l.calls[a.Leg].dialled += string(a.Key)
		l.calls[a.Leg].AddDigits(string(a.Key))
		l.expectAlarm(l.calls[a.Leg])
	case services.Alert:
		l.take(a.Leg, l.offered)
		if a.Waits {
			l.offered.Queue()
		} else {
			l.offered.Ring()
		}
	case services.Refuse:
		l.reject(l.offered, statusBusy)
	case services.Answer:
		l.calls[a.Leg].Answer()
		l.answered(a.Leg)
		if c := l.calls[a.Leg]; !c.alerted { // connected without alerting (ND1021 E.2.13)
			l.queueDisplay(c.display)
		}
	case services.Reject:
		l.calls[a.Leg].Reject(a.Status)
		l.drop(a.Leg, outcome{cause: sip.Rejected, status: a.Status})
	case services.Release:
		l.calls[a.Leg].HangUp()
		l.drop(a.Leg, outcome{cause: sip.Cleared})
	case services.Hold:
		l.calls[a.Leg].Hold()
	case services.Resume:
		l.calls[a.Leg].Resume()
	case services.Trace:
		l.calls[a.Leg].Trace()

	case services.Attract:
		l.attract(a)
	case services.Play:
		l.sound++
		l.audio.Play(l.adapter.sounds.source(a), l.sound)
	case services.Join:
		l.join(a.Legs)
	case services.Collect:
		l.dialler.wanted = a.Mode != services.NoDigits
		l.audio.Collect(collections[a.Mode])
	case services.Reverse:
		l.audio.Reverse(a.Reversed)
	case services.Break:
		l.audio.Break(l.config.Timers.EndOfCallBreak)

	case services.StartTimer:
		l.timer.Stop()
		l.timer = l.adapter.loop.After(max(a.After-l.waited(), 0), func() { l.step(services.Expired{}) })
	case services.StopTimer:
		l.timer.Stop()
	}
}

// waited is how much of the call waiting timer has run already, for a call that is
// presented again after a refused hold or an order that came to nothing.
func (l *line) waited() time.Duration {
	for _, c := range l.calls {
		if l.signal == services.WaitingTone && c != nil && c.incoming && c.answered.IsZero() {
			return time.Since(c.began)
		}
	}
	return 0
}

var collections = map[services.Collection]slic.Collection{
	services.NoDigits:      slic.NoDigits,
	services.BreakIsOne:    slic.Digits,
	services.BreakIsRecall: slic.DigitsOrRecall,
}

func (l *line) join(legs [services.Legs]bool) {
	var streams []*media.Stream
	for leg, joined := range legs {
		if joined {
			streams = append(streams, l.calls[leg].Media())
		}
	}
	l.audio.Join(streams...)
}

func (l *line) attract(a services.Attract) {
	switch l.signal {
	case services.Ring, services.ReRing:
		l.audio.StopRinging()
	case services.WaitingTone:
		l.audio.Overlay(nil)
		l.withdrawWaitingDisplay()
	}
	l.signal = a.Signal

	p, c := l.adapter.sounds.profile, l.calls[a.Leg]
	switch a.Signal {
	case services.Ring:
		l.audio.Ring(p.Cadence(c.alert), l.displayFor(c))
		if p.RingsInBearer && !l.isSilent(c) { // until the call is joined or dropped
			l.audio.Feed(c.Media(), p.Tone(services.RingbackTone))
		}
	case services.ReRing:
		l.audio.Ring(p.Cadence(sip.Alert{}), nil)
	case services.WaitingTone:
		l.audio.Overlay(p.WaitingTone(c.alert))
		l.showAfterPips(c, p.WaitingPips(c.alert))
	}
}
