package slic_test

import (
	"testing"
	"time"

	"github.com/nga-t/ngata/slic"
)

// limited is as much of a port as a Line asks about.
type limited struct {
	slic.Port
	limits slic.Limits
	delay  time.Duration
}

func (p limited) Limits() slic.Limits      { return p.limits }
func (p limited) EchoDelay() time.Duration { return p.delay }

func TestDisplayTakesAFormThatThePortCanCarry(t *testing.T) {
	for _, limits := range []slic.Limits{slic.NoPolarity, slic.NoReversedSound} {
		r := onHook(t)
		r.Suit(limited{limits: limits})
		r.Ring(ukRing, withheld(slic.AfterReversal))
		r.wait(1470).wantLine("alert 100", "silence 100", "fsk 570", "silence 300", "ring 400")
	}

	r := onHook(t)
	r.Suit(limited{limits: slic.NoPolarity | slic.NoOnHookSound})
	r.Ring(ukRing, withheld(slic.AfterReversal))
	r.wait(3400).wantLine("ring 400", "silence 200", "ring 400", "silence 710", "fsk 570", "silence 300", "speech 420", "ring 400")

	r = onHook(t)
	r.Suit(limited{limits: slic.NoBreak})
	r.Show(withheld(slic.AfterReversal))
	r.wait(1290).wantLine(btDisplay("reversed speech 10", "speech 90")...)
}

func TestReversedFeedGivesWayToADisplayThatItWouldSilence(t *testing.T) {
	r := onHook(t)
	r.Suit(limited{limits: slic.NoReversedSound})
	r.Reverse(true)
	r.wait(300).wantLine("reversed speech 300")
	r.Show(withheld(slic.AfterReversal))
	r.wait(1400).wantLine("silence 210", "alert 100", "silence 100", "fsk 570", "silence 300", "reversed speech 120")
}

// A Line is deaf to the loop around its own changes of feed, so it must not
// make ones that never reach the pair.
func TestWhatThePortCannotDoHidesNoRecall(t *testing.T) {
	r := offHook(t, slic.NoDigits)
	r.Suit(limited{limits: slic.NoPolarity | slic.NoBreak})
	r.Reverse(true)
	r.Break(100 * ms)
	r.breaks(80).wantEvents("R")
	r.wantLine("speech 320")
}

func TestDisplayAllowsForSlowSound(t *testing.T) {
	slow := limited{delay: 180 * ms}
	r := onHook(t)
	r.Suit(slow)
	r.Ring(ukRing, withheld(slic.AfterReversal))
	r.wait(1420).wantLine("reversed silence 200", "reversed alert 100", "reversed silence 100", "reversed fsk 490", "reversed silence 430", "reversed ring 100")

	r = offHook(t, slic.NoDigits)
	r.Suit(slow)
	r.Show(withheld(slic.AfterReversal))
	r.wait(650)
	r.Key('D')
	r.wait(400).wantLine("speech 120", "muted silence 50", "muted alert 80", "muted silence 400", "muted fsk 240", "muted silence 100", "speech 60")
}
