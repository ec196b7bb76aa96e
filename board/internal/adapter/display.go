package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// callerDisplay returns nil if the call is to have none.
func (l *line) callerDisplay(c sip.Caller) *slic.Display {
	if !l.config.CallerDisplay {
		return nil
	}
	a := l.adapter
	return a.sounds.profile.CallerDisplay(c, a.clock.now().In(a.config.TimeZone))
}

// displayFor prefers a message that the network composed (ND1021 C.5.4).
func (l *line) displayFor(c *call) *slic.Display {
	c.alerted = true
	if display := l.rawDisplay(c.display); display != nil {
		return display
	}
	return l.callerDisplay(c.caller)
}

func (l *line) rawDisplay(data []byte) *slic.Display {
	if len(data) == 0 {
		return nil
	}
	display, err := slic.RawDisplay(data, l.adapter.sounds.profile.DisplayStyle)
	if err != nil {
		l.log.Warn("display data not sent", "error", err)
	}
	return display
}

// pipsAllowed is how long the line logic itself waits for the call waiting tone.
const pipsAllowed = 100 * time.Millisecond

const (
	maxDisplays = 4                       // that a network can queue; the oldest gives way
	displayTime = 3500 * time.Millisecond // that the longest takes to send
)

// displays are those that go without ringing.
type displays struct {
	pips *loop.Timer // until a waiting call's may begin

	queue       []*slic.Display // the network's, each kept until the telephone has had it
	sending     *loop.Timer     // runs while the first is with the audio loop
	needsOnHook bool            // the telephone did not take it during this call
}

func (d *displays) stop() {
	d.pips.Stop()
	d.sending.Stop()
}

// showAfterPips keeps a waiting call's display from cutting its first tone. A
// call that is presented again is not shown twice.
func (l *line) showAfterPips(c *call, pips time.Duration) {
	if c.waitingDisplay = l.displayFor(c); c.waitingDisplay != nil && !c.shown {
		l.displays.pips = l.adapter.loop.After(pips-pipsAllowed, func() { l.audio.Show(c.waitingDisplay) })
	}
}

func (l *line) withdrawWaitingDisplay() {
	l.displays.pips.Stop()
	l.audio.Show(nil)
}

// queueDisplay takes a message that belongs to no call. It is put off while
// one is being set up (ND1021 E.2.14).
func (l *line) queueDisplay(data []byte) {
	if d, display := &l.displays, l.rawDisplay(data); display != nil {
		d.queue = append(d.queue[max(0, len(d.queue)+1-maxDisplays):], display)
		l.showDisplays()
	}
}

// showDisplays sends the next of the queue, or takes it back if the line has
// been put to another use.
func (l *line) showDisplays() {
	d := &l.displays
	d.needsOnHook = d.needsOnHook && l.offHook
	switch free := l.machine.Stable() && !l.inDataCall() && !d.needsOnHook; {
	case !free && d.sending.Running():
		d.sending.Stop()
		l.audio.Show(nil)
	case free && len(d.queue) > 0 && !d.sending.Running():
		l.audio.Show(d.queue[0])
		d.sending = l.adapter.loop.After(displayTime, func() {
			d.needsOnHook = true
			l.showDisplays()
		})
	}
}

// shown takes word that the telephone has had a display whole.
func (l *line) shown(display *slic.Display) {
	for _, c := range l.calls {
		if c != nil && c.waitingDisplay == display {
			c.shown = true
		}
	}
	if d := &l.displays; len(d.queue) > 0 && d.queue[0] == display {
		d.queue = d.queue[1:]
		d.sending.Stop()
		l.showDisplays()
	}
}

// hearOfMessages takes a message summary. The first one always sets the lamp,
// which may still be lit from before a restart.
func (l *line) hearOfMessages(m sip.Messages) {
	if l.config.MessageLamp && (!l.lampSet || m != l.messages) {
		l.showLamp(m)
		l.lampSet = true
	}
	l.notifyMessages(m)
	l.messages = m
	l.provide()
	l.settle()
}

// reviewMessages follows a change of settings, since the next summary may be
// days away. The messages of the old user are not the new one's.
func (l *line) reviewMessages(was config.Line) {
	lit := was.MessageLamp && l.messages.Waiting
	if !sameUser(was, l.config) {
		l.notifyMessages(sip.Messages{})
		l.messages = sip.Messages{}
	}
	var shown sip.Messages
	if l.config.MessageLamp {
		shown = l.messages
	}
	if shown.Waiting != lit {
		l.showLamp(shown)
	}
}

func (l *line) showLamp(m sip.Messages) {
	l.audio.Show(slic.LampDisplay(m.Waiting, m.New, l.adapter.sounds.profile.DisplayStyle))
}
