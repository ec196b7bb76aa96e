package session

import (
	"context"
	"maps"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// A description or a route may name a host (RFC 4566 5.7).
const (
	nameWait = 3 * time.Second // at most, for DNS, before a message is dealt with all the same
	nameLife = time.Minute
)

// names looks up hosts away from the loop, and remembers them for a while.
type names struct {
	core  *ua.Core
	known map[string]*name
	held  map[string][]func() // by Call-ID, the messages that wait, in wire order
}

type name struct {
	addresses []netip.Addr // the last that DNS gave
	asked     time.Time
	waiting   []func([]netip.Addr) // nil unless a lookup is in progress
}

func (n *names) addresses(host string) []netip.Addr {
	if e := n.known[host]; e != nil {
		return e.addresses
	}
	return nil
}

// find gives done a host's addresses, at once if they are known.
func (n *names) find(hostName string, done func([]netip.Addr)) {
	if address, err := netip.ParseAddr(hostName); err == nil {
		done([]netip.Addr{address.Unmap()})
		return
	}
	e := n.entry(hostName)
	switch {
	case e == nil || e.waiting == nil && time.Since(e.asked) < nameLife:
		done(n.addresses(hostName))
	case e.waiting == nil:
		e.waiting = append(e.waiting, done)
		n.lookUp(hostName, e)
	default:
		e.waiting = append(e.waiting, done)
	}
}

// entry returns nil if there is no room for one more.
func (n *names) entry(hostName string) *name {
	if n.known[hostName] == nil && hostName != "" {
		maps.DeleteFunc(n.known, func(_ string, e *name) bool {
			return len(n.known) == limit.Names && e.waiting == nil
		})
		if len(n.known) < limit.Names {
			n.known[hostName] = &name{}
		}
	}
	return n.known[hostName]
}

func (n *names) lookUp(hostName string, e *name) {
	core, via := n.core, host.Resolver{Servers: n.core.Servers, Interface: n.core.Interface}
	core.Aside(func(ctx context.Context) func() {
		ctx, cancel := context.WithTimeout(ctx, nameWait)
		defer cancel()
		addresses, err := core.Host.LookupIP(ctx, via, hostName)
		return func() {
			if len(addresses) > 0 {
				e.addresses, e.asked = addresses, time.Now()
			} else {
				core.Log.Warn("a host in a call was not found", "name", hostName, "error", err)
				e.asked = time.Now().Add(nameWait - nameLife) // for the messages that have queued meanwhile
			}
			waiting := e.waiting
			e.waiting = nil
			for _, done := range waiting {
				done(e.addresses)
			}
		}
	})
}

// WhenResolved calls handle once the hosts in a message's description have been
// looked up, which is at once for nearly every message. Those of the same call
// that follow it wait their turn.
func (b *Switchboard) WhenResolved(m *message.Message, handle func()) {
	n, id := &b.names, m.CallID
	if queue, waiting := n.held[id]; waiting {
		if len(queue) < limit.HeldMessages { // or else it is lost like any datagram
			n.held[id] = append(queue, func() { b.WhenResolved(m, handle) })
		}
		return
	}
	var hosts []string
	if description := descriptionIn(m); description != nil {
		hosts = offer.Names(description)
	}
	if len(hosts) == 0 || len(n.held) == limit.HeldCalls {
		handle()
		return
	}
	n.held[id] = []func(){handle}
	left := len(hosts)
	for _, hostName := range hosts {
		n.find(hostName, func([]netip.Addr) {
			if left--; left == 0 {
				n.release(id)
			}
		})
	}
}

func (n *names) release(id string) {
	queue := n.held[id]
	delete(n.held, id)
	for _, handle := range queue {
		handle()
	}
}
