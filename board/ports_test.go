package board_test

import (
	"context"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
)

func TestStopWaitsForAPortThatIsStillOpening(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		file, settings, safe := t.TempDir()+"/ngata.toml", lab.NewSettings(1), false
		if err := os.WriteFile(file, []byte(settings.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		slow := func(ctx context.Context, _ string) (slic.Port, error) {
			<-ctx.Done()
			time.Sleep(2 * time.Second)
			safe = true
			return nil, ctx.Err()
		}
		a, err := board.Start(file, board.Options{Log: new(transcript), Host: vnet.New(1).Host("192.0.2.100"), Drivers: map[string]board.Driver{"sim": slow}})
		if err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Second)
		began := time.Now()
		if a.Stop(); !safe || time.Since(began) > 3*time.Second {
			t.Errorf("after %v, safe is %v", time.Since(began), safe)
		}
	})
}

// rewrite edits the file and reloads it.
func (h *house) rewrite(oldnew ...string) {
	h.check(os.WriteFile(h.path("ngata.toml"), []byte(strings.NewReplacer(oldnew...).Replace(h.read("ngata.toml"))), 0o600))
	h.check(h.Reload())
	time.Sleep(200 * time.Millisecond)
}

func TestLinesSwapPortsWhenTheCallIsOver(t *testing.T) {
	inHouse(t, 2, func(h *house) {
		h.talk()
		h.rewrite(`"phone"`, `"phone2"`, `"phone2"`, `"phone"`)
		time.Sleep(20 * time.Second)
		h.expect(h.run("status"), "Line 1 .* on phone, open; moves to phone2 .* talking.* Line 2 .* on phone2, open")
		h.use(h.phone.HangUp)
		h.use(h.phone.Lift)
		h.expect(h.run("status"), "Line 1 .* on-hook, idle.* Line 2 .* off-hook, dialling")
		h.expect(h.run("counters"), "Times the port failed 0 0")
	})
}

func TestANewLineWaitsForTheCallOnItsPort(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.talk()
		h.rewrite(`"phone"`, `"other"`)
		extra := "\n[[line]]\nuser = '01632960002'\npassword = 'x'\ndriver = 'vendor'\ndevice = 'phone'\n"
		h.rewrite(h.read("ngata.toml"), h.read("ngata.toml")+extra)
		time.Sleep(20 * time.Second)
		h.expect(h.run("status 2"), "another line has it until its call ends")
		h.use(h.phone.HangUp)
		h.expect(h.run("status 2"), "vendor on phone, open")
	})
}

func TestAPortIsNotChangedUnderSomeoneDialling(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.use(h.phone.Lift)
		h.dial("9")
		h.rewrite(`"phone"`, `"other"`)
		h.dial("99")
		if h.request("INVITE") == nil {
			h.Error("999 was not called")
		}
	})
}

func TestARemovedLineShowsUntilItsCallEnds(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.talk()
		h.rewrite(`"phone"`, `"other"`, "960001", "960002")
		h.expect(h.run("status"), "960001 has been removed, but is still in a call")
		h.expect(h.run("calls"), "IN PROGRESS")
		h.use(h.phone.HangUp)
		if status := h.run("status"); strings.Contains(status, "removed") {
			t.Error(status)
		}
	})
}

func TestNoTelephoneGoesDeadWaitingForALiftedOnesPort(t *testing.T) {
	inHouse(t, 2, func(h *house) {
		h.use(h.phone.Lift)
		h.rewrite(`"phone"`, `"phone2"`, `"phone2"`, `"phone"`)
		h.expect(h.run("status 2"), "on phone2, open")
		h.talk()
		h.expect(h.run("status 2"), "on phone2, open")
		h.use(h.phone.HangUp)
		h.expect(h.run("status"), "Line 1 .* on phone2, open .* Line 2 .* on phone, open ")
	})
}

// A shorted pair or a wrong hook pin reads as off-hook until the port is changed.
func TestALineStuckOffHookCanChangeItsPort(t *testing.T) {
	for _, stuckFor := range []time.Duration{0, 5 * time.Minute} {
		inHouse(t, 1, func(h *house) {
			h.use(h.phone.Lift)
			time.Sleep(stuckFor)
			h.run("config set line.1.device spare")
			time.Sleep(time.Minute)
			h.expect(h.run("status"), "on spare, open Telephone on-hook, idle")
		})
	}
}

