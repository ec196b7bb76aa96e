package sip

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// withTightLine runs a test on a line that is registered under ND1021.
func withTightLine(t *testing.T, test func(*rig)) {
	t.Helper()
	withRig(t, func(r *rig) {
		r.config.Dialect = ND1021
		r.start()
		expect[ProfileDiscarded](r)
		expect[Registration](r)
		test(r)
	})
}

func TestReleasedFollowsTheHangUpOfAnAnsweredCallOnce(t *testing.T) {
	withTightLine(t, func(r *rig) {
		c, _ := r.call()
		r.do(c.HangUp)
		r.expectNoEvent()
		r.primary.send(r.primary.take("BYE").Response(200, "").Add("X-service-indicator", "hold-resource"))
		if got := expect[Released](r); got != (Released{c, true}) {
			t.Errorf("got %+v", got)
		}
		r.do(c.HangUp)
		r.expectNoEvent()
	})
	withTightLine(t, func(r *rig) { // their BYE comes in place of the ACK that ours awaits
		c := r.ring("in")
		r.do(func() { c.Answer(); c.HangUp() })
		r.primary.send(farRequest("BYE", "in", r.primary.take("200 INVITE").To.Tag(), 2))
		expect[Released](r)
		r.expectNoEvent()
	})
	withTightLine(t, func(r *rig) { // our 200 awaits a PRACK
		r.primary.send(farRequest("INVITE", "in", "", 1).Add("Require", "100rel").SetBody("application/sdp", []byte(farSDP)))
		c := expect[Incoming](r).Call
		r.do(func() { c.Ring(); c.Answer(); c.HangUp() })
		expect[Released](r)
		r.expectNoEvent()
	})
	withTightLine(t, func(r *rig) {
		r.do(r.ring("in").HangUp)
		r.do(r.dial(Target{Digits: "100"}).HangUp)
		r.expectNoEvent()
	})
}

func TestRedirectedIsNotARefreshOrAHold(t *testing.T) {
	moved := strings.Replace(farSDP, "4000", "4002", 1)
	withTightLine(t, func(r *rig) {
		_, invite := r.call()
		for i, step := range []struct {
			method, offer string
			redirected    bool
		}{
			{"INVITE", farSDP, false}, {"UPDATE", "", false}, {"INVITE", "", true}, {"UPDATE", moved, true},
			{"INVITE", farSDP + "a=sendonly\r\n", false}, {"INVITE", farSDP, true},
		} {
			request := func(method, description string) {
				r.primary.send(farRequest(method, invite.CallID, invite.From.Tag(), i+1).SetBody("application/sdp", []byte(description)))
			}
			if request(step.method, step.offer); step.method == "INVITE" {
				r.expectNoEvent()
				request("ACK", map[string]string{"": farSDP}[step.offer])
			}
			if step.redirected {
				expect[Redirected](r)
			}
			r.expectNoEvent()
		}
	})
}

func TestErrorInfo(t *testing.T) {
	const minimum = "http://www.uktel.org.uk/SIPerrInfoExtns?MinNumLen="
	for header, want := range map[string]errorInfo{
		minimum + "11":                          {11, ""},
		"<" + minimum + "09>;x, <data:,Anuan>":  {9, "nuan"},
		minimum + "41":                          {},
		"<data:;Aicban>, <data:,Anuan>":         {0, "icban"},
		"<data:,AICBAN>":                        {0, "icban"},
		"<sip:Aicban@example.net>, <data:,A>, ": {},
	} {
		if got := parseErrorInfo(message.Split(header, ',')); got != want {
			t.Errorf("%s: got %+v, want %+v", header, got, want)
		}
	}
}

func aocS(items string) []byte {
	return []byte(`<a:aoc xmlns:a="urn:x"><a:aoc-s><charged-items>` + items + `</charged-items></a:aoc-s></a:aoc>`)
}

