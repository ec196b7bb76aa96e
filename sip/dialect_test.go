package sip

import (
	"strings"
	"testing"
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
