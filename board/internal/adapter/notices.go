package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/sip"
)

// What a line tells the router's own software.

func (l *line) notify(n journal.Notice) { l.adapter.options.Journal.Notify(l.number, n) }

func (l *line) notifyRegistration(registered bool) {
	if registered && !l.registered {
		l.notify(journal.Notice{Event: "registered"})
	} else if l.registered && !registered {
		l.notify(journal.Notice{Event: "unregistered"})
	}
}

func (l *line) notifyCall(event string, c *call) { l.notify(c.describe().notice(event)) }

func (l *line) notifyBegun(c *call) {
	if c.incoming {
		l.notifyCall("ringing", c)
	} else {
		l.notifyCall("calling", c)
	}
}

func (l *line) notifyEnded(c Call) {
	n := c.notice("ended")
	n.Answered, n.Seconds, n.Detail = &c.Answered, new(int(c.Duration.Round(time.Second)/time.Second)), c.Cause.String()
	n.Status = c.Status
	l.notify(n)
}

func (c Call) notice(event string) journal.Notice {
	n := journal.Notice{Event: event, Number: c.Party, Direction: "out"}
	if c.Incoming {
		n.Direction = "in"
	}
	return n
}

func (l *line) notifyMessages(m sip.Messages) {
	if m != l.messages {
		l.notify(journal.Notice{Event: "messages", Waiting: &m.Waiting, Count: m.New})
	}
}

func (l *line) raiseAlarm(detail string, status int) {
	l.notify(journal.Notice{Event: "alarm", Detail: detail, Status: status})
}
