package services

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// A node is one reachable state of the machine and its world.
type node struct {
	machine Machine
	world   world
}

// An edge is an event, or with none a change of provisioning.
type edge struct {
	from, to int
	event    Event
}

// A graph is everything that a machine can do.
type graph struct {
	nodes     []node
	index     map[node]int
	reachedBy []edge // the last step of a shortest way to each node
	edges     []edge
}

func explorerSettings(t *testing.T, s Standard, overlap bool) *Settings {
	const d = time.Second
	return &Settings{
		Standard:         s,
		DigitMap:         mustParse(t, "(2|3S|5x|#2#)"), // it does not allow 999
		EmergencyNumbers: []string{"999"},
		Overlap:          overlap,
		ReverseOnAnswer:  overlap,
		Timers:           Timers{d, d, d, d, d, d, d, d, d},
		Orders:           Orders{Toggle: '2', Conference: '3', EndFirst: '5', EndSecond: '7', EndHeld: '0', EndActive: '1'},
	}
}

// provisions is every mix of services that a standard allows, and a hotline
// that has all those that it could misuse.
func provisions(s Standard) (mixes []Provision) {
	for bits := range 1 << 5 {
		element := func(bit int) Element { return Provisioned + Element(bits>>bit&1) }
		p := Profile{CallWaiting: element(0), Hold: element(1), Toggle: element(2), ThreeParty: element(3), MCID: element(4)}.
			Over(Provision{}, s)
		if !slices.Contains(mixes, p) {
			mixes = append(mixes, p)
		}
	}
	return append(mixes, Profile{}.Over(Provision{CallWaiting: true, ThreeWay: true, Hotline: true}, s))
}

// step returns the node that follows an event.
func (n node) step(e Event) (_ node, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("the machine panics: %v", r)
		}
	}()
	n.world.happen(e)
	actions := n.machine.Step(e)
	if err = n.world.obey(e, actions); err != nil {
		return n, err
	}
	n.followNumber(e, actions)
	return n, errors.Join(n.world.check(), n.keepsToHotline(actions))
}

// events leaves out keys that would only multiply the states. After the first,
// or where the line has asked for none, it is enough to try 9 and a few others.
func (n node) events() []Event {
	keys := keypad
	switch asked := n.machine.line.collect.Mode != NoDigits; {
	case !asked && n.machine.ahead.keys != "":
		keys = "9"
	case !asked:
		keys = "39"
	case n.world.dialled == "#":
		keys = "29"
	case n.world.dialled != "":
		keys = "39#"
	}
	return slices.DeleteFunc(n.world.events(), func(e Event) bool {
		d, dialled := e.(Digit)
		return dialled && strings.IndexByte(keys, d.Key) < 0
	})
}

// explore visits every reachable state under every mix of services, which may
// change at any moment, and returns the first fault with the way to it.
func explore(r *rules, s *Settings, mixes []Provision) (*graph, error) {
	g := &graph{index: map[node]int{}}
	g.add(edge{}, node{
		machine: Machine{standard: s.Standard, rules: r, settings: s, provision: mixes[0]},
		world:   world{standard: s.Standard},
	})
	for i := 0; i < len(g.nodes); i++ {
		n := g.nodes[i]
		for _, e := range n.events() {
			next, err := n.step(e)
			if err != nil {
				return g, fmt.Errorf("%w after %s %#v", err, g.way(i), e)
			}
			g.add(edge{from: i, event: e}, next)
		}
		reprovisioned := n
		reprovisioned.machine.provision = mixes[(slices.Index(mixes, n.machine.provision)+1)%len(mixes)]
		g.add(edge{from: i}, reprovisioned)

		for _, check := range []func(node) error{ignoresStrays, endsIdle, reaches999} {
			if err := check(n); err != nil {
				return g, fmt.Errorf("%w after %s", err, g.way(i))
			}
		}
	}
	return g, errors.Join(g.retrieves(0), g.retrieves(1), g.retrieves(2))
}

func (g *graph) add(e edge, n node) {
	// A number that has gone and can no longer grow differs only in being there.
	if m := &n.machine; m.line.collect.Mode == NoDigits && m.ahead.keys == "" && m.watch.keys == "" {
		m.digits = "3"[:min(len(m.digits), 1)]
		n.world.dialled = m.digits
	}
	if !n.world.collecting {
		n.world.nines = 0
	}
	var known bool
	if e.to, known = g.index[n]; !known {
		e.to = len(g.nodes)
		g.index[n] = e.to
		g.nodes, g.reachedBy = append(g.nodes, n), append(g.reachedBy, e)
	}
	g.edges = append(g.edges, e)
}

func (g *graph) way(to int) string {
	if to == 0 {
		return "start-up"
	}
	e := g.reachedBy[to]
	if e.event == nil {
		return fmt.Sprintf("%s %+v", g.way(e.from), g.nodes[to].machine.provision)
	}
	return fmt.Sprintf("%s %#v", g.way(e.from), e.event)
}

func ignoresStrays(n node) error {
	for _, e := range n.world.strays() {
		m := n.machine
		if actions := m.Step(e); len(actions) > 0 || m != n.machine {
			return fmt.Errorf("a stray %#v is acted on", e)
		}
	}
	return nil
}

