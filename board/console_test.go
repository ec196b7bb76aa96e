package board_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/slic"
)

func TestConsoleScenarios(t *testing.T) {
	paths, _ := filepath.Glob("testdata/console/*" + scenario.Extension)
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	scenario.Test(t, scenario.Options{}, paths...)
}

func TestDiagnoseFindsFaultsInTheHardware(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("diagnose"), "nothing is wrong.* the line tests pass")

		h.wiring.Store(&slic.Finding{Check: slic.CheckEarthFault, Verdict: slic.Failed, Value: 900, Unit: "ohm", Meaning: "A wire touches earth."})
		h.expect(h.run("diagnose"), "FAULT; start with the loop.* A wire touches earth. Do: Unplug the house wiring.* error: a fault was found")
		if h.tinkled.Load() {
			h.Error("diagnose rang the bell")
		}
		h.expect(h.run("test 1"), "^earth-fault failed 900.0 ohm A wire touches earth. error: a test failed$")
		h.expect(h.run("dump 1"), "^direct .* 064=11 indirect .* 020=7EF0$")

		h.frozen.Store(true)
		time.Sleep(time.Second)
		h.expect(h.run("diagnose"), "FAULT; start with the SLIC.* its clock has stopped")
		h.frozen.Store(false)
		time.Sleep(time.Second)
	})
}

func TestDiagnoseFindsAClockThatIsNotSet(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // in 2000, with no registrar to ask
		h := visit(t, 1, lab.Settings{"sip.proxies": `["192.0.2.99"]`})
		h.expect(h.run("diagnose"), "clock WARNING The clock is not set: it says 1 Jan 2000")
	})
}

func TestLineTestsGiveWay(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		test := h.begin("test 1")
		h.expect(h.run("status"), "under test: line test")
		h.use(h.phone.Lift)
		h.expect(test(), "error: the test was given up, as the telephone was used")
		h.use(h.phone.HangUp)

		h.talk()
		h.expect(h.run("test 1"), "error: line 1 is in a call")
		h.expect(h.run("diagnose"), "loop ok Off-hook, talking")
		h.expect(h.run("dump 1"), "064=11")
	})
}

func TestATestCall(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.use(h.phone.Lift)
		call := h.begin("call 1 17070 3")
		h.respond(200)
		time.Sleep(2 * time.Second)
		h.expect(h.phone.State().Hearing, "^A$")
		time.Sleep(3 * time.Second)
		h.expect(call(), "Answered.* line 1 to 17070, 3s, cleared here PCMA, loss 0.0%, jitter 0 ms, MOS 4.4")
		if h.request("BYE") == nil || h.phone.State().Hearing != ear.DialTone {
			t.Errorf("the call is not cleared, or the telephone hears %s", h.phone.State().Hearing)
		}
		h.use(h.phone.HangUp)

		call = h.begin("call 1 17070")
		h.respond(404)
		time.Sleep(time.Second)
		h.expect(call(), `no such number \(404\) error: the call was not answered`)

		call = h.begin("call 1 17070")
		h.use(h.phone.Lift)
		h.expect(call(), "Cleared, as the telephone was used")
		if h.request("CANCEL") == nil {
			t.Error("the call is not cancelled")
		}

		for _, number := range []string{"999", "999#", "1419991"} {
			h.expect(h.run("call 1 "+number), "error: a test call never goes to an emergency number")
		}

		call = h.begin("call 1 17070 600")
		h.respond(200)
		time.Sleep(time.Second)
		h.expect(call(), "Cleared, as it was stopped")
		h.expect(h.run("status"), "off-hook, dialling")
	})
}

func TestTheTestToneIsAtItsLevel(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.use(h.phone.Lift)
		h.run("tone 1 1004")
		time.Sleep(time.Second)
		var heard []int16
		h.phone.Tap(func(f *dsp.Frame) { heard = append(heard, f[:]...) })
		time.Sleep(time.Second)
		h.phone.Tap(nil)
		power, cycles := 0.0, 0
		for i, sample := range heard {
			if power += float64(sample) * float64(sample); i > 0 && heard[i-1] < 0 && sample >= 0 {
				cycles++
			}
		}
		level := 10*math.Log10(2*power/float64(len(heard))/32768/32768) + 3.14
		if hz := float64(cycles * dsp.Rate / len(heard)); math.Abs(level+10) > 0.1 || math.Abs(hz-1004) > 2 {
			t.Errorf("the tone is %.0f Hz at %.2f dBm0", hz, level)
		}
	})
}

func TestWatchShowsKeysInACallButKeepsNone(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.talk()
		watch := h.begin("watch")
		h.dial("7")
		h.use(func() { h.phone.Recall(90 * time.Millisecond) })
		h.expect(watch(), `line 1: digit 7, DTMF at -\d+\.\d dBm0 .* line 1: recall, break 90 ms$`)
		if kept := h.run("report") + h.log.String(); strings.Contains(kept, "digit 7") {
			t.Errorf("a key pressed in a call is kept:\n%s", kept)
		}
	})
}

// reports are the commands that take -json and end by themselves.
var reports = []string{
	"diagnose", "status", "status 1", "calls", "events", "messages", "test 2", "dump 1", "capture", "counters", "config get", "version", "report",
}

