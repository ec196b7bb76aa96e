package slic

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// A Line is the signalling on one pair. It belongs to one goroutine, which
// calls [Line.Sense] and [Line.Drive] in turn once a frame, and the other
// methods at any time between. None of them blocks or allocates.
type Line struct {
	hook   hook
	events [2]Event // a frame is too short for more
	path   path

	ringer ringer
	sender sender
	// What waits for the sender. Only the latest of each kind matters.
	nextDisplay, nextLamp *Display
	// answerDue is the frames in which a key may still be an acknowledgement.
	answerDue int
	// An abandoned display leaves frames of muting for its acknowledgement, and
	// then the telephone takes no other until it has stopped waiting for this one.
	hush, recovery int
	shown          *Display // whose message ended in the last frame

	reversed  bool // by Reverse
	flipped   bool // by caller display, on top of that
	breakLeft int  // frames
	feed      Feed // as last driven
	rested    int  // frames of steady feed, neither flipped nor broken
}

// longAgo is longer than anything that a Line waits for.
const longAgo = time.Minute

// NewLine returns a Line that is on-hook, with normal feed.
func NewLine(t Timing) *Line {
	return &Line{
		hook:   hook{timing: t.withDefaults(), sinceFeed: longAgo},
		feed:   FeedNormal,
		rested: frames(longAgo),
	}
}

// Suit fits the Line to its port. Caller display then takes a form that the
// port's [Limits] let through, and allows for sound that is slow to arrive.
func (l *Line) Suit(p Port) {
	l.path = path{limits: LimitsOf(p), lag: max(p.EchoDelay()-usualDelay, 0)}
}

// SetTiming changes the hook windows.
func (l *Line) SetTiming(t Timing) { l.hook.timing = t.withDefaults() }

// Collect says how breaks in the loop are to be read.
func (l *Line) Collect(c Collection) { l.hook.collection = c }

// OffHook reports whether the last hook event was [OffHook].
func (l *Line) OffHook() bool { return l.hook.lifted }

// Reset is for a port that has been opened afresh. It forgets the digit and the
// display that the gap has spoilt. The hook state stands until the loop says
// otherwise, so a call survives.
func (l *Line) Reset() {
	l.hook.train, l.hook.sinceFeed = train{}, 0
	l.abandonDisplay()
}

// Ring rings until the handset is lifted or [Line.StopRinging], with the
// display if there is one. It does nothing if the handset is already lifted.
// The cadence must not be changed afterwards.
func (l *Line) Ring(c Cadence, d *Display) {
	if l.hook.lifted {
		return
	}
	l.abandonDisplay()
	l.ringer, l.flipped = newRinger(c), false
	if d != nil {
		l.sender = l.path.sender(d, beforeCall, c)
	}
}

// StopRinging ends ringing, and the display that belongs to it.
func (l *Line) StopRinging() {
	l.ringer = ringer{}
	if l.sender.purpose == beforeCall {
		l.abandonDisplay()
	}
}

// Show sends a display without ringing, once any ringing or other display is
// over. During a call it leaves time for a burst of call waiting tone, and then
// sends the message only if the telephone acknowledges the alert tone. Lifting
// or replacing the handset cancels it, except that a [LampDisplay] waits for
// the line to be idle and is repeated until it has gone whole. Nil withdraws
// any other, even one that has begun.
func (l *Line) Show(d *Display) {
	if d != nil && d.lamp {
		l.nextLamp = d
		return
	}
	l.nextDisplay = d
	if s := l.sender; d == nil && s.purpose != idle && s.purpose != beforeCall && !s.display.lamp {
		l.abandonDisplay()
	}
}

// Shown returns the display whose message was finished by the last [Line.Drive],
// if any.
func (l *Line) Shown() *Display { return l.shown }

// Reverse sets the polarity of the feed.
func (l *Line) Reverse(reversed bool) { l.reversed = reversed }

// Break removes the feed for a time, which tells a machine that its call has
// ended. The hook cannot be seen meanwhile.
func (l *Line) Break(d time.Duration) {
	if l.path.limits&NoBreak == 0 {
		l.breakLeft = max(l.breakLeft, frames(d))
	}
}

// Muted reports whether a display has taken the line from the call. The far end
// must then be sent silence and no keys.
func (l *Line) Muted() bool {
	return l.hush > 0 && l.hook.lifted || l.sender.purpose == inCall && !l.sender.at(awaitBurst)
}

