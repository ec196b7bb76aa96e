package transaction

import (
	"strconv"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transport"
)

// clientKey matches a response to its transaction (RFC 3261 17.1.3).
type clientKey struct{ branch, method string }

// A Client is a client transaction (RFC 3261 17.1).
type Client struct {
	layer   *Layer
	request *message.Message
	to      message.Hop
	deliver func(*message.Message)

	state     state
	receipt   transport.Receipt
	heard     bool
	hushed    bool
	repeater  *Repeater              // Timers A and B, or E and F
	linger    *loop.Timer            // Timer D or M, or the wait after CANCEL
	cancelled func(*message.Message) // takes the responses to CANCEL, once that is asked for
}

// Request starts a client transaction for a request whose CallID, Sequence
// and Via.Branch fields are set. It delivers each provisional response, then
// one final response, or one with status zero if none came. For an INVITE it
// goes on to deliver every 2xx.
func (l *Layer) Request(request *message.Message, to message.Hop, deliver func(*message.Message)) *Client {
	c := &Client{layer: l, request: request, to: to, deliver: deliver}
	l.clients[c.key()] = c
	l.callIDs[request.CallID]++

	data := request.Bytes()
	send := func() {
		if c.receipt.MayBeLost() && !c.hushed {
			c.receipt = l.transport.Send(data, to)
		}
	}
	ceiling := T2
	if request.Method == message.Invite {
		ceiling = l.Timeout()
	}
	c.repeater = l.Repeat(ceiling, send, c.timedOut)
	send()
	return c
}

// Response passes a response to its transaction, if it has one.
func (l *Layer) Response(res *message.Message) {
	c := l.clients[clientKey{res.Via.Branch, res.Method}]
	if c == nil || res.CallID != c.request.CallID || res.Sequence != c.request.Sequence {
		return
	}
	c.heard = true
	if res.Method == message.Invite {
		c.inviteResponse(res)
	} else {
		c.otherResponse(res)
	}
}

// inviteResponse is figure 5, with the Accepted state of RFC 6026.
func (c *Client) inviteResponse(res *message.Message) {
	switch c.state {
	case trying, proceeding:
		c.repeater.Stop()
		switch {
		case res.Provisional():
			c.proceed()
		case res.Success():
			c.enter(accepted, c.layer.Timeout()) // Timer M
		default:
			c.enter(completed, timerD)
			c.acknowledge(res)
		}
		c.deliver(res)
	case accepted:
		if res.Success() {
			c.deliver(res)
		}
	case completed:
		if res.Status >= 300 {
			c.acknowledge(res)
		}
	default:
	}
}

// otherResponse is figure 6 without Timer K. A response that matches nothing is
// dropped just the same, and a peer cannot make answered requests pile up.
func (c *Client) otherResponse(res *message.Message) {
	if res.Provisional() {
		c.state = proceeding
		c.repeater.interval = T2
	} else {
		c.Terminate()
	}
	c.deliver(res)
}

func (c *Client) proceed() {
	first := c.state == trying
	c.state = proceeding
	if first && c.cancelled != nil {
		c.sendCancel()
	}
}

func (c *Client) enter(s state, lasting time.Duration) {
	c.state = s
	c.linger.Stop()
	c.linger = c.layer.loop.After(lasting, c.Terminate)
}

func (c *Client) timedOut() {
	c.Terminate()
	c.receipt.Unanswered()
	c.deliver(message.NewResponse(c.request.Method, 0))
}

// Repeat sends a request that has no final response once more, whatever its timers say.
func (c *Client) Repeat() {
	if c.state == trying || c.state == proceeding {
		c.receipt = c.layer.transport.Send(c.request.Bytes(), c.to)
	}
}

// Hush stops the retransmissions. A response is still awaited.
func (c *Client) Hush() { c.hushed = true }

// Heard reports whether any response has come.
func (c *Client) Heard() bool { return c.heard }

// Cancel asks for an INVITE to be given up. CANCEL waits for a provisional
// response, and the final one is then awaited for 64*T1 (RFC 3261 9.1).
func (c *Client) Cancel(deliver func(*message.Message)) {
	if c.cancelled != nil {
		return
	}
	if c.cancelled = deliver; c.state == proceeding {
		c.sendCancel()
	}
}

// Abandon bounds the wait for a final response to 64*T1 from now, for an
// INVITE that something other than CANCEL should end.
func (c *Client) Abandon() {
	if c.state == trying || c.state == proceeding {
		c.linger = c.layer.loop.After(c.layer.Timeout(), c.timedOut)
	}
}

func (c *Client) sendCancel() {
	cancel := c.layer.Request(c.sibling(message.Cancel, c.request), c.to, c.cancelled)
	c.linger = c.layer.loop.After(c.layer.Timeout(), func() {
		c.heard = cancel.heard
		c.timedOut()
	})
}

// acknowledge follows RFC 3261 17.1.1.3.
func (c *Client) acknowledge(res *message.Message) {
	c.layer.transport.Send(c.sibling(message.Ack, res).Bytes(), c.to)
}

// sibling builds the ACK or CANCEL that shares an INVITE's branch.
func (c *Client) sibling(method string, toOf *message.Message) *message.Message {
	invite := c.request
	m := message.NewRequest(method, invite.URI)
	m.CallID, m.Sequence, m.Via = invite.CallID, invite.Sequence, invite.Via
	m.Copy(invite, "Via", "Max-Forwards", "Route", "From").Copy(toOf, "To").Copy(invite, "Call-ID")
	return m.Add("CSeq", strconv.FormatUint(uint64(invite.Sequence), 10)+" "+method)
}

// Terminate ends the transaction. Nothing more is sent or delivered.
func (c *Client) Terminate() {
	if c.state == terminated {
		return
	}
	c.state = terminated
	c.repeater.Stop()
	c.linger.Stop()
	delete(c.layer.clients, c.key())
	id := c.request.CallID
	if c.layer.callIDs[id]--; c.layer.callIDs[id] == 0 {
		delete(c.layer.callIDs, id)
	}
}

func (c *Client) key() clientKey { return clientKey{c.request.Via.Branch, c.request.Method} }
