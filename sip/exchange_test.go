package sip

import (
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A manner is how a proxy treats an emergency call.
type manner uint8

const (
	carries manner = iota
	challenges
	forbidsStrangers // those who have not registered with it
	ignoresStrangers
	refuses // with any status; this and those below never carry it
	announces
	onlyTries
	dead
	closed // its host says so by ICMP
	manners
)

// An exchange is a proxy and all that lies behind it. Changing its manner
// restarts it, so it forgets its calls and bindings.
type exchange struct {
	*proxy
	address netip.AddrPort
	random  *rand.Rand
	manner  manner
	bound   netip.AddrPort
	invites map[string]*invited // by branch
	recent  []time.Time
}

type invited struct {
	*message.Message
	last  []byte
	ended bool
	acked bool
}

func newExchange(p *proxy, seed uint64) *exchange {
	e := &exchange{proxy: p, address: p.conn.LocalAddr(), random: rand.New(rand.NewPCG(seed, 0)), invites: map[string]*invited{}}
	p.set(func() { p.onAny = e.receive })
	return e
}

func (e *exchange) wouldCarry() (would bool) {
	e.set(func() { would = e.manner < refuses })
	return would
}

func (e *exchange) become(m manner) {
	e.set(func() { e.manner, e.bound, e.invites = m, netip.AddrPort{}, map[string]*invited{} })
	e.rig.network.SetClosed(e.address, m == closed)
}

func (e *exchange) receive(m *message.Message) {
	call := e.invites[m.Via.Branch]
	stranger := m.Source != e.bound
	switch {
	case e.manner >= dead:
	case m.Method == message.Register && e.manner == refuses:
		e.write(m.Response(e.anyStatus(), "r").Bytes(), m)
	case m.Method == message.Register:
		e.bound = m.Source
		e.write(grant(m).Bytes(), m)
	case m.Method == message.Ack:
		for _, c := range e.invites {
			c.acked = c.acked || c.CallID == m.CallID && c.Sequence == m.Sequence
		}
	case e.manner == ignoresStrangers && stranger:
	case m.Method != message.Invite:
		if e.write(m.Response(200, "far").Bytes(), m); call != nil && m.Method == message.Cancel {
			e.respond(call, call.Response(487, "far"))
		}
	case call != nil:
		e.write(call.last, m)
	default:
		e.invited(m, stranger)
	}
}

func (e *exchange) invited(m *message.Message, stranger bool) {
	call := &invited{Message: m}
	e.invites[m.Via.Branch] = call
	if e.recent = append(e.recent, time.Now()); len(e.recent) > inviteRate && time.Since(e.recent[len(e.recent)-1-inviteRate]) < 10*time.Second {
		e.rig.t.Errorf("%v got more than %d INVITEs in ten seconds", e.address, inviteRate)
	}
	later := func(res *message.Message, least, most time.Duration) {
		time.AfterFunc(least+time.Duration(e.random.Int64N(int64(most-least))), func() { e.set(func() { e.respond(call, res) }) })
	}
	switch {
	case e.manner == challenges && m.Get("Proxy-Authorization") == "":
		e.respond(call, m.Response(407, "far").Add("Proxy-Authenticate", "Digest realm=r, nonce=n"))
	case e.manner == forbidsStrangers && stranger:
		e.respond(call, m.Response(403, "far"))
	case e.manner == refuses:
		e.respond(call, m.Response(e.anyStatus(), "far").Add("Retry-After", "3600"))
	case e.manner == onlyTries:
		e.respond(call, m.Response(100, ""))
	case e.manner == announces:
		e.respond(call, m.Response(183, "far").SetBody(body.SDP, []byte(farSDP)))
		later(m.Response(480, "far"), time.Second, 6*time.Second)
	default:
		e.respond(call, m.Response(100, ""))
		later(m.Response(180, "far"), 0, 2*time.Second)
		later(answerTo(m, "far"), 2*time.Second, 5*time.Second)
	}
}

func (e *exchange) anyStatus() int { return 300 + e.random.IntN(400) }

// respond repeats a final response until its ACK, as RFC 3261 17.2.1 has it.
func (e *exchange) respond(call *invited, res *message.Message) {
	if call.ended {
		return
	}
	call.last, call.ended = res.Bytes(), !res.Provisional()
	interval, end := 500*time.Millisecond, time.Now().Add(32*time.Second)
	var send func()
	send = func() {
		if e.invites[call.Via.Branch] != call || call.acked || time.Now().After(end) {
			return
		}
		if e.write(call.last, call.Message); !res.Provisional() {
			time.AfterFunc(interval, func() { e.set(send) })
			interval = min(2*interval, 4*time.Second)
		}
	}
	send()
}

func (e *exchange) write(data []byte, to *message.Message) { _ = e.conn.WriteTo(data, to.Source) }