// Key is told of each DTMF key as it is pressed, even while [Line.Muted]. It
// returns true if that was the telephone acknowledging a display, and so
// nothing that the user dialled. One that is too late gets no message.
func (l *Line) Key(key byte) bool {
	if key != acknowledgement || !l.Muted() && l.answerDue == 0 {
		return false
	}
	if l.sender.at(awaitAnswer) {
		l.sender.advance()
	}
	l.answerDue, l.hush = 0, 0
	return true
}

// Sense takes a frame's [Sense.Loop] and returns what the user did. The slice
// is valid until the next call.
func (l *Line) Sense(loop uint16) []Event {
	events := l.events[:0]
	if l.feed == FeedNone {
		l.hook.sinceFeed = 0
		return events
	}
	for bit := range dsp.FrameTime / time.Millisecond {
		if e := l.hook.sample(loop>>bit&1 != 0); e.Kind != 0 {
			events = append(events, e)
			l.react(e.Kind)
		}
	}
	return events
}

// react drops whatever the user has overtaken.
func (l *Line) react(kind EventKind) {
	if kind != PulseDigit {
		l.abandonDisplay()
		l.ringer, l.nextDisplay = ringer{}, nil
	}
}

func (l *Line) abandonDisplay() {
	if d := l.sender.display; d != nil && d.lamp && l.nextLamp == nil {
		l.nextLamp = d
	}
	if l.sender.purpose == inCall && (l.sender.at(alert) || l.sender.at(awaitAnswer)) { // the telephone may answer all the same
		l.answerDue, l.hush = frames(lateAnswer), frames(answerTime+l.path.lag)
	}
	if l.sender.purpose == inCall && !l.sender.at(awaitBurst) {
		l.recovery = frames(lateAnswer)
	}
	l.sender = sender{}
}

// Drive sets the feed and ringing of the next frame. It replaces the sound
// while a display is being sent, and otherwise leaves it.
func (l *Line) Drive(d *Drive) {
	d.Feed, d.Ringing = FeedNone, false
	l.shown, l.hush, l.recovery = nil, max(l.hush-1, 0), max(l.recovery-1, 0)
	if l.breakLeft > 0 {
		l.breakLeft--
	} else {
		l.signal(d)
	}
	if d.Feed != l.feed {
		l.hook.sinceFeed = 0
	}
	if d.Feed != l.feed || d.Feed == FeedNone || l.flipped {
		l.rested = 0
	} else {
		l.rested = min(l.rested+1, frames(longAgo))
	}
	l.feed = d.Feed
}

// signal moves ringing and caller display on by a frame.
func (l *Line) signal(d *Drive) {
	if l.sender.purpose == idle && !l.ringer.active() {
		l.flipped = false
		l.startWaitingDisplay()
	}
	if l.feed != l.polarity() {
		l.rested = 0
	}
	sending := l.sender.at(send)
	if l.sender.play(&d.Sound, l.rested, l.ringer.inLastSpan()); sending && !l.sender.at(send) {
		l.shown = l.sender.display
	}
	if l.answerDue = max(l.answerDue-1, 0); l.sender.at(awaitAnswer) {
		l.answerDue = frames(lateAnswer)
	}
	l.flipped = l.flipped || l.sender.at(reverse)
	d.Feed = l.polarity()

	// Ringing trips on the first sign of a loop, long before that counts as
	// an answer. If it was none, the cadence has not lost its place.
	ringing := l.ringer.step(l.sender.purpose == idle || l.sender.at(awaitPause))
	d.Ringing = ringing && !l.hook.contact.raw && !l.hook.contact.closed
}

func (l *Line) startWaitingDisplay() {
	switch {
	case l.recovery > 0 && l.hook.lifted:
	case l.nextDisplay != nil && l.hook.lifted:
		l.sender, l.nextDisplay = l.path.sender(l.nextDisplay, inCall, nil), nil
	case l.nextDisplay != nil:
		l.sender, l.nextDisplay = l.path.sender(l.nextDisplay, withoutCall, nil), nil
	case l.nextLamp != nil && !l.hook.lifted:
		l.sender, l.nextLamp = l.path.sender(l.nextLamp, withoutCall, nil), nil
	}
}

func (l *Line) polarity() Feed {
	soundOnHook := l.sender.purpose == beforeCall || l.sender.purpose == withoutCall
	if l.path.limits&NoPolarity != 0 || l.path.limits&NoReversedSound != 0 && soundOnHook {
		return FeedNormal
	}
	if l.reversed != l.flipped {
		return FeedReversed
	}
	return FeedNormal
}
