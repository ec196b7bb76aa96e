package sip

import (
	"slices"

	"github.com/nga-t/ngata/sip/internal/access"
	"github.com/nga-t/ngata/sip/internal/session"
)

// A Line is one public identity: its registration and its calls.
type Line struct {
	agent   *Agent
	account Account
	aliases []string
	report  func(Event)
	access  *access.Line
	calls   *session.Line

	closing bool
	closed  func() // what Close is still to call
}

// AddLine adds a line and starts to register it. Its events go to report.
func (a *Agent) AddLine(account Account, report func(Event)) *Line {
	l := &Line{agent: a, account: account, report: report}
	l.access = a.network.Attach(account.identity(), listener{l})
	l.calls = a.board.NewLine(l.access.User(), l.access, listener{l})
	l.calls.Dialling = session.Dialling(account.Dialling)
	l.access.SubscribeToMessages(account.SubscribeMessages)
	a.lines = append(a.lines, l)
	return l
}

// Reconfigure changes the account. New credentials or a new identity start an
// initial registration (ND1033 4.4.5); calls carry on.
func (l *Line) Reconfigure(account Account) {
	l.account, l.calls.Dialling = account, session.Dialling(account.Dialling)
	l.access.Reconfigure(account.identity())
	l.access.SubscribeToMessages(account.SubscribeMessages)
}

// SetAliases gives the other names and numbers that calls to the line may bear.
func (l *Line) SetAliases(aliases []string) { l.aliases = slices.Clone(aliases) }

// SetMCID says whether the line has malicious call identification. If so the
// network takes any bare re-INVITE for a report (ND1033 10.1.2.2), so none is sent.
func (l *Line) SetMCID(provisioned bool) { l.calls.MCID = provisioned }

// Dial starts a call. It always returns one: failure is an [Ended] event.
func (l *Line) Dial(t Target) *Call {
	return (*Call)(l.calls.Dial(session.Target{
		Digits: t.Digits, Event: t.Event, Emergency: t.Emergency, Continues: t.Continues.leg(), InterDigit: t.InterDigit,
	}))
}

// Restart cancels all wait periods and registers afresh.
func (l *Line) Restart() { l.access.Restart() }

// Close clears the line's calls, de-registers, and then calls done, within
// two seconds whatever the network does. No events follow. Call it only once.
func (l *Line) Close(done func()) {
	l.closing, l.closed = true, done
	l.access.Close(l.remove)
	l.calls.Close()
}

func (l *Line) remove() {
	a := l.agent
	a.lines = slices.DeleteFunc(a.lines, func(other *Line) bool { return other == l })
	if l.closed != nil {
		a.core.Loop.Defer(l.closed)
	}
	l.closing, l.closed = true, nil
}

func (l *Line) emit(e Event) {
	l.agent.core.Loop.Defer(func() {
		if !l.closing {
			l.report(e)
		}
	})
}
