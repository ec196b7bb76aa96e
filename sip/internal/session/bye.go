package session

import (
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// bye clears the dialog, as soon as RFC 3261 15 allows.
func (d *dialog) bye() {
	d.timer.stop()
	switch {
	case d.state >= closed:
	case d.awaitsAck():
		d.state = leaving
	default:
		d.state = closed
		d.sendBye()
	}
}

// A BYE that does not get through is sent again, or the far end would stay
// connected, and the call charged for.
const (
	byeRepeats                     = 4
	firstByePause, longestByePause = time.Second, 5 * time.Minute
	// byePatience is how long one waits for a binding. It outlasts the longest
	// Proxy Wait Period, and the session timer that we ask for.
	byePatience = time.Hour
)

// A farewell is our BYE, until somebody has taken it.
type farewell struct {
	exchange *ua.Exchange // nil between tries
	tries    int
	timer    *loop.Timer // until the next, or until we give up
	unbound  bool        // the next waits for a binding
	belated  bool        // one has found no way into the network
}

func (d *dialog) sendBye() {
	f := &d.farewell
	f.timer.Stop()
	d.updatePath()
	f.tries, f.unbound = f.tries+1, false
	stranger := !d.byBinding()
	f.exchange = d.sendOr(d.anyDetour, ua.Request{Method: message.Bye}, ua.Final(func(res *message.Message) {
		f.exchange = nil
		d.released(res)
		d.byeAnswered(res, stranger || d.detoured)
	}))
	if f.belated { // a far end that has gone must not cost the line each new binding
		f.exchange.Watch, f.exchange.FallBack = nil, nil
	}
}

// byBinding reports whether the line is registered by the dialog's path.
func (d *dialog) byBinding() bool {
	way, registered := d.line.registered()
	return registered && way.Path == d.Path
}

// byeAnswered takes the final response to a BYE, which went to a proxy that the
// line may not have been registered with if stranger is set.
func (d *dialog) byeAnswered(res *message.Message, stranger bool) {
	f := &d.farewell
	asked, told := res.Seconds("Retry-After")
	busy := res.Status == 503 || res.Status == 500 && told
	// Silence from a proxy that has kept the line is the far end's own.
	wayless := res.Status == 0 && !d.byBinding() || res.Status == 403 && stranger
	f.belated = f.belated || wayless
	switch _, registered := d.line.registered(); {
	case !busy && !wayless, f.tries > byeRepeats, d.state == forgotten:
		d.forget()
	case wayless && !registered:
		f.unbound, f.timer = true, d.core.Loop.After(byePatience, d.forget)
	default:
		if wayless && d.detour() || busy && (f.tries > 1 || asked > d.core.Transactions.Timeout()) && d.anyDetour() { // RFC 3263 4.3
			asked = 0
		}
		f.timer = d.core.Loop.After(min(max(asked, firstByePause<<(f.tries-1)), longestByePause), d.sendBye)
	}
}

// byeAfresh takes a new binding, which shows that there is a way again.
func (d *dialog) byeAfresh() {
	f := &d.farewell
	d.updatePath()
	switch x := f.exchange; {
	case f.unbound, x != nil && stranded(x, d.Path):
		x.Drop()
		d.detour()
		d.sendBye()
	case x != nil && d.byBinding(): // Timer F may come before the next retransmission
		x.Repeat()
	}
}

func (d *dialog) receiveBye(r ua.Received) {
	r.Reply(200)
	d.forget()
	switch c := d.call; {
	case c.state == calling:
		c.out.selectEarlyMedia() // one fork has gone
	case c.dialog != d:
	case c.state == offered:
		c.in.cancelled()
	default:
		c.end(Cleared, 0)
	}
}
