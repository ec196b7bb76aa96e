package sip

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
)

func TestHangUpIsRightInEveryState(t *testing.T) {
	for name, test := range map[string]func(*rig){
		"before any response, CANCEL waits for one": func(r *rig) {
			r.do(r.dial(Target{Digits: "1"}).HangUp)
			invite := r.primary.take("INVITE")
			r.primary.expectNothing()
			r.primary.reply(invite, 100)
			r.primary.reply(r.primary.take("CANCEL"), 200)
			r.primary.reply(invite, 487)
			r.primary.take("ACK")
		},
		"an answer that crosses CANCEL is cleared": func(r *rig) {
			c := r.dial(Target{Digits: "1"})
			invite := r.primary.take("INVITE")
			r.primary.reply(invite, 100)
			r.do(c.HangUp)
			r.primary.reply(r.primary.take("CANCEL"), 200)
			r.primary.answer(invite)
			r.primary.take("ACK")
			r.primary.reply(r.primary.take("BYE"), 200)
		},
		"a cancelled INVITE that is never answered": func(r *rig) {
			c := r.dial(Target{Digits: "1"})
			r.primary.reply(r.primary.take("INVITE"), 100)
			r.do(c.HangUp)
			r.primary.reply(r.primary.take("CANCEL"), 200)
		},
		"while ringing": func(r *rig) {
			r.do(r.ring("a").HangUp)
			r.primary.take("486 INVITE")
		},
		"BYE waits for the ACK of our answer": func(r *rig) {
			c := r.ring("a")
			r.do(c.Answer)
			ok := r.primary.take("200 INVITE")
			r.do(c.HangUp)
			r.primary.expectNothing()
			r.primary.send(farRequest("ACK", "a", ok.To.Tag(), 1))
			r.primary.reply(r.primary.take("BYE"), 200)
		},
		"during a re-INVITE, whose answer is still acknowledged": func(r *rig) {
			c, _ := r.call()
			r.do(c.Hold)
			hold := r.primary.take("INVITE")
			r.do(c.HangUp)
			r.primary.reply(r.primary.take("BYE"), 200)
			r.primary.answer(hold)
			r.primary.take("ACK")
		},
		"during a re-INVITE that only ever gets 100": func(r *rig) {
			c, _ := r.call()
			r.do(c.Hold)
			r.primary.reply(r.primary.take("INVITE"), 100)
			r.do(c.HangUp)
			r.primary.reply(r.primary.take("BYE"), 200)
		},
	} {
		t.Run(name, func(t *testing.T) {
			withLine(t, func(r *rig) {
				test(r)
				r.expectNothingLeft()
				r.primary.expectNothing()
				r.expectNoEvent()
			})
		})
	}
}

func TestChangesAreQueuedAndEachIsAnsweredOnce(t *testing.T) {
	withLine(t, func(r *rig) {
		c, _ := r.call()
		r.do(func() { c.Hold(); c.Resume() })
		for _, direction := range []string{"a=sendonly", "a=sendrecv"} {
			invite := r.primary.take("INVITE")
			r.primary.expectNothing()
			if !bytes.Contains(invite.Body, []byte(direction)) {
				r.t.Errorf("no %s in\n%s", direction, invite.Body)
			}
			r.primary.answer(invite)
			r.primary.take("ACK")
			expect[Changed](r)
		}
		r.expectNoEvent()
	})
}

func TestTheSecond491IsFinal(t *testing.T) {
	withLine(t, func(r *rig) {
		c, _ := r.call()
		r.do(c.Hold)
		r.primary.reply(r.primary.take("INVITE"), 491)
		r.primary.take("ACK")
		r.wait(2090 * time.Millisecond)
		r.primary.expectNothing()
		r.wait(1920 * time.Millisecond)
		r.primary.reply(r.primary.take("INVITE"), 491)
		r.primary.take("ACK")
		if e := expect[ChangeFailed](r); e.Status != 491 || e.Lost {
			r.t.Errorf("got %+v", e)
		}
		r.wait(time.Minute)
		r.primary.expectNothing()
	})
}

func TestALostDialogIsReportedOnce(t *testing.T) {
	for status, want := range map[int]int{408: 408, 481: 481, 100: 0} {
		withLine(t, func(r *rig) {
			c, _ := r.call()
			r.do(c.Hold)
			r.primary.reply(r.primary.take("INVITE"), status)
			if status == 100 {
				r.wait(32 * time.Second)
			} else {
				r.primary.take("ACK")
			}
			r.primary.reply(r.primary.take("BYE"), 481)
			if e := expect[ChangeFailed](r); e.Status != want || !e.Lost {
				r.t.Errorf("after %d, got %+v", status, e)
			}
			r.expectNothingLeft()
			r.expectNoEvent()
		})
	}
}

