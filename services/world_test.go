package services

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A world is the user and the network as they would be after a machine's
// actions. It learns nothing from the machine's own state.
type world struct {
	standard   Standard
	offHook    bool
	registered bool
	calls      [Legs]call
	clearing   bool   // a BYE is unanswered
	dialled    string // since the last dial tone
	nines      uint8  // how many of the last keys were 9
	owed999    bool   // and nothing else has been dialled of this number

	signal     Signal
	signalled  Leg
	joined     [Legs]bool
	sound      Sound
	announcing bool
	collecting bool
	reversed   bool
	timing     bool
}

type call struct {
	exists, incoming, answered bool
	onHold                     bool  // as last asked for
	unanswered                 uint8 // re-INVITEs
	emergency                  bool
}

// The keys that matter: the switching orders, 999, and hash.
var explorerKeys = map[Standard]string{ND1033: "23579#", TR126: "01239", ND1021: "39"}

// tight reports whether the network, not the line, holds and joins calls.
func (w *world) tight() bool { return w.standard == ND1021 }

func (w *world) inEmergency() bool {
	return slices.ContainsFunc(w.calls[:], func(c call) bool { return c.emergency })
}

// conversing reports whether the user is with somebody who has answered, or has asked to be.
func (w *world) conversing() bool {
	for l, c := range w.calls {
		if c.answered && (w.joined[l] || !c.onHold && c.unanswered > 0) {
			return true
		}
	}
	return false
}

// hasRoom reports whether another call can be made without giving one up or holding it.
func (w *world) hasRoom() bool {
	a, b := w.calls[0], w.calls[1]
	taken := a.exists && b.exists || a.answered && !a.onHold || b.answered && !b.onHold
	return w.tight() || !taken
}

// events lists everything that could happen next.
func (w *world) events() []Event {
	events := []Event{Incoming{}, Registration{Registered: !w.registered}}
	if w.tight() {
		events = append(events, w.tightEvents()...)
	}
	if w.offHook {
		events = append(events, OnHook{}, Recall{})
	} else {
		events = append(events, OffHook{})
	}
	if w.collecting && len(w.dialled) < 3 {
		for _, key := range []byte(explorerKeys[w.standard]) {
			events = append(events, Digit{Key: key})
		}
		events = append(events, Digit{Key: '2', Pulse: true})
	}
	if w.timing {
		events = append(events, Expired{})
	}
	if w.announcing {
		events = append(events, Announced{})
	}
	for l := range Leg(Legs) {
		events = append(events, w.calls[l].events(l)...)
	}
	return events
}

func (c call) events(l Leg) []Event {
	switch {
	case !c.exists:
		return nil
	case c.unanswered > 0:
		return []Event{Ended{Leg: l}, Changed{l}, ChangeFailed{l, false}, ChangeFailed{l, true}}
	case c.answered || c.incoming:
		return []Event{Ended{Leg: l}}
	case c.emergency:
		return []Event{Progress{l, true, false}, Progress{l, false, false}, Progress{l, true, true}, Answered{l}, Ended{Leg: l, Cause: NoResource}}
	}
	return []Event{
		Progress{l, true, false}, Progress{l, false, false}, Answered{l},
		refusal(l, 486), refusal(l, 404), refusal(l, 407), Ended{Leg: l, Cause: Incomplete},
	}
}

func refusal(l Leg, status int) Ended { return Ended{Leg: l, Cause: Rejected, Status: status} }

func (w *world) tightEvents() []Event {
	events := []Event{Incoming{Purpose: Waiting}, Incoming{Purpose: Override}, Incoming{Silent: true, UseHeld: true}}
	if w.clearing {
		events = append(events, Released{false}, Released{true})
	}
	for l := range Leg(Legs) {
		switch c := w.calls[l]; {
		case c.answered:
			events = append(events, Redirected{l})
		case c.exists && !c.incoming:
			events = append(events, refusal(l, 484))
		}
	}
	return events
}

