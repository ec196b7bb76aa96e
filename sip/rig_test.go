package sip

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
)

// The rules of ND1033 are tested by the scenarios, through the whole adapter.
// The rig here is for what they cannot reach: this package's promises to its
// caller, floods, and years of registration.

const (
	testDomain = "ngat.example.net"
	testUser   = "+441632960001"
)

var adapterAddress = netip.MustParseAddrPort("192.0.2.100:5060")

// A rig is one line between two proxies, in virtual time.
type rig struct {
	t                  *testing.T
	network            *vnet.Network
	host               *vnet.Host
	loop               *loop.Loop
	config             Config
	agent              *Agent
	line               *Line
	primary, secondary *proxy
	events             []Event     // belongs to the loop
	onEvent            func(Event) // replaces events, if set
}

// withRig runs a test on a line that has not yet started.
func withRig(t *testing.T, test func(*rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, network: vnet.New(1), loop: loop.New()}
		r.host = r.network.Host(adapterAddress.Addr().String(), "2001:db8::100")
		r.primary, r.secondary = r.newProxy("192.0.2.10"), r.newProxy("192.0.2.11")
		r.config = Config{
			Domain: testDomain, Proxies: []string{"192.0.2.10", "192.0.2.11:5060"},
			FirstMediaPort: 16384, LastMediaPort: 16483,
		}
		go r.loop.Run()
		defer r.loop.Do(func() {
			if r.agent != nil {
				r.agent.Close()
			}
			r.loop.Stop()
		})
		test(r)
	})
}

// withLine runs a test on a line that is registered with the primary.
func withLine(t *testing.T, test func(*rig)) {
	t.Helper()
	withRig(t, func(r *rig) {
		r.start()
		expect[ProfileDiscarded](r)
		expect[Registration](r)
		test(r)
	})
}

func (r *rig) start() {
	r.t.Helper()
	var err error
	r.do(func() {
		if r.agent, err = Start(r.loop, r.host, r.config, slog.New(slog.DiscardHandler)); err == nil {
			r.line = r.agent.AddLine(Account{User: testUser, Password: "secret"}, r.record)
		}
	})
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) record(e Event) {
	if r.onEvent != nil {
		r.onEvent(e)
	} else {
		r.events = append(r.events, e)
	}
}

// do runs f on the loop, and lets all that follows at once happen.
func (r *rig) do(f func()) {
	r.loop.Do(f)
	r.wait(time.Millisecond)
}

func (r *rig) wait(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (r *rig) status() (s LineStatus) {
	r.loop.Do(func() { s = r.line.Status() })
	return s
}

func (r *rig) counters() (c Counters) {
	r.loop.Do(func() { c = r.agent.Counters() })
	return c
}

// expect takes the next event, which must be an E.
func expect[E Event](r *rig) E {
	r.t.Helper()
	var next Event
	r.loop.Do(func() {
		if len(r.events) > 0 {
			next, r.events = r.events[0], r.events[1:]
		}
	})
	e, ok := next.(E)
	if !ok {
		r.t.Fatalf("next event is %#v, want a %T", next, e)
	}
	return e
}

func (r *rig) expectNoEvent() {
	r.t.Helper()
	r.loop.Do(func() {
		if len(r.events) > 0 {
			r.t.Errorf("unexpected events %#v", r.events)
		}
	})
}

// expectNothingLeft waits out every transaction, then looks for leaks.
func (r *rig) expectNothingLeft() {
	r.t.Helper()
	r.wait(10 * time.Minute) // a BYE may wait for a quarantine to end

	if c := r.counters(); c.Calls+c.Dialogs != 0 || c.Transactions > 1 || r.host.OpenSockets() != 1 { // a REGISTER may be under way
		r.t.Errorf("left with %d calls, %d dialogs, %d transactions and %d sockets", c.Calls, c.Dialogs, c.Transactions, r.host.OpenSockets())
	}
}

// A proxy grants every REGISTER, and keeps the first copy of all else.
type proxy struct {
	rig  *rig
	conn host.SignallingConn

	mu         sync.Mutex
	onRegister func(*message.Message) *message.Message // if it or its result is nil, there is no response
	onOther    func(*message.Message)                  // replaces the inbox, if set
	onAny      func(*message.Message)                  // replaces both, if set
	inbox      []*message.Message
	seen       map[string]bool
}

func (r *rig) newProxy(address string) *proxy {
	conn, err := r.network.Host(address).ListenSignalling(host.Binding{Address: netip.AddrPortFrom(netip.MustParseAddr(address), 5060)})
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = conn.Close() })
	p := &proxy{rig: r, conn: conn, onRegister: grant, seen: map[string]bool{}}
	go p.serve()
	return p
}

