package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/config"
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
	c.shown = true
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

// showAfterPips keeps a waiting call's display from cutting its first tone.
func (l *line) showAfterPips(display *slic.Display, pips time.Duration) {
	if display != nil {
		l.showing.Stop()
		l.showing = l.adapter.loop.After(pips-pipsAllowed, func() { l.audio.Show(display) })
	}
}

const (
	maxDisplays = 4                       // that a network can queue; the oldest gives way
	displayTime = 3500 * time.Millisecond // that the longest takes to send
)

// queueDisplay takes a message that belongs to no call. It is put off while
// one is being set up (ND1021 E.2.14).
func (l *line) queueDisplay(data []byte) {
	if display := l.rawDisplay(data); display != nil {
		l.displays = append(l.displays[max(0, len(l.displays)+1-maxDisplays):], display)
		l.showDisplays()
	}
}

func (l *line) showDisplays() {
	if len(l.displays) > 0 && l.machine.Stable() && !l.showing.Running() {
		l.audio.Show(l.displays[0])
		l.displays = l.displays[1:]
		l.showing = l.adapter.loop.After(displayTime, l.showDisplays)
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
