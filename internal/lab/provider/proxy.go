package provider

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// KeepAlive is the method under which an empty datagram is filed.
const KeepAlive = "keep-alive"

const options = "OPTIONS"

// A Proxy is one outbound proxy.
type Proxy struct {
	Name    string
	Address netip.AddrPort
	// Sees, if valid, is where its responses say that requests came from, as behind a NAT.
	Sees   netip.AddrPort
	Silent bool // files what arrives, and sends nothing
	// OnRegister is given each new REGISTER. At first it is [Registrar.Handle].
	OnRegister func(*Received)
	// Manual names those of OPTIONS and SUBSCRIBE that it does not answer by itself.
	Manual map[string]bool

	network  *Network
	conn     host.SignallingConn
	listener net.Listener
	streams  map[netip.AddrPort]net.Conn // closed ones too
}

// AddProxy starts a proxy. Port 0 takes any that is free.
func (n *Network) AddProxy(name string, at netip.AddrPort) (*Proxy, error) {
	conn, err := n.host.ListenSignalling(host.Binding{Address: at})
	if err != nil {
		return nil, fmt.Errorf("proxy %s: %w", name, err)
	}
	p := &Proxy{Name: name, Address: netip.AddrPortFrom(at.Addr(), conn.LocalAddr().Port()), OnRegister: n.Registrar.Handle, network: n, conn: conn}
	p.streams, p.Manual = map[netip.AddrPort]net.Conn{}, map[string]bool{}
	n.Proxies = append(n.Proxies, p)
	n.running.Go(p.read)
	return p, nil
}

// Proxy returns the proxy of a name, or nil.
func (n *Network) Proxy(name string) *Proxy {
	if i := slices.IndexFunc(n.Proxies, func(p *Proxy) bool { return p.Name == name }); i >= 0 {
		return n.Proxies[i]
	}
	return nil
}

func (p *Proxy) read() {
	buffer := make([]byte, 1<<14)
	for {
		size, source, err := p.conn.ReadFrom(buffer)
		if err != nil {
			return
		}
		p.network.Lock()
		delete(p.streams, source) // it has gone back to UDP
		p.network.Unlock()
		p.arrive(buffer[:size], source)
	}
}

func (p *Proxy) arrive(data []byte, source netip.AddrPort) {
	p.network.Lock()
	defer p.network.Unlock()
	p.receive(data, source)
	select {
	case p.network.changed <- struct{}{}:
	default:
	}
}

func (p *Proxy) receive(datagram []byte, source netip.AddrPort) {
	n := p.network
	r := &Received{Message: &wire.Message{Method: KeepAlive}, At: time.Now(), Source: source, Proxy: p, Size: len(datagram)}
	if len(bytes.TrimSpace(datagram)) > 0 {
		var err error
		if r.Message, err = wire.Parse(datagram); err != nil {
			n.Faults = append(n.Faults, fmt.Errorf("%s got a malformed message: %w\n%s", p.Name, err, datagram))
			p.draw(ladder.Sent, "a malformed message", datagram)
			return
		}
	}
	first := n.keep(r)
	p.draw(ladder.Sent, summary(r.Message, first != nil), datagram)
	isNew := first == nil || first.Missed
	if first != nil {
		r = first
	}
	switch r.Missed = p.Silent && isNew; {
	case p.Silent:
		r.Taken = r.Taken || r.Method == "REGISTER" || r.Method == KeepAlive || p.answersItself(r)
	case r.Method == "":
		n.receiveResponse(r, !isNew)
	case isNew:
		p.receiveRequest(r)
	case r.Reply != nil:
		p.send(r.Reply, source, true)
	}
}

// answersItself reports whether a request only asks if the proxy is there.
func (p *Proxy) answersItself(r *Received) bool {
	return r.Method == options && r.Tag("To") == "" && !p.Manual[options]
}

func (p *Proxy) receiveRequest(r *Received) {
	n := p.network
	switch {
	case r.Method == KeepAlive:
		r.Taken = true
	case r.Method == "REGISTER":
		p.OnRegister(r)
	case p.Manual[r.Method]:
	case r.Method == "SUBSCRIBE":
		granted := n.Response(r, 200)
		granted.Add("Contact", "<sip:"+p.Address.String()+">")
		granted.Add("Expires", r.Get("Expires"))
		n.Reply(r, granted)
	case p.answersItself(r):
		n.Reply(r, n.Response(r, 200))
	case r.Opens() && !n.NoTrying:
		r.Reply = r.Response(100, "")
		p.send(r.Reply, r.Source, false)
	case r.Method == "ACK":
		n.stopRepeating(finalKey(r.Message))
	case r.Method == "PRACK":
		number, _, _ := strings.Cut(r.Get("RAck"), " ")
		n.stopRepeating(provisionalKey(r.Message) + number)
	}
	for _, party := range n.parties {
		if party.Owns(r) {
			party.receive(r)
			return
		}
	}
}

// Response returns a response from the network itself, outside any call.
func (n *Network) Response(r *Received, status int) *wire.Message {
	return r.Response(status, n.token())
}

// Reply sends a response, and repeats it as RFC 3261 17.2.1 and RFC 3262 ask.
func (n *Network) Reply(r *Received, m *wire.Message) {
	r.Reply, r.Taken = m, true
	r.Proxy.stamp(m)
	r.Proxy.send(m, r.Source, false)
	switch {
	case r.Method != "INVITE":
	case m.Status >= 200:
		for key := range n.repeaters {
			if strings.HasPrefix(key, transactionKey(m)+"RSeq") {
				n.stopRepeating(key)
			}
		}
		n.repeat(finalKey(m), r.Proxy, m, r.Source)
	case m.Has("RSeq"):
		n.repeat(provisionalKey(m)+m.Get("RSeq"), r.Proxy, m, r.Source)
	}
}

// stamp follows RFC 3581.
func (p *Proxy) stamp(m *wire.Message) {
	if p.Sees.IsValid() {
		m.Set("Via", strings.Replace(m.Get("Via"), ";rport", fmt.Sprintf(";received=%v;rport=%d", p.Sees.Addr(), p.Sees.Port()), 1))
	}
}

func transactionKey(m *wire.Message) string { return m.Get("Call-ID") + " " }

func provisionalKey(m *wire.Message) string { return transactionKey(m) + "RSeq " + m.Tag("To") + " " }

func finalKey(m *wire.Message) string {
	number, _ := m.CSeq()
	return fmt.Sprint(transactionKey(m), m.Tag("To"), " ", number)
}

func (p *Proxy) send(m *wire.Message, to netip.AddrPort, again bool) {
	p.SendRaw(summary(m, again), m.Bytes(), to)
}

// SendRaw sends any datagram once. The ladder is told what it was.
func (p *Proxy) SendRaw(what string, datagram []byte, to netip.AddrPort) {
	if !p.Silent && p.write(datagram, to) == nil {
		p.draw(ladder.Received, what, datagram)
	}
}

func (p *Proxy) draw(kind ladder.Kind, text string, datagram []byte) {
	p.network.ladder.Add(ladder.Entry{Kind: kind, Who: p.Name, Text: text, Detail: string(datagram)})
}

func summary(m *wire.Message, again bool) string {
	if again {
		return m.Summary() + ", again"
	}
	return m.Summary()
}