func TestTraceFallsBackToPlainSDP(t *testing.T) {
	withLine(t, func(r *rig) {
		c, first := r.call()
		r.do(c.Trace)
		invite := r.primary.take("INVITE")
		xml, _ := body.Find(invite, "application/vnd.etsi.mcid+xml")
		if root, err := body.XML(xml.Data); err != nil || root.FindElement("request/McidRequestIndicator").Text() != "1" {
			r.t.Errorf("no MCID request (%v) in\n%s", err, invite.Body)
		}
		if !bytes.Equal(body.Optional(invite, body.SDP), first.Body) {
			r.t.Errorf("the description has changed:\n%s", invite.Body)
		}
		r.primary.reply(invite, 415)
		r.primary.take("ACK")
		if invite = r.primary.take("INVITE"); !bytes.Equal(invite.Body, first.Body) {
			r.t.Errorf("want the first description alone, got\n%s", invite.Body)
		}
		r.primary.answer(invite)
		r.expectNoEvent()
	})
}

func TestAnEmergencyCallTriesEverything(t *testing.T) {
	emergency := Target{Digits: "999", Emergency: true}
	t.Run("while every proxy is quarantined", func(t *testing.T) {
		withRig(t, func(r *rig) {
			r.primary.set(func() { r.primary.onRegister = nil })
			r.secondary.set(func() { r.secondary.onRegister = nil })
			r.start()
			r.wait(70 * time.Second)
			r.do(func() { r.events = nil })
			r.dial(Target{Digits: "123"})
			if e := expect[Ended](r); e.Cause != Unreachable {
				r.t.Errorf("an ordinary call ended %v", e.Cause)
			}
			r.dial(emergency)
			r.primary.reply(r.primary.take("INVITE"), 503)
			r.secondary.answer(r.secondary.take("INVITE"))
			expect[Answered](r)
		})
	})
	t.Run("a silent proxy is not waited for, and is cancelled if it wakes", func(t *testing.T) {
		withLine(t, func(r *rig) {
			r.dial(emergency)
			slow := r.primary.take("INVITE")
			r.wait(4 * time.Second)
			expect[Progress](r)
			r.secondary.answer(r.secondary.take("INVITE"))
			expect[Answered](r)
			r.primary.reply(slow, 180)
			r.primary.take("CANCEL")
			r.expectNoEvent()
		})
	})
	t.Run("when every media port is in use", func(t *testing.T) {
		withRig(t, func(r *rig) {
			r.config.LastMediaPort = r.config.FirstMediaPort + 1
			r.start()
			r.do(func() { r.events = nil })
			r.call()
			r.dial(Target{Digits: "123"})
			if e := expect[Ended](r); e.Cause != NoMedia {
				r.t.Errorf("an ordinary call ended %v", e.Cause)
			}
			r.dial(emergency)
			r.primary.answer(r.primary.take("INVITE"))
			expect[Answered](r)
		})
	})
	t.Run("a closed port is not waited for", func(t *testing.T) {
		withLine(t, func(r *rig) {
			r.network.SetClosed(r.primary.conn.LocalAddr(), true)
			r.dial(emergency)
			r.secondary.answer(r.secondary.take("INVITE"))
			expect[Answered](r)
			r.network.SetClosed(r.primary.conn.LocalAddr(), false)
			r.wait(20 * time.Second)
			r.primary.expectNothing() // no second call when it comes back
		})
	})
	t.Run("an answer that crosses our CANCEL is taken", func(t *testing.T) {
		withLine(t, func(r *rig) {
			r.dial(emergency)
			slow := r.primary.take("INVITE")
			r.wait(4 * time.Second)
			expect[Progress](r)
			r.secondary.reply(r.secondary.take("INVITE"), 180)
			r.primary.answer(slow)
			expect[Answered](r)
			r.secondary.take("CANCEL")
		})
	})
	t.Run("a slow proxy may still win", func(t *testing.T) {
		withLine(t, func(r *rig) {
			r.dial(emergency)
			r.wait(4 * time.Second)
			expect[Progress](r)
			r.secondary.reply(r.secondary.take("INVITE"), 404)
			r.primary.answer(r.primary.take("INVITE"))
			expect[Answered](r)
		})
	})
	t.Run("before DNS has ever answered", func(t *testing.T) {
		withRig(t, func(r *rig) {
			r.config.Proxies = nil
			r.network.SetDNS(vnet.DNSFailing)
			r.start()
			r.network.SetDNS(vnet.DNSWorking)
			r.network.SetName(testDomain, netip.MustParseAddr("192.0.2.10"))
			r.dial(emergency)
			r.do(func() { r.events = nil }) // the line registers too
			r.primary.answer(r.primary.take("INVITE"))
			expect[Answered](r)
		})
	})
	t.Run("after every proxy has refused it", func(t *testing.T) {
		withLine(t, func(r *rig) {
			r.dial(emergency)
			r.primary.reply(r.primary.take("INVITE"), 500)
			r.primary.take("ACK")
			r.secondary.reply(r.secondary.take("INVITE"), 504)
			r.wait(2500 * time.Millisecond)
			r.primary.answer(r.primary.take("INVITE"))
			expect[Answered](r)
		})
	})
}

