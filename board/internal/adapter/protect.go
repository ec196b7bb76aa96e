package adapter

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

// What the adapter does for calls that the machine cannot know to be at risk.

// loopTime is how long a port that is back has to show that the handset is
// still lifted.
const loopTime = 2 * time.Second

// A rescue keeps an emergency call through the failure of its port, which
// otherwise counts as hanging up.
type rescue struct {
	underWay atomic.Bool // the port's goroutine reads it
	timer    *loop.Timer
}

func (l *line) inEmergency() bool {
	return slices.ContainsFunc(l.calls[:], func(c *call) bool { return c != nil && c.emergency })
}

// rescues reports whether a change of hook is only the port going or coming back.
func (l *line) rescues(e audio.Event) bool {
	r := &l.rescue
	switch {
	case e.PortFailed && l.inEmergency():
		r.underWay.Store(true)
		l.log.Warn("the emergency call is kept until the port is back")
	case e.Kind == audio.OffHook && r.underWay.Swap(false):
		r.timer.Stop()
	default:
		return false
	}
	return true
}

// reviewRescue believes the handset to be replaced once the call is over, or
// the port has worked for a while without seeing it.
func (l *line) reviewRescue() {
	giveUp := func() {
		if l.rescue.underWay.Swap(false) {
			l.fromTelephone(audio.Event{Kind: audio.OnHook})
		}
	}
	switch r := &l.rescue; {
	case !r.underWay.Load():
	case !l.inEmergency():
		r.timer.Stop()
		r.timer = l.adapter.loop.After(0, giveUp)
	case l.port.device == nil:
		r.timer.Stop()
	case !r.timer.Running():
		r.timer = l.adapter.loop.After(loopTime, giveUp)
	}
}

// inDataCall reports whether a tone or display would break into an alarm's,
// fax's or modem's call.
func (l *line) inDataCall() bool {
	return l.audio.CarriesData() && slices.ContainsFunc(l.calls[:], func(c *call) bool { return c != nil && !c.answered.IsZero() })
}

// protectData refuses a call that was already waiting when the data began.
func (l *line) protectData() {
	for leg, c := range l.calls {
		if c != nil && c.incoming && c.answered.IsZero() && l.inDataCall() {
			c.Reject(statusBusy)
			l.drop(services.Leg(leg), outcome{cause: sip.Rejected, status: statusBusy})
			l.step(services.Ended{Leg: services.Leg(leg)})
		}
	}
	l.showDisplays()
}
