package session

import (
	"time"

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
		d.sendBye(0)
	}
}

// A BYE that a busy proxy turns away is sent again, or the far end would stay
// connected, and the call charged for.
const byeRepeats, firstByePause, longestByePause = 4, time.Second, 5 * time.Minute

func (d *dialog) sendBye(refusals int) {
	d.updatePath()
	d.sendOr(d.anyDetour, ua.Request{Method: message.Bye}, ua.Final(func(res *message.Message) {
		d.released(res)
		asked, told := res.Seconds("Retry-After")
		if busy := res.Status == 503 || res.Status == 500 && told; !busy || refusals == byeRepeats || d.state == forgotten {
			d.forget()
			return
		}
		if (refusals > 0 || asked > d.core.Transactions.Timeout()) && d.anyDetour() { // RFC 3263 4.3
			asked = 0
		}
		d.byeAgain = d.core.Loop.After(min(max(asked, firstByePause<<refusals), longestByePause), func() { d.sendBye(refusals + 1) })
	}))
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