func rate(amount, units, scale, kind string) string {
	return fmt.Sprintf("<basic><price-time><currency-amount>%s</currency-amount><length-time-unit><time-unit>%s</time-unit>"+
		"<scale>%s</scale></length-time-unit><charging-type>%s</charging-type></price-time></basic>", amount, units, scale, kind)
}

func TestAdvice(t *testing.T) {
	const setUp = "<communication-setup><flat-rate><currency-amount>2.0</currency-amount></flat-rate></communication-setup>"
	for items, want := range map[string]Charge{
		setUp: {Burst: 2, AddOn: true},
		setUp + rate("3", "1", "one-minute", "step-functon"):   {Burst: 5, Repeat: 3, Every: time.Minute},
		rate("4", "6", "ten-seconds", "continuous"):            {Repeat: 1, Every: 15 * time.Second},
		rate("1e99", "1", "one-hour", "step-function"):         {Burst: limit.Pulses, Repeat: limit.Pulses, Every: time.Hour},
		rate("NaN", "1", "one-second", "continuous"):           {},
		rate("1", "999999", "twenty-four-hours", "continuous"): {},
		"<basic><free-charge/></basic>":                        {},
	} {
		if got, err := parseAdvice(aocS(items)); err != nil || got == nil || got.charge(nil) != want {
			t.Errorf("%s: got %+v, %v; want %+v", items, got, err, want)
		}
	}
	if got, err := parseAdvice([]byte("<aoc><aoc-d/></aoc>")); got != nil || err != nil {
		t.Errorf("a running total gave %+v, %v", got, err)
	}
}

func FuzzAdvice(f *testing.F) {
	f.Add(aocS(rate("3", "1", "one-minute", "step-function")))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, _ := parseAdvice(data)
		if a == nil {
			return
		}
		if c := a.charge(nil); min(c.Burst, c.Repeat) < 0 || max(c.Burst, c.Repeat) > limit.Pulses || c.Every < 0 || (c.Every == 0) != (c.Repeat == 0) {
			t.Errorf("got %+v", c)
		}
	})
}

func FuzzDisplay(f *testing.F) {
	f.Add([]byte("82 03 0b01FF\r\n70"))
	f.Fuzz(func(t *testing.T, text []byte) {
		data, err := parseDisplay(text)
		if err == nil && (len(data) > limit.DisplayBytes || !bytes.EqualFold(hex.AppendEncode(nil, data), bytes.Join(bytes.Fields(text), nil))) {
			t.Errorf("got %x", data)
		}
	})
}

// FuzzDialectHeaders gives one value to every header that a dialect reads.
func FuzzDialectHeaders(f *testing.F) {
	f.Add("<sip:+4412@a?Privacy=history>;index=1, <tel:+33;cpc=operator;cause=486>")
	f.Add("<data:;Aicban>, http://www.uktel.org.uk/SIPerrInfoExtns?MinNumLen=11")
	f.Add("<sip:Token (a)>; tokenized-by = 7F@98283452.sbc3.vlc.cp.uktel.org.uk")
	f.Fuzz(func(t *testing.T, value string) {
		m := message.NewRequest(message.Invite, "sip:a")
		for _, name := range []string{"P-Asserted-Identity", "P-Called-Party-ID", "History-Info", "Service-Route", "P-Associated-URI"} {
			m.Add(name, value)
		}
		for _, d := range dialects {
			if c := d.caller(m); strings.Trim(c.Number+c.Called+c.FirstCalled+c.Redirecting, "+0123456789") != "" {
				t.Errorf("got %+v", c)
			}
		}
		if info := parseErrorInfo(message.Split(value, ',')); info.minDigits < 0 || info.minDigits > limit.Digits {
			t.Errorf("got %+v", info)
		}
		if route := standingIn(m, path{}).serviceRoute; len(routeIdentity(route)) > len(value) {
			t.Errorf("%q is known by more than it says", route)
		}
	})
}
