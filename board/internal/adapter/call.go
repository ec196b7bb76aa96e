package adapter

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// A call is a leg on the network, with what the line knows of it.
type call struct {
	*sip.Call
	incoming       bool
	caller         sip.Caller // of an incoming call
	alert          sip.Alert
	display        []byte        // the network's own, in place of one made from caller
	alerted        bool          // the user has been, with any display
	waitingDisplay *slic.Display // as last sent during another call
	shown          bool          // and the telephone has had that whole
	dialled        string        // of an outgoing call
	emergency      bool
	byConsole      bool

	delivered bool        // the network has the whole number, or the line has taken the call
	hush      *loop.Timer // runs while an emergency call's early media is measured

	began, answered time.Time
	speech          audio.Speech  // since the answer
	lateFrames      func() uint64 // likewise
}

// An outcome is how a call ended.
type outcome struct {
	byNetwork   bool
	cause       sip.Cause
	status      int    // the final response that refused it, if one did
	explanation string // and its own words
}

func incomingCall(e sip.Incoming) *call {
	return &call{Call: e.Call, incoming: true, caller: e.Caller, alert: e.Alert, display: e.Display, began: time.Now()}
}

func (l *line) dial(d services.Dial) {
	target := sip.Target{Digits: d.Digits, Event: d.Service, Emergency: d.Emergency, InterDigit: l.config.Timers.InterDigit}
	if d.Continues {
		target.Continues = l.ended
	}
	l.take(d.Leg, &call{Call: l.network.Dial(target), dialled: cmp.Or(d.Digits, d.Service), emergency: d.Emergency, began: time.Now()})
	if l.expectAlarm(l.calls[d.Leg]); d.Emergency {
		l.notifyCall("emergency", l.calls[d.Leg])
	}
}

// expectAlarm puts a call in alarm mode if the number dialled so far is an alarm
// centre's, with or without its area code or prefixes such as 141 and 1280. So it
// does for a text relay, as a textphone may type before it can be recognised.
func (l *line) expectAlarm(c *call) {
	const unmistakable = 8 // digits; fewer may be the end of some other number
	p := l.adapter.sounds.profile
	inFull := func(number string) string { return p.WithAreaCode(l.config.AreaCode, number) }
	endsWith := func(a, b string) bool { return a == b || len(b) >= unmistakable && strings.HasSuffix(a, b) }
	dialled := inFull(c.dialled)
	if p.FromTextphone(c.dialled) || slices.ContainsFunc(p.WithPrefixes(l.config.AlarmNumbers), func(n string) bool {
		return endsWith(dialled, inFull(n)) || endsWith(inFull(n), dialled)
	}) {
		l.audio.ExpectAlarm(c.Media())
	}
}

func (l *line) isSilent(c *call) bool { return len(l.adapter.sounds.profile.Cadence(c.alert)) == 0 }

func (l *line) take(leg services.Leg, c *call) {
	l.calls[leg] = c
	l.audio.Attach(c.Media())
	l.log.Info("call began", "incoming", c.incoming)
	c.delivered = c.incoming
	l.notifyBegun(c)
}

func (l *line) answered(leg services.Leg) {
	l.beginMeasuring(l.calls[leg])
	l.log.Info("call answered")
	l.notifyCall("answered", l.calls[leg])
}

func (l *line) beginMeasuring(c *call) {
	c.hush.Stop()
	late := l.audio.LateFrames()
	c.answered, c.lateFrames = time.Now(), func() uint64 { return l.audio.LateFrames() - late }
	l.audio.Measure(c.Media(), &c.speech)
}

// reject refuses a call that the line never took.
func (l *line) reject(c *call, status int) {
	c.Reject(status)
	l.record(c, outcome{cause: sip.Rejected, status: status})
}

// drop frees the leg of a call that is over.
func (l *line) drop(leg services.Leg, o outcome) {
	c := l.calls[leg]
	l.calls[leg] = nil
	c.hush.Stop()
	l.audio.Detach(c.Media())
	l.meter.forget(c.Call)
	l.record(c, o)
}

func (l *line) record(c *call, o outcome) {
	l.notifyEnded(l.remember(c, o))
	l.log.Info("call ended", "incoming", c.incoming, "by_network", o.byNetwork, "cause", o.cause.String(), "status", o.status)
}