func TestAFailedReconfigureChangesNothing(t *testing.T) {
	withLine(t, func(r *rig) {
		taken := netip.MustParseAddrPort("0.0.0.0:5070")
		conn, err := r.host.ListenSignalling(host.Binding{Address: taken})
		if err != nil {
			r.t.Fatal(err)
		}
		defer conn.Close()
		for _, spoil := range []func(*Config){
			func(c *Config) { c.Listen, c.Domain = taken, "other.example.net" },
			func(c *Config) { c.Domain = "example.net>\r\nX-Injected: 1" },
		} {
			c := r.config
			spoil(&c)
			if r.do(func() { err = r.agent.Reconfigure(c) }); err == nil {
				r.t.Errorf("%+v was accepted", c)
			}
		}
		r.expectNoEvent()
		if _, invite := r.call(); !strings.Contains(invite.URI, testDomain) {
			r.t.Errorf("called %s", invite.URI)
		}
	})
}

func TestACallOutlivesItsProxyInTheConfiguration(t *testing.T) {
	withLine(t, func(r *rig) {
		_, invite := r.call()
		r.config.Proxies, r.config.DSCP = []string{"192.0.2.11"}, 26
		r.do(func() { _ = r.agent.Reconfigure(r.config) })
		if s := r.status(); !s.Registered || s.Proxy.Addr().String() != "192.0.2.11" {
			r.t.Errorf("status is %+v", s)
		}
		r.wait(time.Minute)
		r.primary.send(farRequest("BYE", invite.CallID, invite.From.Tag(), 1))
		r.primary.take("200 BYE")
		r.primary.send(farRequest("OPTIONS", "later", "", 1))
		r.primary.expectNothing() // it is a stranger now
	})
}

func TestCloseClearsCallsThenDeregisters(t *testing.T) {
	for _, responsive := range []bool{true, false} {
		withLine(t, func(r *rig) {
			r.call()
			expires := make(chan string, 20)
			r.primary.set(func() {
				r.primary.onRegister = func(m *message.Message) *message.Message {
					if expires <- m.Get("Expires"); !responsive {
						return nil
					}
					return grant(m)
				}
			})
			done := make(chan time.Time, 2)
			start, limit := time.Now(), 2*time.Second
			r.do(func() { r.line.Close(func() { done <- time.Now() }) })
			if bye := r.primary.take("BYE"); len(expires) > 0 {
				r.t.Error("de-registered before the call had cleared")
			} else if responsive {
				r.primary.reply(bye, 200)
				limit = 10 * time.Millisecond
			}
			if took := (<-done).Sub(start); took > limit || <-expires != "0" {
				r.t.Errorf("closing took %v", took)
			}
			r.wait(time.Hour)
			if len(done) > 0 {
				r.t.Error("done was called twice")
			}
			r.expectNoEvent()
		})
	}
}

func TestACallThatWeRefreshIsUpAfterHours(t *testing.T) {
	withLine(t, func(r *rig) {
		const granted = "1800;refresher=uac"
		r.dial(Target{Digits: "1"})
		invite := r.primary.take("INVITE")
		r.primary.send(invite.Response(183, "far").SetBody(body.SDP, []byte(farSDP)))
		r.primary.send(answerTo(invite, "far").Add("Session-Expires", granted).Add("Allow", "UPDATE"))
		r.primary.take("ACK")
		expect[Progress](r)
		expect[Answered](r)
		for range 24 { // six hours
			r.wait(899 * time.Second)
			r.primary.expectNothing()
			r.wait(time.Second)
			r.primary.send(r.primary.take("UPDATE").Response(200, "").Add("Session-Expires", granted))
		}
		if c := r.counters(); c.Calls != 1 {
			r.t.Errorf("%d calls are up", c.Calls)
		}
	})
}
