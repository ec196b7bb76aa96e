package sip

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
)

var walks = flag.Uint64("walks", 60, "random walks to take")

// TestRandomWalks uses the whole API at random against a network that answers
// at random. Whatever happens, the promises made of events hold, and hanging up
// leaves nothing behind.
func TestRandomWalks(t *testing.T) {
	for seed := range *walks {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			withLine(t, func(r *rig) {
				w := &walk{rig: r, random: rand.New(rand.NewPCG(seed, 0)), owed: map[*Call]int{}, releaseDue: map[*Call]bool{}}
				w.answered, w.tight = map[*Call]bool{}, map[*Call]bool{}
				r.do(func() {
					r.onEvent = w.event
					r.line.Reconfigure(Account{User: testUser, Password: "secret", Dialling: Dialling(seed % 3)})
				})
				w.reload(Dialect(seed/3%3), false)
				for range 120 {
					pick(w, w.use, w.use, w.respond, w.respond, w.respond, w.respond, w.request, w.request, w.disturb)()
				}
				w.reload(ND1033, false) // which has nothing to say unprompted
				r.wait(5 * time.Minute)
				r.do(func() {
					for _, c := range slices.Clone(w.calls) {
						if w.answered[c] && w.owed[c] != 0 {
							r.t.Errorf("%d changes were never answered", w.owed[c])
						}
						w.hangUp(c)
					}
				})
				r.expectNothingLeft()
				if slices.Contains(slices.Collect(maps.Values(w.releaseDue)), true) {
					r.t.Error("Released never came")
				}
			})
		})
	}
}

type walk struct {
	*rig
	random     *rand.Rand
	calls      []*Call        // that have not ended
	owed       map[*Call]int  // holds and resumes not yet answered
	releaseDue map[*Call]bool // of those hung up, whether Released must follow
	answered   map[*Call]bool // as events and the wire have shown
	tight      map[*Call]bool // begun under ND1021
	sequence   int
}

func pick[T any](w *walk, choices ...T) T { return choices[w.random.IntN(len(choices))] }

func (w *walk) event(e Event) {
	switch e := e.(type) {
	case Incoming:
		w.add(e.Call)
	case Progress:
		w.concerns(e.Call, 0, false)
	case Answered:
		w.answered[e.Call] = true
		w.concerns(e.Call, 0, false)
	case Redirected:
		w.concerns(e.Call, 0, false)
	case Released:
		if _, hungUp := w.releaseDue[e.Call]; !hungUp {
			w.t.Error("Released came twice, or before HangUp")
		}
		delete(w.releaseDue, e.Call)
	case Changed:
		w.answered[e.Call] = true
		w.concerns(e.Call, 1, false)
	case ChangeFailed:
		w.concerns(e.Call, 1, e.Lost)
	case Ended:
		w.concerns(e.Call, 0, true)
	}
}

func (w *walk) add(c *Call) {
	w.calls, w.tight[c] = append(w.calls, c), w.config.Dialect == ND1021
}

func (w *walk) concerns(c *Call, answers int, ends bool) {
	if w.owed[c] -= answers; w.owed[c] < 0 || !slices.Contains(w.calls, c) {
		w.t.Error("an event came that was not due")
	}
	if ends {
		w.calls = slices.DeleteFunc(w.calls, func(other *Call) bool { return other == c })
	}
}

func (w *walk) hangUp(c *Call) {
	w.releaseDue[c] = w.answered[c] && w.tight[c]
	c.HangUp()
	w.concerns(c, 0, true)
}

func (w *walk) use() {
	w.do(func() {
		if len(w.calls) == 0 || len(w.calls) == 1 && w.random.IntN(8) == 0 {
			w.add(w.line.Dial(Target{Digits: "123", Emergency: w.random.IntN(4) == 0}))
			return
		}
		c := pick(w, w.calls...)
		answer := func() { w.answer(c) }
		pick(w, c.Ring, c.Queue, answer, answer, c.Trace,
			func() { c.AddDigits("4") },
			func() { w.owed[c]++; pick(w, c.Hold, c.Resume)() },
			func() { w.hangUp(c) },
		)()
	})
}

