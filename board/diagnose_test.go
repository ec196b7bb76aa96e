package board_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/provider"
)

// intrude sends an INVITE from an address that the adapter does not know.
func (h *house) intrude(from, user string) {
	conn, err := h.network.Host(from).ListenSignalling(host.Binding{Address: netip.MustParseAddrPort(from + ":5060")})
	h.check(err)
	defer conn.Close()
	h.check(conn.WriteTo([]byte("INVITE sip:"+user+"@192.0.2.100 SIP/2.0\r\n\r\n"), netip.MustParseAddrPort("192.0.2.100:5060")))
	time.Sleep(100 * time.Millisecond)
}

func TestAScanNeitherFillsTheLogNorHidesACaller(t *testing.T) {
	inHouse(t, 2, func(h *house) {
		for i := range 100 {
			h.intrude(fmt.Sprint("198.51.100.", i+1), fmt.Sprint(i, "\x1b[2J"))
		}
		h.expect(h.run("diagnose 1"), "nothing is wrong.* probably a scan")
		h.intrude("203.0.113.5", lab.Account(2).User)
		h.expect(h.run("diagnose"), "Line 1: nothing is wrong.* Line 2: .* warning about the callers.* 203.0.113.5 was dropped")
		if log := h.log.String(); strings.Count(log, "sip.trusted") != 5 || strings.Contains(log, "\x1b") {
			t.Errorf("want four scanners and the caller, in plain text:\n%s", log)
		}
	})
}

func TestAProvidersWordsCannotReachTheTerminal(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.provider.Lock()
		h.provider.Proxies[0].OnRegister = func(r *provider.Received) {
			refusal := h.provider.Response(r, 403)
			refusal.Add("Warning", "399 sbc \"\u009b2J \u202egone "+strings.Repeat("x", 500)+"\"")
			h.provider.Reply(r, refusal)
		}
		h.provider.Unlock()
		h.run("register")
		time.Sleep(time.Second)
		for _, command := range []string{"diagnose", "status"} {
			h.expect(h.run(command), `^[ -~]*"\\u009b2J \\u202egone x{90}"[ -~]*$`)
		}
	})
}

func TestLateFramesAreNotBlamedOnTheChip(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		stall := func() {
			h.frozen.Store(true)
			time.Sleep(time.Second / 2)
			h.frozen.Store(false)
			time.Sleep(time.Second)
		}
		stall()
		h.expect(h.run("diagnose"), "warning about the processor.* SLIC ok .* processor WARNING 99 of .* late")
		h.talk()
		stall()
		h.expect(h.run("diagnose"), "warning about the processor.* In the last call, 99 of")
	})
}

func TestDiagnoseHearsLevels(t *testing.T) {
	for gain, want := range map[string]string{"-12": "sent -28 dBm0", "6": "sent -10 dBm0"} {
		inHouse(t, 1, func(h *house) {
			h.run("config set line.1.gain_from_line " + gain)
			h.talk()
			h.expect(h.run("diagnose"), "Speech: received -16 dBm0, "+want)
		})
	}
	for level, want := range map[float64]string{-42: "too faint. Speech: received -42", 0: "too loud. Speech: received -?0"} {
		inHouse(t, 1, func(h *house) {
			h.use(h.phone.Lift)
			h.dial("01632960101")
			h.respond(200, ear.Tone(4*dsp.Rate, level, 700)...)
			time.Sleep(3 * time.Second)
			h.expect(h.run("diagnose"), "warning about the last call.* "+want+" dBm0.* line.1.gain_to_line")
		})
	}
}