func TestEveryReportFitsTheScreenAndHasJSON(t *testing.T) {
	unfit := regexp.MustCompile(`(?m)^(error: .*|.{81,}|.*[^ -~\n].*)$`)
	sipText := regexp.MustCompile(`(?m)^  \| .*$`) // which is never folded
	for _, lines := range []int{2, 5} {
		inHouse(t, lines, func(h *house) {
			h.talk()
			for _, command := range append(reports, "help", "help config", "help diagnose") {
				text := h.run(command)
				if line := unfit.FindString(sipText.ReplaceAllString(text, "")); line != "" || text == "" {
					t.Errorf("%s printed %q", command, line)
				}
			}
			for _, command := range reports {
				if text := h.run(command + " -json"); !json.Valid([]byte(text)) || strings.Contains(text, "null") {
					t.Errorf("%s -json printed %s", command, text)
				}
			}
			if rows := strings.Count(h.run("status"), "\n"); rows > 23 {
				t.Errorf("the status of %d lines takes %d rows", lines, rows)
			}
		})
	}
}

func TestNoSecretOrControlCharacterGetsOut(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		all := h.run("config set log.level debug") + h.run("password letmein") + h.run("trace on") + h.run("capture start "+h.path("pcap"))
		trace := h.begin("trace")
		all += h.run("register")
		time.Sleep(time.Second)
		response := regexp.MustCompile(`response="(\w+)"`).FindStringSubmatch(h.request("REGISTER").Get("Authorization"))[1]

		h.provider.Lock()
		binding, _ := h.provider.Registrar.Binding(lab.Account(1).User)
		caller := h.provider.Caller("A", "\"\u009b2J\" <sip:%1B%5B2J@ngat.example.net>", lab.Account(1).User, binding)
		invite := caller.Request("INVITE")
		invite.Set("Subject", "\x1b]0;owned\a")
		caller.Send(invite)
		binding.Proxy.SendRaw("rubbish", []byte("\x1b[2J\x00\xff\r\n\r\n"), binding.Source)
		h.provider.Unlock()
		time.Sleep(time.Second)

		all += trace() + h.run("capture stop") + h.run("report "+h.path("report")) + h.read("report")
		for _, command := range reports {
			all += h.run(command) + h.run(command+" -json")
		}
		all += h.log.String()
		h.expect(all, `response="\*{32}".*\\x1b\[2J`)
		h.expect(h.read("pcap"), `response="\*{32}"`)
		for _, secret := range []string{lab.Account(1).Password, response, "letmein", "pbkdf2"} {
			if strings.Contains(all+h.read("pcap"), secret) {
				t.Errorf("%q gets out", secret)
			}
		}
		if bad := regexp.MustCompile(`.*[^ -~\n].*`).FindString(all); bad != "" {
			t.Errorf("%q gets out", bad)
		}
	})
}

func TestCapturesAndReportsSpareOtherFiles(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		before := h.read("ngata.toml")
		h.check(os.Symlink("ngata.toml", h.path("link")))
		for _, command := range []string{"capture start ", "report "} {
			h.expect(h.run(command+h.path("ngata.toml")), "error: .* holds something else")
			h.expect(h.run(command+h.path("link")), "error: .* is not a plain file")
			h.expect(h.run(command+h.path("absent/file")), "error: .* choose a folder")
		}
		for range 2 { // its own it may replace
			h.expect(h.run("report "+h.path("report")), "^Saved")
			h.expect(h.run("capture start "+h.path("pcap")), "^Capturing")
			h.expect(h.run("capture start "+h.path("other")), "error: a capture .* is running")
			h.expect(h.run("capture stop"), "has 0 packets")
		}
		if info, err := os.Stat(h.path("report")); err != nil || info.Mode() != 0o600 || h.read("ngata.toml") != before {
			t.Errorf("the report is %v, %v, or the configuration has changed", info, err)
		}
	})
}

func TestACaptureStopsAtItsLimit(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.run("capture start " + h.path("pcap") + " 1")
		h.talk()
		time.Sleep(40 * time.Second)
		h.expect(h.run("capture"), "the size limit was reached")
		if size := len(h.read("pcap")); size > 1_000_000 || size < 999_000 {
			t.Errorf("the file has %d bytes", size)
		}
	})
}

func TestThePagesNameEveryCommand(t *testing.T) {
	manual, err := os.ReadFile("../docs/console.md")
	inHouse(t, 1, func(h *house) {
		h.check(err)
		for row := range strings.Lines(h.run("help all")) {
			synopsis, _, _ := strings.Cut(row, "  ")
			if !strings.Contains(string(manual), "| `"+strings.ReplaceAll(synopsis, "|", `\|`)+"` |") {
				t.Errorf("docs/console.md lacks %s", synopsis)
			}
		}
	})
}

func TestASlipCannotShutTheConsole(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("config set console.serial "+h.path("tty")), "^Saved") // it may be plugged in later
		before := h.read("ngata.toml")
		h.expect(h.run("config set console.serial /dev/ttySl"), "error: console.serial: there is no port")
		h.expect(h.run("config set console.socket "+h.path("absent/sock")), "error: console.socket: .* choose a free name")
		if h.read("ngata.toml") != before {
			t.Error("the file has changed")
		}
	})
}

func TestAChangeSaysWhatCameOfIt(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("config set box.watchdog "+h.path("absent")), "^Saved.* But: watchdog not available")
		extra := "[[line]]\nuser = '01632960002'\npassword = 'x'\ndriver = 'vendor'\ndevice = 'other'\n"
		h.check(os.WriteFile(h.path("ngata.toml"), []byte(h.read("ngata.toml")+extra), 0o600))
		h.expect(h.run("reload"), `^Reloaded, and in force: line.2\. `)
	})
}

func TestStatusShowsAWarmline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := visit(t, 1, lab.Settings{"profile": `"nd1021"`, "sip.transport": `"udp"`, "line.services.warmline": "true"})
		h.expect(h.run("status"), "Services .*warmline")
	})
}