func TestALineIsNotRemovedUnderSomeoneDialling(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.use(h.phone.Lift)
		h.dial("9")
		h.rewrite(`"phone"`, `"other"`, "960001", "960002")
		h.dial("99")
		if h.request("INVITE") == nil {
			t.Error("999 was not called")
		}
	})
}

func TestAChangeOfPortSaysThatItWaits(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("config set line.1.device spare"), `line.1.device.$`)
		h.expect(h.run("config set line.1.device phone"), `line.1.device.$`)
		time.Sleep(time.Second)
		h.talk()
		h.expect(h.run("config set line.1.device spare"), "But: the change of port waits")
	})
}

func TestALineWorksAgainAfterItsPortFailsInACall(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.talk()
		h.broken.Store(true)
		time.Sleep(5 * time.Second)
		if h.request("BYE") == nil {
			t.Error("the call is not cleared")
		}
		h.broken.Store(false)
		time.Sleep(5 * time.Second)
		h.dial("999")
		h.respond(200)
		time.Sleep(2 * time.Second)
		h.expect(h.phone.State().Hearing, "^A$")
		h.expect(h.run("calls"), "to 999, 2s, IN PROGRESS")
	})
}

func (h *house) callForHelp() {
	h.use(h.phone.Lift)
	h.dial("999")
	h.respond(200)
	time.Sleep(time.Second)
}

func (h *house) breakPort(d time.Duration) {
	h.broken.Store(true)
	time.Sleep(d)
	h.broken.Store(false)
}

func TestAnEmergencyCallOutlivesItsPortFailing(t *testing.T) {
	for _, outage := range []time.Duration{20 * time.Millisecond, 40 * time.Second} {
		inHouse(t, 1, func(h *house) {
			h.callForHelp()
			h.breakPort(outage)
			time.Sleep(3 * time.Second)
			h.expect(h.phone.State().Hearing, "^A$")
			if time.Sleep(5 * time.Second); h.request("BYE") != nil {
				t.Errorf("the call was cleared after an outage of %v", outage)
			}
			if h.use(h.phone.HangUp); h.request("BYE") == nil {
				t.Error("hanging up no longer clears it")
			}
		})
	}
}

func TestAnEmergencyCallEndsIfTheHandsetWasReplacedWhileThePortWasDown(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.callForHelp()
		h.broken.Store(true)
		h.phone.HangUp()
		h.breakPort(3 * time.Second)
		if time.Sleep(5 * time.Second); h.request("BYE") == nil {
			t.Error("the call is not cleared")
		}
		h.expect(h.run("status"), "on-hook, idle")
	})
}

func TestAnEmergencyCallOutlivesAnyReload(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.callForHelp()
		h.run("config set line.1.emergency_numbers 112")
		h.run("config set line.1.timers.ringing 1s")
		h.run("config set profile 1tr126")
		h.use(func() { h.phone.Recall(250 * time.Millisecond) })
		h.rewrite(`"phone"`, `"other"`, "960001", "960002")
		time.Sleep(10 * time.Second)
		h.expect(h.phone.State().Hearing, "^A$")
		if h.request("BYE") != nil {
			t.Error("the call was cleared")
		}
	})
}

func TestFreeLinesSwapPortsWhileAnotherIsInACall(t *testing.T) {
	inHouse(t, 3, func(h *house) {
		h.talk()
		h.rewrite(`"phone2"`, `"phone3"`, `"phone3"`, `"phone2"`)
		h.expect(h.run("status 2")+h.run("status 3"), "on phone3, open .* on phone2, open ")
	})
}

func TestLinesThatPassPortsRoundAllWaitForOneCall(t *testing.T) {
	inHouse(t, 3, func(h *house) {
		h.talk()
		h.rewrite(`"phone"`, `"phone2"`, `"phone2"`, `"phone3"`, `"phone3"`, `"phone"`)
		h.expect(h.run("status 2")+h.run("status 3"), "on phone2, open.* on phone3, open")
		h.use(h.phone.HangUp)
		h.expect(h.run("status 1")+h.run("status 2")+h.run("status 3"), "on phone2, open .* on phone3, open .* on phone, open ")
	})
}
