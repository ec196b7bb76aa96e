package access

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
)

// Nothing can reach us over TCP but by a connection of our own making, so one
// that is lost is made again without waiting for something to send.
const (
	reconnectSpread = time.Second     // keeps a restarted proxy's adapters from returning together
	reconnectPause  = 5 * time.Second // at least, between two returns to a proxy that keeps closing
)

// Uses reports whether a line is registered by a hop.
func (n *Network) Uses(hop message.Hop) bool {
	return slices.ContainsFunc(n.registrations, func(r *registration) bool { return r.binding.Hop() == hop })
}

// Disconnected says that a connection has been lost. It is made again if a
// binding needs it then, or if it is among the hops that calls use.
func (n *Network) Disconnected(hop message.Hop, calls func() []message.Hop) {
	for _, r := range n.registrations {
		r.disconnected(hop)
	}
	if (slices.Contains(calls(), hop) || n.Uses(hop)) && !n.reopening.Running() {
		n.reopening = n.core.Loop.After(reconnectPause, func() { n.reopen(calls()) })
	}
}

// reopen makes the connections that no refresh will: those of bindings whose
// next REGISTER must wait or goes elsewhere, and those of calls that have
// outlived the registration that they were made under.
func (n *Network) reopen(calls []message.Hop) {
	for _, r := range n.registrations {
		if hop := r.binding.Hop(); hop.TCP && !r.settled() {
			n.ping(hop)
		}
	}
	for _, hop := range calls {
		if hop.TCP && !n.Uses(hop) {
			n.ping(hop)
		}
	}
}

// Unconnectable says that a connection could not be made.
func (n *Network) Unconnectable(hop message.Hop, why error) {
	for _, r := range n.registrations {
		r.unconnectable(hop, why)
	}
}

// ping sends the keep-alive of RFC 5626 3.5.1.
func (n *Network) ping(hop message.Hop) { n.core.Transport.Send([]byte("\r\n\r\n"), hop) }

// disconnected refreshes soon, since the proxy may have tied the binding to the
// connection. A REGISTER that is under way reconnects by itself.
func (r *registration) disconnected(hop message.Hop) {
	if r.binding.Hop() != hop || !r.settled() || !r.next.Running() {
		return
	}
	pause := max(0, reconnectPause-time.Since(r.reconnected)) + r.core.UpTo(reconnectSpread)
	if pause < time.Until(r.nextAt) {
		r.reconnected = time.Now().Add(pause)
		r.refreshAfter(pause)
	}
}
