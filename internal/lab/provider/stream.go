package provider

import (
	"bufio"
	"context"
	"crypto/tls"
	"net"
	"net/netip"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// Serve makes the proxy take SIP over TCP as well, until [Proxy.CloseStreams].
func (p *Proxy) Serve(l net.Listener) {
	n := p.network
	p.listener = l
	n.running.Go(func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			n.running.Go(func() { p.readStream(l, conn) })
		}
	})
}

// Connect makes a connection of the proxy's own, which then carries what it sends there.
func (p *Proxy) Connect(to netip.AddrPort) error {
	n, listener := p.network, p.listener
	conn, err := n.host.DialTCP(context.Background(), host.Binding{Address: netip.AddrPortFrom(p.Address.Addr(), 0)}, to)
	if err == nil {
		n.running.Go(func() { p.readStream(listener, conn) })
	}
	return err
}

// CloseStreams closes every connection, and takes no more.
func (p *Proxy) CloseStreams() {
	if p.listener != nil {
		p.listener.Close()
	}
	p.listener = nil
	for _, conn := range p.streams {
		conn.Close()
	}
}

func (p *Proxy) readStream(l net.Listener, conn net.Conn) {
	defer conn.Close()
	if secured, ok := conn.(*tls.Conn); ok && secured.Handshake() != nil {
		return
	}
	n := p.network
	source, _ := netip.ParseAddrPort(conn.RemoteAddr().String())
	n.Lock()
	p.streams[source] = conn
	open := p.listener == l
	n.Unlock()
	if !open {
		return
	}
	n.Note(p.Name, "is connected to")
	messages := bufio.NewScanner(conn)
	for messages.Split(wire.SplitStream); messages.Scan(); {
		p.arrive(messages.Bytes(), source)
	}
}

// Transport returns "TCP" or "TLS" for a source that has connected, and otherwise "UDP".
func (p *Proxy) Transport(source netip.AddrPort) string {
	if _, secured := p.streams[source].(*tls.Conn); secured {
		return "TLS"
	}
	if p.streams[source] != nil {
		return "TCP"
	}
	return "UDP"
}

func (p *Proxy) write(data []byte, to netip.AddrPort) error {
	if conn := p.streams[to]; conn != nil {
		_, err := conn.Write(data)
		return err
	}
	return p.conn.WriteTo(data, to)
}