// strays lists events that no driver or network should produce here.
func (w *world) strays() []Event {
	strays := []Event{nil, Answered{7}, Ended{Leg: 7}, Changed{7}, Progress{Leg: 7}, Redirected{7}}
	if w.offHook {
		strays = append(strays, OffHook{})
	} else {
		strays = append(strays, OnHook{}, Recall{})
	}
	if !w.collecting {
		strays = append(strays, Digit{Key: '9'})
	}
	if !w.timing {
		strays = append(strays, Expired{})
	}
	if !w.announcing {
		strays = append(strays, Announced{})
	}
	for l := range Leg(Legs) {
		c := w.calls[l]
		if !c.exists {
			strays = append(strays, Ended{Leg: l})
		}
		if c.unanswered == 0 {
			strays = append(strays, Changed{l}, ChangeFailed{l, true})
		}
		if !c.exists || c.answered || c.incoming {
			strays = append(strays, Answered{l}, Progress{l, true, false})
		}
	}
	return strays
}

// happen makes the event true of the world.
func (w *world) happen(e Event) {
	switch e := e.(type) {
	case OffHook:
		w.offHook = true
	case OnHook:
		w.offHook = false
	case Digit:
		w.dialled += string(e.Key)
		if w.nines = min(w.nines+1, 3); e.Key != '9' {
			w.nines, w.owed999 = 0, false
		}
	case Released:
		w.clearing = false
	case Expired:
		w.timing = false
	case Announced:
		w.announcing = false
	case Registration:
		w.registered = e.Registered
	case Answered:
		w.calls[e.Leg].answered = true
	case Changed:
		w.calls[e.Leg].unanswered--
	case ChangeFailed:
		c := &w.calls[e.Leg]
		if c.unanswered--; c.unanswered == 0 {
			c.onHold = !c.onHold
		}
		if e.Lost {
			w.forget(e.Leg)
		}
	case Ended:
		w.forget(e.Leg)
	}
}

// forget ends a call, and with it its sound and any signal of it.
func (w *world) forget(l Leg) {
	w.calls[l], w.joined[l] = call{}, false
	if w.signalled == l && w.signal != ReRing {
		w.signal, w.signalled = NoSignal, 0
	}
}

// excuses reports whether an event is a reason to clear an answered call.
func (w *world) excuses(e Event, l Leg) bool {
	c := w.calls[l]
	if w.nines == 3 && !w.tight() && w.calls[l.other()].answered && w.joined == [Legs]bool{} { // 999 needs a leg
		return true
	}
	switch e := e.(type) {
	case OnHook: // but a party left on hold is rung for, unless a conference ends
		return !c.onHold || c.unanswered > 0 || w.calls[l.other()].onHold && !w.joined[l.other()]
	case Digit:
		return strings.IndexByte("0157", e.Key) >= 0
	case Expired:
		return w.signal == ReRing
	case Incoming:
		return w.tight() && e.Purpose == Override
	case ChangeFailed: // ND1033 A.2.1.4.4 clears both calls
		return e.Leg == l || w.standard == ND1033
	}
	return false
}

// obey carries out the machine's reply to e, unless part of it is impossible.
func (w *world) obey(e Event, actions []Action) error {
	_, hungUp := e.(OnHook)
	before, owed := *w, 0
	if _, offered := e.(Incoming); offered {
		owed = 1
	}
	for _, a := range actions {
		switch a := a.(type) {
		case Alert, Refuse:
			owed--
		case Dial:
			if _, keyed := e.(Digit); !w.hasDialled(a, !keyed && w.tight()) {
				return fmt.Errorf("%+v was called when %q was dialled", a, w.dialled)
			}
		case SendDigit:
			if w.dialled == "999" {
				return errors.New("999 goes out as an ordinary call")
			}
		case Release:
			if w.calls[a.Leg].emergency && !hungUp {
				return errors.New("an emergency call was dropped")
			}
			if w.calls[a.Leg].answered && !before.excuses(e, a.Leg) {
				return errors.New("a call was dropped for no reason")
			}
			w.clearing = w.tight() && hungUp && (w.clearing || w.calls[a.Leg].answered)
		}
		if !w.perform(a) {
			return fmt.Errorf("%#v is impossible here", a)
		}
	}
	if owed != 0 {
		return errors.New("a new call must be alerted or refused, once")
	}
	if f, failed := e.(ChangeFailed); failed && w.offHook && w.calls[f.Leg].exists && w.calls[f.Leg].unanswered == 0 && w.hasMovedOn(f.Leg) {
		w.calls[f.Leg].onHold = true // as good as
	}
	if w.sound == DialTone || w.sound == SpecialDialTone || w.announcing || !w.offHook {
		w.dialled = ""
	}
	w.clearing = w.clearing && w.timing && w.signal == NoSignal && w.sound == Silence
	return nil
}

