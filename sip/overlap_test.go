package sip

import (
	"strings"
	"testing"
	"time"
)

func TestOverlapTakesDigitsForTenSecondsByDefault(t *testing.T) {
	withLine(t, func(r *rig) {
		r.do(func() { r.line.Reconfigure(Account{User: testUser, Password: "secret", Dialling: OverlapInvite}) })
		c := r.dial(Target{Digits: "1"})
		r.primary.reply(r.primary.take("INVITE"), 100)
		time.Sleep(9 * time.Second)
		r.do(func() { c.AddDigits("2") })
		second := r.primary.take("INVITE")
		if r.primary.reply(second, 100); !strings.Contains(second.Get("To"), "sip:12@") {
			t.Errorf("the second INVITE is to %s", second.Get("To"))
		}
		time.Sleep(11 * time.Second)
		r.do(func() { c.AddDigits("3") })
		r.primary.expectNothing()
	})
}
