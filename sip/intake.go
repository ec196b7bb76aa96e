package sip

import (
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// What we tell the network that we understand (ND1033 9.1.1, A.1.1, A.1.2).
const (
	allowedEvents = "ua-profile, message-summary"
	acceptedTypes = "application/sdp, multipart/mixed, application/simservs+xml, application/simple-message-summary"
)

// pools keep a flood of one kind of request from crowding out another.
type pools struct{ inCall, invites, notifies, others transaction.Pool }

func (p *pools) of(m *message.Message, inCall bool) *transaction.Pool {
	switch {
	case inCall:
		return &p.inCall
	case m.Method == message.Invite:
		return &p.invites
	case m.Method == message.Notify:
		return &p.notifies
	}
	return &p.others
}

// intake is the agent as its transport sees it.
type intake struct{ *Agent }

// Trusts is the test of a message's address, before it is read.
func (a intake) Trusts(from netip.Addr) bool { return a.trusts(from) || a.board.Routes(from) }

// trusts admits the proxies of each line, any former one that still carries a
// call or owes a response, and whoever the settings name.
func (a *Agent) trusts(from netip.Addr) bool {
	named := func(network netip.Prefix) bool { return network.Contains(from.WithZone("")) }
	carries := func(hop message.Hop) bool { return hop.Address.Addr() == from }
	return a.network.Knows(from) || slices.ContainsFunc(a.config.Trusted, named) ||
		slices.ContainsFunc(a.board.Hops(), carries) || a.core.Transactions.Awaits(from)
}

// Needs keeps the connections of bindings, calls and transactions.
func (a intake) Needs(peer netip.AddrPort) bool {
	hop := message.Hop{Address: peer, TCP: true}
	return a.network.Uses(hop) || slices.Contains(a.board.Hops(), hop) || a.core.Transactions.Uses(hop)
}

func (a intake) Disconnected(peer netip.AddrPort) {
	a.network.Disconnected(message.Hop{Address: peer, TCP: true}, a.board.Hops)
}

func (a intake) Unconnectable(peer netip.AddrPort, why error) {
	a.network.Unconnectable(message.Hop{Address: peer, TCP: true}, why)
	a.Disconnected(peer)
	a.Unreachable(peer, why)
}

// Unreachable is an ICMP error. Only an emergency call or a survey acts on it: ND1033 4.4
// has a registration wait for Timer F, and the error is easily forged.
func (a intake) Unreachable(peer netip.AddrPort, why error) {
	a.network.Unreachable(peer, why)
	for _, l := range a.lines {
		l.calls.Unreachable(peer)
	}
}

func (a intake) Knows(callID []byte) bool {
	return a.board.Knows(callID) || a.core.Transactions.Knows(callID)
}

func (a intake) Refuse(m *message.Message, status int) {
	if !a.core.Transactions.Absorb(m) { // a retransmission keeps the answer that it had
		a.core.Transport.Send(m.Response(status, a.core.Token()).Bytes(), m.ReplyTo())
	}
}

func (a intake) Receive(m *message.Message) {
	if !a.trusts(m.Source.Addr()) && (m.Status != 0 || !a.board.FromFirstHop(m)) {
		a.foreign++
		return
	}
	a.board.WhenResolved(m, func() { a.dispatch(m) })
}

func (a intake) dispatch(m *message.Message) {
	if m.Status != 0 {
		a.core.Transactions.Response(m)
		return
	}
	if a.core.Transactions.Absorb(m) {
		return
	}
	if m.Method == message.Ack {
		a.board.Acknowledge(m)
		return
	}
	inCall := a.board.Owns(m)
	pool := a.pools.of(m, inCall)
	if pool.Full() && m.Method != message.Bye && m.Method != message.Cancel { // those only make room
		a.shed++
		a.Refuse(m, 503)
		return
	}
	r := a.core.Serve(m, pool)
	switch {
	case m.Method == message.Cancel:
		a.receiveCancel(r)
	case !r.Inspect():
	case inCall:
		a.board.Receive(r)
	default:
		a.receiveOutsideDialog(r)
	}
	if m.Method == message.Invite && m.To.Tag() == "" {
		a.noteRefusal(r)
	}
}

// receiveCancel follows RFC 3261 9.2.
func (a *Agent) receiveCancel(r ua.Received) {
	invite := a.core.Transactions.Cancelled(r.Message)
	if invite == nil {
		r.Reply(481)
		return
	}
	r.Tx.Tag = invite.Tag
	r.Reply(200)
	if invite.OnCancel != nil {
		invite.OnCancel()
	}
}