// hasDialled reports whether a call is to what the user dialled. Digits that
// were dialled ahead may go one by one.
func (w *world) hasDialled(d Dial, ahead bool) bool {
	if d.Emergency || d.Digits == "999" {
		return d.Emergency && d.Digits == "999" && w.nines == 3
	}
	return d.Digits == "" || d.Digits == w.dialled || d.Digits+"#" == w.dialled || ahead && strings.HasPrefix(w.dialled, d.Digits)
}

// hasMovedOn reports whether the user has left a party for another call, or
// may be dialling 999, without waiting for the hold.
func (w *world) hasMovedOn(from Leg) bool {
	return !w.joined[from] && (w.nines > 0 || w.joined[from.other()] && w.standard != ND1021)
}

func (w *world) perform(a Action) (possible bool) {
	change := func(l Leg, possible func(call) bool, change func(*call)) bool {
		ok := possible(w.calls[l])
		change(&w.calls[l])
		return ok
	}
	absent := func(c call) bool { return !c.exists }
	alerted := func(c call) bool { return c.incoming && !c.answered }
	switch a := a.(type) {
	case Dial:
		return change(a.Leg, absent, func(c *call) { *c = call{exists: true, emergency: a.Emergency} })
	case Alert:
		return change(a.Leg, absent, func(c *call) { *c = call{exists: true, incoming: true} })
	case Answer:
		return change(a.Leg, alerted, func(c *call) { c.incoming, c.answered = false, true })
	case Reject:
		defer w.forget(a.Leg)
		return alerted(w.calls[a.Leg])
	case Release:
		defer w.forget(a.Leg)
		return w.calls[a.Leg].exists && !w.calls[a.Leg].incoming
	case Hold:
		return change(a.Leg, func(c call) bool { return c.answered && !c.onHold && !c.emergency },
			func(c *call) { c.onHold, c.unanswered = true, c.unanswered+1 })
	case Resume:
		return change(a.Leg, func(c call) bool { return c.answered },
			func(c *call) { c.onHold, c.unanswered = false, c.unanswered+1 })
	case SendDigit:
		return w.calls[a.Leg].exists && !w.calls[a.Leg].answered
	case Trace:
		return w.calls[a.Leg].answered && !w.calls[a.Leg].emergency
	case Attract:
		w.signal, w.signalled = a.Signal, a.Leg
		return a.Signal == NoSignal || a.Signal == ReRing || alerted(w.calls[a.Leg])
	case Play:
		w.sound, w.announcing = a.Sound, a.Times > 0
	case Join:
		w.joined = a.Legs
	case Collect:
		w.collecting = a.Mode != NoDigits
	case Reverse:
		w.reversed = a.Reversed
	case Break:
		return w.calls == [Legs]call{}
	case StartTimer:
		w.timing = true
	case StopTimer:
		w.timing = false
	}
	return true
}

// check says what is wrong with the world as it stands, if anything.
func (w *world) check() error {
	rung := w.signal == Ring || w.signal == ReRing
	talking := w.joined != [Legs]bool{}
	switch {
	case w.offHook && rung:
		return errors.New("a lifted handset is rung")
	case !w.offHook && (talking || w.sound != Silence || w.collecting || w.reversed || w.signal == WaitingTone):
		return errors.New("a replaced handset is still served")
	case rung && w.calls == [Legs]call{}:
		return errors.New("the telephone rings for nobody")
	}
	moving := w.timing || w.announcing || w.calls[0].unanswered > 0 || w.calls[1].unanswered > 0
	for l, c := range w.calls {
		shouldTalk := c.exists && !c.onHold && !c.incoming
		switch {
		case w.joined[l] && !shouldTalk:
			return errors.New("somebody is heard who should not be")
		case w.joined[l] && c.unanswered > 0:
			return errors.New("somebody is heard before the 200")
		case shouldTalk && !w.joined[l] && (talking && !w.tight() || !talking && !moving):
			return errors.New("a live call is not heard")
		case c.incoming && !w.offHook && !rung && !w.clearing:
			return errors.New("a call does not ring")
		case c.exists && !talking && !moving:
			return errors.New("a party is stranded")
		case c.emergency && (w.signal != NoSignal || !w.joined[l] || w.collecting || c.answered && (w.timing || w.sound != Silence)):
			return errors.New("an emergency call is disturbed")
		}
	}
	return nil
}
