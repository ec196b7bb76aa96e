package board_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board/internal/tr104"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/slic"
)

func TestManagementScenarios(t *testing.T) {
	paths, _ := filepath.Glob("testdata/management/*" + scenario.Extension)
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	scenario.Test(t, scenario.Options{}, paths...)
}

// writable returns an assignment of its own value to each parameter that can
// take one.
func (h *house) writable() (assignments []string) {
	var reply struct{ Parameters []tr104.Parameter }
	h.check(json.Unmarshal([]byte(h.run("tr104 get -json "+tr104.Root)), &reply))
	for _, p := range reply.Parameters {
		if p.Writable && !strings.HasSuffix(p.Name, "DiagnosticsState") {
			a, err := tr104.FromJSON(p.Name, p.Value)
			h.check(err)
			assignments = append(assignments, a.Name+"="+a.Value)
		}
	}
	return assignments
}

// An operator's server may send back all that it has read.
func TestWritingBackTheTreeChangesNothing(t *testing.T) {
	for _, settings := range []lab.Settings{nil, {"profile": `"1tr126"`, "sip.proxies": ""}, {"management.managed": "true", "sip.domain": "", "line.user": ""}} {
		synctest.Test(t, func(t *testing.T) {
			h := visit(t, 1, settings)
			time.Sleep(time.Second)
			before, registered := h.writable(), h.request("REGISTER")
			h.check(h.Command(h.Context(), io.Discard, append([]string{"tr104", "set"}, before...)...))
			time.Sleep(time.Second)
			for i, after := range h.writable() {
				if after != before[i] {
					t.Errorf("%s became %s", before[i], after)
				}
			}
			if h.request("REGISTER") != registered {
				t.Error("the line registered afresh")
			}
		})
	}
}

func TestNoValueAddsAKeyToTheFile(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		const tail = "\n[box]\nled_message = \"x\" #"
		for _, assignment := range h.writable() {
			name, _, _ := strings.Cut(assignment, "=")
			for _, value := range []string{`1"` + tail, `1" , box.led_message = "x`} {
				_ = h.Command(h.Context(), io.Discard, "tr104", "set", name+"="+value) // it may be refused, or taken as it is
			}
		}
		h.expect(h.run("reload"), "nothing is different")
		h.expect(h.run("config get -json box.led_message"), `"value":""`)
		h.expect(h.read("ngata.toml"), `password = "1\\" , box.led_message = \\"x"`)
	})
}

// events reduces monitor's JSON to what follows each event's time.
func (h *house) events(output string) string {
	var all []string
	for line := range strings.Lines(output) {
		var e struct{ Time time.Time }
		if h.check(json.Unmarshal([]byte(line), &e)); e.Time.IsZero() {
			h.Errorf("%s has no time", line)
		}
		_, rest, _ := strings.Cut(line, ",")
		all = append(all, strings.NewReplacer(`"`, "", "}\n", "").Replace(rest))
	}
	return strings.Join(all, " | ")
}

func TestMonitorTellsOfEachStep(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		stop := h.begin("monitor -json")
		h.use(h.phone.Lift)
		h.dial("999")
		h.respond(200)
		time.Sleep(3 * time.Second)
		h.use(h.phone.HangUp)
		h.run("config set line.1.enabled false")
		h.run("config set line.1.enabled true")
		time.Sleep(3 * time.Second)
		h.broken.Store(true)
		time.Sleep(10 * time.Second)
		const call = ",number:999,direction:out"
		want := strings.Join([]string{
			"line:1,event:off-hook", "line:1,event:calling" + call, "line:1,event:emergency" + call, "line:1,event:answered" + call,
			"line:1,event:on-hook", "line:1,event:ended" + call + ",answered:true,duration_seconds:3,detail:cleared",
			"line:1,event:unregistered", "event:configured,detail:line.1.enabled", "event:configured,detail:line.1.enabled", "line:1,event:registered",
			"line:1,event:alarm,detail:port failed: ",
		}, " | ")
		if got := h.events(stop()); !strings.HasPrefix(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	})
}

func TestMonitorRaisesTheHeartbeatAlarm(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := visit(t, 1, lab.Settings{"profile": `"nd1021"`, "sip.transport": `"udp"`})
		h.provider.Lock()
		h.provider.Proxies[0].Manual["OPTIONS"] = true
		h.provider.Unlock()
		stop := h.begin("monitor -json")
		time.Sleep(10 * time.Second)
		heartbeat := h.request("OPTIONS")
		h.provider.Lock()
		party := h.provider.Callee("A", heartbeat)
		party.Reply(heartbeat, party.Response(heartbeat, 403))
		h.provider.Unlock()
		time.Sleep(time.Second)
		h.expect(h.events(stop()), `line:1,event:alarm,status:403,detail:heartbeat refused by 192.0.2.10:5060$`)
	})
}

func TestAStalledMonitorIsToldWhatItMissed(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		const lifts = 150
		stalled, out := io.Pipe()
		ctx, stop := context.WithCancel(h.Context())
		go func() { out.CloseWithError(h.Command(ctx, out, "monitor", "-json")) }()
		for range lifts {
			time.Sleep(100 * time.Millisecond)
			h.phone.Lift()
			h.phone.HangUp()
			time.Sleep(h.phone.Busy())
		}
		h.talk()
		h.expect(h.run("calls"), "IN PROGRESS")

		time.AfterFunc(time.Second, stop)
		output, err := io.ReadAll(stalled)
		h.check(err)
		shown := strings.Count(string(output), "\n") - 1
		h.expect(h.events(string(output)), fmt.Sprintf(`hook \| event:missed,count:%d$`, 2*lifts+3-shown))
	})
}

func TestLineTestsByTR104(t *testing.T) {
	const tests = "POTS.FXS.1.DiagTests."
	inHouse(t, 1, func(h *house) {
		request := func(selector string) {
			h.check(h.Command(h.Context(), io.Discard, "tr104", "set", tests+"DiagnosticsState=Requested", tests+"TestSelector="+selector))
			time.Sleep(time.Second)
		}
		outcome := func() string {
			time.Sleep(5 * time.Second)
			return h.run("tr104 get " + tests + " POTS.FXS.1.Active")
		}
		stop := h.begin("monitor -json")
		h.wiring.Store(&slic.Finding{Check: slic.CheckEarthFault, Verdict: slic.Failed, Meaning: "a wire is earthed"})
		request("Resistive Faults")
		h.expect(h.run("tr104 get POTS.FXS.1.Status "+tests), "Status Testing .* DiagnosticsState Requested")
		h.expect(outcome(), "State Complete .* TestResult Failure .* a wire is earthed .* Active true")
		request("Foreign Voltage")
		h.expect(outcome(), "State Error_Other")
		if h.tinkled.Load() {
			t.Error("the bell sounded")
		}

		h.wiring.Store(&slic.Finding{Check: slic.CheckRinger, Verdict: slic.Doubtful})
		request("REN")
		h.expect(outcome(), "State Complete .* TestResult Failure .* Active false")
		h.wiring.Store(&slic.Finding{Check: slic.CheckRinger, Verdict: slic.Passed})
		request("REN")
		request("REN") // which starts it again
		h.expect(outcome(), "State Complete .* TestResult Success .* Active true")
		request("REN")
		h.run("tr104 set " + tests + "DiagnosticsState=Canceled")
		h.expect(outcome(), "State None")
		h.expect(h.events(stop()), `^(line:1,event:diagnostics,detail:\w+( \| |$)){4}$`)

		h.talk()
		request("REN")
		h.expect(outcome(), "State Error_Other .* is in a call")
	})
}
