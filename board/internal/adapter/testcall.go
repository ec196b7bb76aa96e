package adapter

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/sip"
)

// answerTime is how long a test call waits to be answered.
const answerTime = 45 * time.Second

// A testCall is made beside the line's machine, which knows nothing of it.
type testCall struct {
	*call
	line     *line
	test     *test
	talkTime time.Duration
	outcome  outcome
	news     chan string
}

// TestCall dials a number, stays for a time once it is answered, and clears.
// Whoever holds the handset can talk meanwhile. Progress is told in words.
func (a *Adapter) TestCall(ctx context.Context, number int, digits string, talkTime time.Duration, progress func(string)) (Call, error) {
	c := &testCall{talkTime: talkTime, outcome: outcome{cause: sip.Cleared}, news: make(chan string, 8)}
	var record Call
	err := a.onLine(number, func(l *line) (err error) {
		if l.isEmergency(digits) {
			return errors.New("a test call never goes to an emergency number; use the telephone")
		}
		if err := l.requireService(); err != nil {
			return err
		}
		if c.test, err = l.beginTest("call", answerTime); err != nil {
			return err
		}
		l.borrowHandset()
		c.line, c.call = l, &call{Call: l.network.Dial(sip.Target{Digits: digits}), dialled: digits, byConsole: true, began: time.Now()}
		l.audio.Join(c.Media())
		c.test.hears = c.hear
		c.test.undo = func(why string) {
			if !c.outcome.byNetwork {
				c.HangUp()
				c.tell("Cleared, as " + why + ".")
			}
			l.audio.Detach(c.Media())
			record = l.remember(c.call, c.outcome)
			a.loop.Defer(l.network.review)
			close(c.news)
		}
		return nil
	})
	if err != nil {
		return Call{}, err
	}
	defer context.AfterFunc(ctx, func() { a.abandonTest(c.line, c.test, "it was stopped") })()
	for news := range c.news {
		progress(news)
	}
	return record, ctx.Err()
}

// isEmergency goes by how a number begins, since a network may ignore the rest.
func (l *line) isEmergency(digits string) bool {
	numbers := serviceSettings(l.config, l.adapter.sounds.profile).EmergencyNumbers
	return slices.ContainsFunc(numbers, func(number string) bool { return strings.HasPrefix(digits, number) })
}

func (c *testCall) hear(event sip.Event) {
	switch e := event.(type) {
	case sip.Progress:
		if e.Call == c.Call && e.Ringback {
			c.tell("Ringing.")
		} else if e.Call == c.Call {
			c.tell("The network has the number.")
		}
	case sip.Answered:
		if e.Call == c.Call {
			c.line.beginMeasuring(c.call)
			c.tell("Answered.")
			c.test.timer.Stop()
			c.test.timer = c.line.adapter.loop.After(c.talkTime, func() { c.line.endTest("its time is up") })
		}
	case sip.Ended:
		if e.Call == c.Call {
			c.outcome = outcome{byNetwork: true, cause: e.Cause, status: e.Status, explanation: e.Explanation}
			c.line.endTest("the call ended")
		}
	}
}

// tell does not wait for a stalled terminal.
func (c *testCall) tell(news string) {
	select {
	case c.news <- news:
	default:
	}
}

// observeNetwork passes an event to the line's test, and puts a real call
// before it.
func (l *line) observeNetwork(e sip.Event) {
	if _, incoming := e.(sip.Incoming); incoming {
		l.endTest("a call came in")
	} else if l.test != nil && l.test.hears != nil {
		l.test.hears(e)
	}
}
