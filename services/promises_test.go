package services

import (
	"errors"
	"fmt"
	"slices"
	"testing"
)

// What the explorer asks of emergency calls and hotlines. It reads the digits
// itself, and takes the machine's word only for where a number may begin.

// followNumber notes whether 999 is owed to a user who dials what is left of it.
func (n *node) followNumber(e Event, actions []Action) {
	w := &n.world
	switch s := n.machine.state; {
	case e == OffHook{} && (s == isolated || s == dialling || s == releasing || s == accessHeld),
		e == Recall{} && len(actions) > 0 && (s == holdingFirst || s == flashing):
		w.owed999, w.nines, w.dialled = true, 0, ""
	case w.conversing() && w.collecting: // for a few seconds after a refused recall
		w.owed999 = false
	case !w.offHook, w.conversing(), w.signal == WaitingTone, w.inEmergency(), w.nines == 0 && slices.ContainsFunc(actions, callsHotline):
		w.owed999, w.nines = false, 0
	case e == Recall{} && len(actions) > 0: // which gives up an enquiry
		w.owed999 = false
	}
}

func callsHotline(a Action) bool {
	d, dials := a.(Dial)
	return dials && (d.Service == "hotline" || d.Service == "nodial")
}

// reaches999 dials the rest of it wherever a part has been, however long ago and
// whatever has become of that. It dials all of it from idle, after a stray break
// at the first dial tone or after a call, in place of a switching order, and over
// any announcement of an unregistered line.
func reaches999(n node) error {
	nine := Digit{Key: '9'}
	w, whole := n.world, []Event{nine, nine, nine}
	hotline := n.machine.provision.Hotline && w.registered
	var ways [][]Event
	if w.owed999 {
		ways = append(ways, whole[w.nines:])
	}
	if n.machine.state == idle && !hotline {
		for _, stray := range []Event{nil, Recall{}, Digit{Key: '1', Pulse: true}} {
			ways = append(ways, slices.Concat([]Event{OffHook{}, stray}, whole))
		}
	}
	s := n.machine.state
	if !w.registered && w.announcing && w.hasRoom() || !w.tight() && (s == awaitingOrder || s == awaitingConferenceOrder || s == choosing && w.nines == 0) {
		ways = append(ways, whole)
	}
	if (s == informing || n.machine.LeftOff()) && w.nines == 0 && !n.machine.provision.Hotline {
		ways = append(ways, slices.Concat([]Event{Recall{}}, whole))
	}
	for _, events := range ways {
		if err := n.callsForHelp(events); err != nil {
			return fmt.Errorf("%w with %+v", err, events)
		}
	}
	return nil
}

// callsForHelp allows ND1021 its two short waits for the network before dial tone.
func (n node) callsForHelp(events []Event) (err error) {
	for i := 0; i < len(events) && err == nil && !n.world.inEmergency(); i++ {
		n, err = n.step(events[i])
	}
	for i := 0; i < 2 && err == nil && n.machine.ahead.keys != ""; i++ {
		n, err = n.step(Expired{})
	}
	if err == nil && !n.world.inEmergency() {
		return errors.New("999 does not go out")
	}
	return err
}

// keepsToHotline allows ND1021 to report recall and one key, which change calls.
func (n node) keepsToHotline(actions []Action) error {
	for _, a := range actions {
		d, dials := a.(Dial)
		changesCalls := n.world.tight() && n.machine.state != calling && len(d.Digits) <= 1
		if dials && n.machine.provision.Hotline && !callsHotline(d) && d.Digits != "999" && !changesCalls {
			return fmt.Errorf("a hotline calls %+v", d)
		}
	}
	return nil
}

func Test999GoesOutUnderTheShortestMap(t *testing.T) {
	for name, s := range everyWayOfDialling(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s.DigitMap = mustParse(t, "(x)")
			g, err := explore(standards[s.Standard], s, []Provision{{CallWaiting: true, ThreeWay: true}})
			if err != nil {
				t.Fatal(err)
			}
			partDialled := slices.DeleteFunc(g.nodes, func(n node) bool { return !n.world.owed999 || n.world.nines == 0 })
			for _, s := range []state{dialling, calling, informing, abandoned, enquiryDialling, enquiryCalling, enquiryFailed} {
				if !slices.ContainsFunc(partDialled, func(n node) bool { return n.machine.state == s }) {
					t.Errorf("999 is never part-dialled in %q", s)
				}
			}
			t.Logf("999 goes out from %d part-dialled states", len(partDialled))
		})
	}
}
