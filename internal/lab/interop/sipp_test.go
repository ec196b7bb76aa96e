//go:build interop

package interop

import (
	"testing"

	"github.com/nga-t/ngata/internal/lab/ear"
)

// elsewhere is a number that nobody registers, so that SIPp takes its calls.
const elsewhere = "01632960999"

func runRegistered(t *testing.T, body func(r *Rig, proxy Proxy, phone *Phone)) {
	Run(t, func(r *Rig) {
		proxy := r.Kamailio(Primary)
		ngata := r.Adapter(Setup{})
		ngata.RegistersWith(Primary)
		body(r, proxy, ngata.Phone)
	})
}

func TestSIPpWithReliableProvisionals(t *testing.T) {
	runRegistered(t, func(r *Rig, _ Proxy, phone *Phone) {
		sipp := r.SIPp("early-media.xml")
		phone.Call(elsewhere)
		phone.ListensTo(Alice)
		phone.Replace()
		sipp.Succeeds()

		sipp = r.SIPp("reliable-ringing.xml")
		phone.Rings()
		phone.Lift()
		phone.ListensTo(Alice)
		phone.HangUp()
		sipp.Succeeds()
	})
}

func TestSIPpForks(t *testing.T) {
	runRegistered(t, func(r *Rig, _ Proxy, phone *Phone) {
		sipp := r.SIPp("fork.xml")
		phone.Call(elsewhere)
		phone.ListensTo(Alice)
		phone.HangUp()
		sipp.Succeeds()
	})
}

func TestSIPpRedirects(t *testing.T) {
	runRegistered(t, func(r *Rig, proxy Proxy, phone *Phone) {
		bob := r.Baresip(Bob, Primary, "PCMA", 20*ms)
		sipp := r.SIPp("redirect.xml", "-key", "target", Bob.Identity())
		phone.Call(elsewhere)
		sipp.Succeeds()
		bob.Rings()
		bob.Answer()
		phone.TalksWith(bob)
		first := proxy.Logs(`INVITE sip:` + elsewhere + `.* Call-ID (\S+)`)[1]
		if second := proxy.Logs(`INVITE sip:\` + Bob.Identity() + `.* Call-ID (\S+)`)[1]; second == first {
			r.Errorf("the redirected call kept its Call-ID, %s", first)
		}
	})
}

// ND1033 table A.1.3.
func TestSIPpNotifiesChooseTheDialTone(t *testing.T) {
	runRegistered(t, func(r *Rig, _ Proxy, phone *Phone) {
		for _, step := range []struct{ scenario, value, tone string }{
			{"ua-profile.xml", "special-condition-tone", ear.SpecialDialTone},
			{"ua-profile.xml", "standard-dial-tone", ear.DialTone},
			{"message-summary.xml", "yes", ear.SpecialDialTone},
			{"message-summary.xml", "no", ear.DialTone},
		} {
			r.SIPp(step.scenario, "-key", "value", step.value).Succeeds()
			phone.Lift()
			phone.Hears(step.tone)
			phone.Replace()
		}
	})
}