func grant(m *message.Message) *message.Message {
	return m.Response(200, "registrar").Copy(m, "Expires").Add("P-Associated-URI", "<tel:"+testUser+">")
}

func (p *proxy) serve() {
	buffer := make([]byte, 65536)
	for {
		n, from, err := p.conn.ReadFrom(buffer)
		if err != nil {
			return
		}
		p.receive(buffer[:n], from)
	}
}

func (p *proxy) receive(data []byte, from netip.AddrPort) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.onRegister == nil && bytes.HasPrefix(data, []byte(message.Register)) {
		return
	}
	m, err := message.Parse(data, from)
	if err != nil {
		return
	}
	if p.onAny != nil {
		p.onAny(m)
	} else if m.Method == message.Register {
		if res := p.onRegister(m); res != nil {
			_ = p.conn.WriteTo(res.Bytes(), m.Source)
		}
	} else if m.Method == message.Options && m.Status == 0 { // these calls have no sound, so they are asked after
		_ = p.conn.WriteTo(m.Response(200, "far").Bytes(), m.Source)
	} else if p.onOther != nil {
		p.onOther(m)
	} else if key := fmt.Sprint(m.Via.Branch, m.Method, m.Status); !p.seen[key] && m.Status != 100 {
		p.seen[key], p.inbox = true, append(p.inbox, m)
	}
}

func (p *proxy) set(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
}

// take returns the oldest message, which must be this method or "status method".
func (p *proxy) take(what string) *message.Message {
	p.rig.t.Helper()
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.inbox) == 0 {
		p.rig.t.Fatalf("no %s was sent", what)
	}
	m := p.inbox[0]
	p.inbox = slices.Delete(p.inbox, 0, 1)
	if strings.TrimPrefix(fmt.Sprint(m.Status, " ", m.Method), "0 ") != what {
		p.rig.t.Fatalf("want %s, but this was sent:\n%s", what, m.Bytes())
	}
	return m
}

func (p *proxy) expectNothing() {
	p.rig.t.Helper()
	p.set(func() {
		for _, m := range p.inbox {
			p.rig.t.Errorf("unexpected message:\n%s", m.Bytes())
		}
	})
}

func (p *proxy) send(m *message.Message) {
	_ = p.conn.WriteTo(m.Bytes(), adapterAddress)
	p.rig.wait(time.Millisecond)
}

func (p *proxy) reply(to *message.Message, status int) { p.send(to.Response(status, "far")) }

func (p *proxy) answer(invite *message.Message) { p.send(answerTo(invite, "far")) }

func answerTo(invite *message.Message, tag string) *message.Message {
	return invite.Response(200, tag).Add("Contact", "<sip:far@192.0.2.50>").SetBody("application/sdp", []byte(farSDP))
}

const farSDP = "v=0\r\no=- 1 1 IN IP4 192.0.2.50\r\ns=-\r\nc=IN IP4 192.0.2.50\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n"

// farRequest is a request from the far end: in a dialog, if our tag is given.
func farRequest(method, callID, ourTag string, sequence int) *message.Message {
	to := "<sip:" + testUser + "@" + testDomain + ">"
	if ourTag != "" {
		to += ";tag=" + ourTag
	}
	m := message.NewRequest(method, "sip:"+testUser+"@"+adapterAddress.String())
	return m.Add("Via", fmt.Sprintf("SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK%s-%d", callID, sequence)).
		Add("From", "<sip:+441632960777@"+testDomain+">;tag=far").Add("To", to).Add("Call-ID", callID).
		Add("CSeq", fmt.Sprint(sequence, " ", method)).Add("Contact", "<sip:far@192.0.2.50>")
}

func (r *rig) dial(t Target) (c *Call) {
	r.do(func() { c = r.line.Dial(t) })
	return c
}

// call makes a call and answers it.
func (r *rig) call() (*Call, *message.Message) {
	r.t.Helper()
	c := r.dial(Target{Digits: "01632960123"})
	invite := r.primary.take("INVITE")
	r.primary.answer(invite)
	r.primary.take("ACK")
	expect[Answered](r)
	return c, invite
}

// ring offers the line a call.
func (r *rig) ring(callID string) *Call {
	r.t.Helper()
	r.primary.send(farRequest("INVITE", callID, "", 1).SetBody("application/sdp", []byte(farSDP)))
	return expect[Incoming](r).Call
}
