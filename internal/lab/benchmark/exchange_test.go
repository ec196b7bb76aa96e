//go:build bench

package benchmark

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/nga-t/ngata/internal/lab/interop"
	"github.com/nga-t/ngata/internal/lab/wire"
)

const domain = "bench.example"

var (
	proxyAddress = netip.MustParseAddrPort("127.0.0.1:5060")
	agentAddress = netip.MustParseAddrPort("127.0.0.1:5070") // of the program being measured
)

func user(line int) string { return fmt.Sprint(1000 + line) }

// An exchange is the least that a network can be, so that it takes little of
// the machine. It registers anyone, and makes and takes calls.
type exchange struct {
	*interop.Rig
	conn          *net.UDPConn
	clock         *clock
	registrations chan time.Time
	invitations   chan *wire.Message // to new calls
	calls         sync.Map           // by Call-ID
	made          int
}

func newExchange(r *interop.Rig) *exchange {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(proxyAddress))
	r.Check(err)
	x := &exchange{Rig: r, conn: conn, clock: startClock(), registrations: make(chan time.Time, 1000), invitations: make(chan *wire.Message, 64)}
	go x.serve()
	return x
}

func (x *exchange) serve() {
	for buffer := make([]byte, 1<<16); ; {
		n, err := x.conn.Read(buffer)
		if err != nil {
			return
		}
		arrived := time.Now()
		switch m, err := wire.Parse(buffer[:n]); {
		case err != nil: // the echo of something mangled
		case m.Method == "REGISTER":
			granted := m.Response(200, "registrar")
			granted.Add("Contact", "<"+wire.URI(m.Get("Contact"))+">;expires=3600")
			x.send(granted)
			x.registrations <- arrived
		case m.Method == "INVITE":
			if c, known := x.calls.Load(m.Get("Call-ID")); known {
				c.(*call).agree(m)
			} else {
				x.invitations <- m
			}
		case m.Method == "ACK":
		case m.Method != "":
			x.send(m.Response(200, "exchange"))
		default:
			if c, ours := x.calls.Load(m.Get("Call-ID")); ours {
				c.(*call).responses <- m
			}
		}
	}
}

func (x *exchange) send(m *wire.Message) { _, _ = x.conn.WriteToUDPAddrPort(m.Bytes(), agentAddress) }

// registered waits for a REGISTER, and returns when it came.
func (x *exchange) registered() time.Time {
	x.Helper()
	select {
	case arrived := <-x.registrations:
		return arrived
	case <-time.After(x.Patience):
		x.Fatal("no REGISTER came")
		return time.Time{}
	}
}

// A call is one between the exchange and a line.
type call struct {
	x         *exchange
	id, user  string
	target    string
	tag       string // the answerer's
	responses chan *wire.Message
	*farEnd
}

// ring offers a line PCMA in 10 ms packets, and waits until it rings.
func (x *exchange) ring(line int) *call {
	x.Helper()
	x.made++
	c := &call{x: x, id: fmt.Sprint("call", x.made), user: user(line), responses: make(chan *wire.Message, 64), farEnd: newFarEnd(x.Rig, line)}
	c.target = fmt.Sprintf("sip:%s@%v", c.user, agentAddress)
	x.calls.Store(c.id, c)
	invite := c.request("INVITE", 1, "invite")
	invite.SetBody("application/sdp", offer(c.local))
	x.send(invite)
	c.await("INVITE", 180)
	return c
}

func offer(from netip.AddrPort) string { return describe(from, 0, wire.SendReceive) }

func describe(from netip.AddrPort, version int, d wire.Direction) string {
	return (&wire.SDP{Origin: "1", Version: version, Address: from, Formats: []wire.Format{{Type: typePCMA, Name: wire.PCMA}}, PacketTime: 10, Direction: d}).String()
}

// accept answers the call that a line has made, and begins to talk.
func (x *exchange) accept(speech []byte) *call {
	x.Helper()
	select {
	case invite := <-x.invitations:
		const spareLine = 100 // for its port
		c := &call{x: x, id: invite.Get("Call-ID"), farEnd: newFarEnd(x.Rig, spareLine)}
		x.calls.Store(c.id, c)
		c.agree(invite)
		c.talk(x.clock, wire.ParseSDP(invite.Body).Address, speech)
		return c
	case <-time.After(x.Patience):
		x.Fatal("no INVITE came")
		return nil
	}
}

// agree accepts a line's offer, of a call or of a change to one.
func (c *call) agree(invite *wire.Message) {
	answer := invite.Response(200, "exchange")
	sequence, _ := invite.CSeq()
	answer.Add("Contact", fmt.Sprintf("<sip:%v>", proxyAddress))
	answer.SetBody("application/sdp", describe(c.local, sequence, wire.ParseSDP(invite.Body).Direction.Mirror()))
	c.x.send(answer)
}

func (c *call) request(method string, sequence int, branch string) *wire.Message {
	m := &wire.Message{Method: method, URI: c.target}
	to := fmt.Sprintf("<sip:%s@%s>", c.user, domain)
	if c.tag != "" {
		to += ";tag=" + c.tag
	}
	m.Add("Via", fmt.Sprintf("SIP/2.0/UDP %v;branch=%s%s%s", proxyAddress, wire.BranchPrefix, c.id, branch))
	m.Add("Max-Forwards", "70")
	m.Add("From", "<sip:+441632960999@"+domain+">;tag=caller")
	m.Add("To", to)
	m.Add("Call-ID", c.id)
	m.Add("CSeq", fmt.Sprint(sequence, " ", method))
	m.Add("Contact", fmt.Sprintf("<sip:%v>", proxyAddress))
	return m
}

func (c *call) await(method string, status int) *wire.Message {
	c.x.Helper()
	for timeout := time.After(c.x.Patience); ; {
		select {
		case m := <-c.responses:
			if _, answered := m.CSeq(); answered == method && m.Status == status {
				return m
			}
		case <-timeout:
			c.x.Fatalf("no %d came for the %s of %s", status, method, c.id)
		}
	}
}

// connect waits for the answer, and begins to talk.
func (c *call) connect(speech []byte) {
	c.x.Helper()
	answer := c.await("INVITE", 200)
	c.tag, c.target = answer.Tag("To"), wire.URI(answer.Get("Contact"))
	c.x.send(c.request("ACK", 1, "ack"))
	c.talk(c.x.clock, wire.ParseSDP(answer.Body).Address, speech)
}

func (c *call) cancel() {
	c.x.Helper()
	c.x.send(c.request("CANCEL", 1, "invite"))
	c.tag = c.await("INVITE", 487).Tag("To")
	c.x.send(c.request("ACK", 1, "invite"))
	c.close()
}

func (c *call) clear() {
	c.x.Helper()
	bye := c.request("BYE", 2, "bye")
	c.x.send(bye)
	const t1 = 500 * time.Millisecond
	defer time.AfterFunc(t1, func() { c.x.send(bye) }).Stop()
	c.await("BYE", 200)
	c.close()
}