// answer notes a call as answered if that sends the 200 at once.
func (w *walk) answer(c *Call) {
	w.agent.TapSignalling(func(p Packet) { w.answered[c] = w.answered[c] || bytes.HasPrefix(p.Data, []byte("SIP/2.0 200")) })
	c.Answer()
	w.agent.TapSignalling(nil)
}

// recent returns one of the last few messages that a proxy has had, or nil.
func (w *walk) recent(wanted func(*message.Message) bool) (p *proxy, m *message.Message) {
	p = pick(w, w.primary, w.primary, w.primary, w.secondary)
	p.set(func() {
		p.inbox = p.inbox[max(0, len(p.inbox)-12):]
		for _, candidate := range slices.Backward(p.inbox) {
			if wanted(candidate) {
				if m = candidate; w.random.IntN(2) == 0 {
					return
				}
			}
		}
	})
	return p, m
}

func (w *walk) respond() {
	p, m := w.recent(func(m *message.Message) bool { return m.Status == 0 && m.Method != message.Ack })
	if m == nil {
		return
	}
	status := pick(w, 100, 180, 183, 183, 199, 200, 200, 200, 200, 200, 200, 302, 403, 405, 407, 415, 422, 481, 484, 491, 491, 503)
	p.send(w.decorate(m.Response(status, pick(w, "far", "far", "far", "fork"))).
		Add("Contact", "<sip:far@192.0.2.50>").Add("Proxy-Authenticate", "Digest realm=r, nonce=n").Add("Min-SE", pick(w, "90", "2000")))
}

func (w *walk) request() {
	w.sequence++
	p, m := w.recent(func(*message.Message) bool { return true })
	if m == nil || w.random.IntN(6) == 0 {
		p.send(w.decorate(farRequest("INVITE", fmt.Sprint("call", w.sequence), "", w.sequence)))
		return
	}
	ourTag, method, sequence := m.From.Tag(), pick(w, "INVITE", "UPDATE", "UPDATE", "INFO", "BYE"), w.sequence
	if m.Status != 0 {
		ourTag, method = m.To.Tag(), pick(w, method, "ACK", "ACK", "ACK", "PRACK", "PRACK", "CANCEL")
	}
	if method == message.Ack || method == message.Cancel {
		sequence = int(m.Sequence)
	}
	p.send(w.decorate(farRequest(method, m.CallID, ourTag, sequence)).Add("RAck", fmt.Sprint(m.Get("RSeq"), " ", m.Sequence, " INVITE")))
}

func (w *walk) decorate(m *message.Message) *message.Message {
	for _, h := range [][2]string{
		{"Require", "100rel"}, {"RSeq", pick(w, "1", "2")}, {"Allow", "UPDATE, PRACK"}, {"Supported", "timer"},
		{"Session-Expires", pick(w, "90;refresher=uac", "90;refresher=uas")}, {"P-Early-Media", pick(w, "sendrecv", "inactive")},
	} {
		if w.random.IntN(3) == 0 {
			m.Add(h[0], h[1])
		}
	}
	return m.SetBody("application/sdp", []byte(pick(w, farSDP, farSDP, farSDP, farSDP+"a=sendonly\r\n", farSDP, "", "", "v=0")))
}

func (w *walk) reload(d Dialect, tcp bool) {
	w.config.Dialect, w.config.TCP = d, tcp
	w.do(func() {
		if err := w.agent.Reconfigure(w.config); err != nil {
			w.t.Error(err)
		}
	})
}

func (w *walk) disturb() {
	if w.random.IntN(8) == 0 {
		w.reload(pick(w, ND1033, TR126, ND1021), w.random.IntN(8) == 0) // these proxies refuse TCP
		account := Account{User: testUser, Password: "secret", Group: pick(w, "", "one", "another"), Dialling: w.line.account.Dialling}
		w.do(func() { w.line.Reconfigure(account) })
		return
	}
	if w.random.IntN(4) > 0 {
		w.wait(pick(w, time.Second, 3*time.Second, 5*time.Second, 12*time.Second, 40*time.Second))
		return
	}
	w.host.SetAddresses(netip.MustParseAddr(pick(w, "192.0.2.101", "192.0.2.102")), adapterAddress.Addr())
	w.wait(time.Millisecond)
}
