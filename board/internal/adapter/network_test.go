package adapter

import (
	"slices"
	"testing"

	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

// Some of these causes need a race that no scenario can arrange.
func TestWhatACallerHearsForEachCause(t *testing.T) {
	digitMap, err := services.ParseDigitMap("x")
	if err != nil {
		t.Fatal(err)
	}
	for cause, want := range map[sip.Cause]services.Sound{
		sip.Cleared:            services.UnobtainableTone,
		sip.NoResponse:         "call-cannot-be-connected",
		sip.Unreachable:        "call-cannot-be-connected",
		sip.DiallingIncomplete: "unrecognised-number",
		sip.NoMedia:            "all-lines-busy",
	} {
		m := services.New(services.Settings{DigitMap: digitMap}, services.Provision{})
		m.Step(services.Registration{Registered: true})
		m.Step(services.OffHook{})
		m.Step(services.Digit{Key: '5'})
		actions := m.Step(services.Ended{Cause: causes[cause]})
		if !slices.ContainsFunc(actions, func(a services.Action) bool { play, _ := a.(services.Play); return play.Sound == want }) {
			t.Errorf("%v: got %+v, want %s", cause, actions, want)
		}
	}
}