// endsIdle hangs up and lets the timers run, with no help from the network.
func endsIdle(n node) (err error) {
	if n.world.offHook {
		n, err = n.step(OnHook{})
	}
	for i := 0; i < 10 && err == nil && n.world.timing; i++ {
		n, err = n.step(Expired{})
	}
	if err == nil && (n.world != world{standard: n.world.standard, registered: n.world.registered} || n.machine.state != idle) {
		err = errors.New("hanging up does not end idle with no dialog left")
	}
	return err
}

// retrieves checks that wherever this leg is held or waiting, the user can
// get to it as long as the network does what it is asked.
func (g *graph) retrieves(l Leg) error {
	can := make([]bool, len(g.nodes))
	for i, n := range g.nodes {
		can[i] = n.world.joined[l]
	}
	for grew := true; grew; {
		grew = false
		for _, e := range slices.Backward(g.edges) {
			switch e.event.(type) {
			case OffHook, OnHook, Recall, Digit, Expired, Announced, Changed, Answered, Redirected, Released, Ended:
				from := g.nodes[e.from].world
				if _, ended := e.event.(Ended); ended && !from.tight() { // only there does the network clear a dialog of ours
					continue
				}
				if !can[e.from] && can[e.to] && from.calls[l].exists {
					can[e.from], grew = true, true
				}
			}
		}
	}
	for i, n := range g.nodes {
		if c := n.world.calls[l]; (c.answered || c.incoming) && !can[i] {
			return fmt.Errorf("a party cannot be retrieved after %s", g.way(i))
		}
	}
	return nil
}

func everyWayOfDialling(t *testing.T) map[string]*Settings {
	return map[string]*Settings{
		"ND1033":         explorerSettings(t, ND1033, false),
		"ND1033 overlap": explorerSettings(t, ND1033, true),
		"1 TR 126":       explorerSettings(t, TR126, false),
		"ND1021":         explorerSettings(t, ND1021, false),
		"ND1021 overlap": explorerSettings(t, ND1021, true),
	}
}

func TestEveryReachableStateIsSound(t *testing.T) {
	for name, s := range everyWayOfDialling(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, mixes := standards[s.Standard], provisions(s.Standard)
			g, err := explore(r, s, mixes)
			if err != nil {
				t.Fatal(err)
			}
			for s := range stateCount {
				if r.states[s] != nil && !slices.ContainsFunc(g.nodes, func(n node) bool { return n.machine.state == s }) {
					t.Errorf("%q is never reached", s)
				}
			}
			t.Logf("%d states and %d transitions under %d mixes of services", len(g.nodes), len(g.edges), len(mixes))
		})
	}
}

// Each sabotage replaces what one state does with one event.
func TestExplorerFindsABrokenMachine(t *testing.T) {
	for _, sabotage := range []struct {
		state   state
		event   Event
		instead func(*Machine)
		want    string
	}{
		{waiting, Recall{}, func(*Machine) { panic("oops") }, "panics"},
		{waitingAlone, Recall{}, func(m *Machine) { m.ring(m.current.other()) }, "a lifted handset is rung"},
		{reRinging, Expired{}, func(m *Machine) { m.enter(idle) }, "does not end idle"},
		{reRinging, Expired{}, (*Machine).reRing, "does not end idle"},
		{reRinging, OffHook{}, (*Machine).clear, "dropped for no reason"},
		{callHeld, Recall{}, func(m *Machine) { m.release(m.current.other()); m.talk(talking) }, "dropped for no reason"},
		{enquiry, OnHook{}, func(m *Machine) { m.releaseAll(); m.enter(idle) }, "dropped for no reason"},
		{enquiryDialling, Digit{Key: '9'}, func(m *Machine) { m.watch = watch{} }, "999 does not go out"},
		{dialling, Expired{}, func(m *Machine) { m.watch = watch{}; m.inform(general) }, "999 does not go out"},
		{informing, Announced{}, func(m *Machine) { m.watch = watch{}; m.park() }, "999 does not go out"},
		{calling, Answered{}, func(m *Machine) { m.talk(talking); m.play(RingbackTone) }, "an emergency call is disturbed"},
		{parked, Expired{}, func(m *Machine) { m.call(calling, Dial{Digits: "999", Emergency: true}) }, "was called when"},
		{enquiry, Recall{}, func(m *Machine) { m.line.join.Legs = [Legs]bool{0: true, 1: true} }, "heard who should not be"},
		{reconnecting, Announced{}, func(m *Machine) { m.enter(abandoned) }, "a party is stranded"},
		{isolated, Digit{Key: '9'}, func(m *Machine) { m.watch = watch{} }, "999 does not go out"},
		{talking, Recall{}, func(m *Machine) { m.do(Hold{m.current}) }, "is heard who should not be"},
		{holdFailed, OnHook{}, func(m *Machine) { m.releaseAll(); m.enter(idle) }, "cannot be retrieved"},
		{parked, Incoming{}, func(*Machine) {}, "alerted or refused"},
	} {
		broken := nd1033
		broken.states[sabotage.state] = func(m *Machine, e Event) {
			if e == sabotage.event {
				sabotage.instead(m)
			} else {
				nd1033.states[sabotage.state](m, e)
			}
		}
		_, err := explore(&broken, explorerSettings(t, ND1033, false), []Provision{{CallWaiting: true, ThreeWay: true}})
		if err == nil || !strings.Contains(err.Error(), sabotage.want) {
			t.Errorf("with %#v broken in %q the explorer says %v, want %q", sabotage.event, sabotage.state, err, sabotage.want)
		}
	}
}
