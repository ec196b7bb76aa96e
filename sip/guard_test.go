package sip

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

func TestStrangersAreDroppedAndCounted(t *testing.T) {
	withLine(t, func(r *rig) {
		stranger := r.newProxy("192.0.2.66")
		stranger.send(farRequest("INVITE", "a", "", 1))
		stranger.expectNothing()
		r.expectNoEvent()
		if c := r.counters(); c.Foreign != 1 {
			r.t.Errorf("counted %+v", c)
		}
	})
}

func heapInUse() int64 {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestAFloodFromAProxyStarvesNothing(t *testing.T) {
	withLine(t, func(r *rig) {
		_, invite := r.call()
		var byeStatus, refusals int
		var ended []Ended
		r.primary.set(func() {
			r.primary.onOther = func(m *message.Message) {
				if m.Method == message.Bye && m.CallID == invite.CallID {
					byeStatus = m.Status
				} else if m.Status == 503 {
					refusals++
				}
			}
		})
		r.do(func() {
			r.onEvent = func(e Event) {
				switch e := e.(type) {
				case Incoming:
					e.Call.Reject(486)
				case Ended:
					ended = append(ended, e)
				}
			}
		})
		padding := "SIP/2.0/UDP 192.0.2.10;branch=" + strings.Repeat("x", 2000) // which each response must echo
		before := heapInUse()
		const messages = 20_000 // at 5,000 a second
		for i := range messages {
			id := fmt.Sprint("flood", i)
			m := farRequest([]string{"INVITE", "OPTIONS", "BYE", "NOTIFY", "CANCEL", "INFO", "INVITE"}[i%7], id, "", 1)
			if m.Method == message.Info {
				m = farRequest("INFO", invite.CallID, invite.From.Tag(), i)
			}
			data := m.Add("Via", padding).Bytes()
			if i%7 == 6 {
				data = data[:i%200]
			}
			_ = r.primary.conn.WriteTo(data, adapterAddress)
			if i%5 == 4 {
				time.Sleep(time.Millisecond)
			}
		}
		r.primary.send(farRequest("BYE", invite.CallID, invite.From.Tag(), messages))
		if grown := heapInUse() - before; grown > 4<<20 {
			r.t.Errorf("the heap grew by %d kB", grown>>10)
		}
		r.primary.set(func() {
			if byeStatus != 200 || refusals == 0 {
				r.t.Errorf("the call's BYE got %d, and the flood %d refusals", byeStatus, refusals)
			}
		})
		r.do(func() {
			if len(ended) != 1 || ended[0].Cause != Cleared {
				r.t.Errorf("calls ended: %+v", ended)
			}
		})
		if c := r.counters(); c.Shed < messages/2 || c.Malformed == 0 {
			r.t.Errorf("counted %+v", c)
		}
		r.expectNothingLeft()
	})
}

func TestForksAreBoundedButAnyMayAnswer(t *testing.T) {
	withLine(t, func(r *rig) {
		r.dial(Target{Digits: "1"})
		invite := r.primary.take("INVITE")
		for i := range 3 * limit.EarlyDialogs {
			r.primary.send(invite.Response(180, fmt.Sprint("fork", i)))
		}
		if c := r.counters(); c.Dialogs != limit.EarlyDialogs {
			r.t.Errorf("%d dialogs", c.Dialogs)
		}
		expect[Progress](r)
		r.primary.answer(invite)
		expect[Answered](r)
		if c := r.counters(); c.Dialogs != 1 {
			r.t.Errorf("%d dialogs after the answer", c.Dialogs)
		}
	})
}

func TestCallsPerLineAreBounded(t *testing.T) {
	withLine(t, func(r *rig) {
		for i := range limit.CallsPerLine {
			r.ring(fmt.Sprint("call", i))
		}
		r.primary.send(farRequest("INVITE", "one-more", "", 1))
		r.primary.take("486 INVITE")
	})
}

func TestOversizedInput(t *testing.T) {
	withLine(t, func(r *rig) {
		notify := func(id string, size int) *message.Message {
			return farRequest("NOTIFY", id, "", 1).Add("Event", "ua-profile").
				SetBody("application/simservs+xml", []byte("<cw-service/>"+strings.Repeat(" ", size)))
		}
		r.primary.send(notify("large", limit.BodyBytes))
		r.primary.take("413 NOTIFY")
		r.primary.send(notify("huge", limit.MessageBytes))
		r.primary.take("413 NOTIFY")
		r.expectNoEvent()
	})
}

func TestARedirectCannotCollectCredentials(t *testing.T) {
	for _, c := range []struct {
		status        int
		header, realm string
		answered      bool
	}{
		{401, "WWW-Authenticate", "elsewhere.example", false},
		{401, "WWW-Authenticate", testDomain, false},
		{407, "Proxy-Authenticate", "elsewhere.example", false},
		{407, "Proxy-Authenticate", testDomain, true},
	} {
		withLine(t, func(r *rig) {
			r.dial(Target{Digits: "1"})
			r.primary.send(r.primary.take("INVITE").Response(302, "a").Add("Contact", "<sip:2@198.51.100.1?Route=x>"))
			r.primary.take("ACK")
			invite := r.primary.take("INVITE") // through the proxy still
			if invite.URI != "sip:2@198.51.100.1" {
				r.t.Errorf("redirected to %s", invite.URI)
			}
			r.primary.send(invite.Response(c.status, "b").Add(c.header, `Digest nonce="n", realm=`+c.realm))
			r.primary.take("ACK")
			if c.answered {
				r.primary.take("INVITE")
			} else {
				expect[Ended](r)
			}
			r.primary.expectNothing()
		})
	}
}

func TestNoValueAddsALine(t *testing.T) {
	const attack = "x\"> \r\nInjected: 1\r\n\r\na=injected"
	withRig(t, func(r *rig) {
		r.config.UserAgent = attack
		r.start()
		sent := 0
		r.do(func() {
			r.agent.TapSignalling(func(p Packet) {
				if !p.Sent {
					return
				}
				sent++
				if _, err := message.Parse(p.Data, p.From); err != nil || bytes.Contains(p.Data, []byte("\nInjected")) || bytes.Contains(p.Data, []byte("\na=injected")) {
					r.t.Errorf("sent (%v):\n%s", err, p.Data)
				}
			})
			r.line.Reconfigure(Account{User: attack, AuthUser: attack, Password: attack})
		})
		r.dial(Target{Digits: attack})
		r.dial(Target{Event: attack})
		r.do(func() {
			if sent != 3 {
				r.t.Errorf("%d messages were sent", sent)
			}
		})
	})
}

// FuzzIntake sends two datagrams to a line with one call up and another being
// set up, in each dialect. Whatever they are, we send only to proxies and leak
// nothing.
func FuzzIntake(f *testing.F) {
	description := func(m *message.Message) []byte { return m.SetBody("application/sdp", []byte(farSDP)).Bytes() }
	response := func(status, extra string) []byte {
		return []byte("SIP/2.0 " + status + " -\r\n$HEAD" + extra + "Contact: <sip:a@b>\r\nc: application/sdp\r\n\r\n" + farSDP)
	}
	f.Add(description(farRequest("INVITE", "new", "", 1).Add("Require", "100rel")), farRequest("CANCEL", "new", "", 1).Bytes())
	f.Add(farRequest("INVITE", "$ID", "$TAG", 1).Add("x", "90").Bytes(), description(farRequest("ACK", "$ID", "$TAG", 1)))
	f.Add(description(farRequest("UPDATE", "$ID", "$TAG", 1)), farRequest("BYE", "$ID", "$TAG", 2).Bytes())
	f.Add(farRequest("NOTIFY", "new", "", 1).Add("o", "ua-profile").SetBody("text/xml", []byte("<cw-service/>")).Bytes(), []byte("\r\n"))
	f.Add(response("183", "Require: 100rel\r\nRSeq: 1\r\nP-Early-Media: sendonly\r\n"), response("200", "x: 90;refresher=uac\r\n"))
	f.Add(response("407", "Proxy-Authenticate: Digest realm=a,nonce=b,qop=auth\r\n"), response("302", ""))
	f.Add(response("180", "Record-Route: <sip:a>\r\n"), response("422", "Min-SE: 2000\r\n"))
	f.Add(response("484", "Error-Info: <data:,Aicban>\r\n"), farRequest("NOTIFY", "new", "", 1).SetBody(content.DisplayType, []byte("8000")).Bytes())
	f.Add(response("199", ""), farRequest("INFO", "$ID", "$TAG", 1).SetBody(content.AdviceType, []byte("<aoc><aoc-s><charged-items/></aoc-s></aoc>")).Bytes())
	f.Fuzz(func(t *testing.T, first, second []byte) {
		for dialect := range Dialect(len(dialects)) {
			sendToBusyLine(t, dialect, first, second)
		}
	})
}

func sendToBusyLine(t *testing.T, dialect Dialect, datagrams ...[]byte) {
	withRig(t, func(r *rig) {
		r.config.Dialect = dialect
		r.start()
		expect[ProfileDiscarded](r)
		expect[Registration](r)
		if dialects[dialect].access.Subscribes {
			r.primary.reply(r.primary.take("SUBSCRIBE"), 200)
		}
		_, up := r.call()
		r.dial(Target{Digits: "1"})
		_, head, _ := strings.Cut(string(r.primary.take("INVITE").Response(180, "far").Bytes()), "\r\n")
		head, _, _ = strings.Cut(head, "Content-Length")
		fill := strings.NewReplacer("$ID", up.CallID, "$TAG", up.From.Tag(), "$HEAD", head)
		r.do(func() {
			r.onEvent = func(e Event) {
				if in, ok := e.(Incoming); ok {
					in.Call.Ring()
					in.Call.Answer()
				}
			}
			r.agent.TapSignalling(func(p Packet) {
				if p.Sent && p.To.Addr().String() != "192.0.2.10" && p.To.Addr().String() != "192.0.2.11" {
					r.t.Errorf("sent to %s:\n%s", p.To, p.Data)
				}
			})
		})
		for _, data := range datagrams {
			_ = r.primary.conn.WriteTo([]byte(fill.Replace(string(data))), adapterAddress)
			r.wait(time.Second)
		}
		r.do(func() {
			r.line.calls.HangUp()
			r.config.Dialect = ND1033 // which has nothing to say unprompted
			_ = r.agent.Reconfigure(r.config)
		})
		r.expectNothingLeft()
	})
}
