package sip

import (
	"cmp"
	"slices"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// Which line a request outside any call is for.

// addresseeOf returns the user whom a request is for. An OPTIONS may be for the
// box, or for a group.
func (a *Agent) addresseeOf(r ua.Received) string {
	uri, _ := message.ParseURI(r.URI)
	user := uri.User
	if r.Method == message.Options {
		return user
	}
	if user = cmp.Or(user, r.To.URI.User); a.network.HasGroup(user) { // sent to the group's Contact
		return content.CalledParty(r.Message).User
	}
	return user
}

func (a *Agent) receiveOutsideDialog(r ua.Received) {
	user := a.addresseeOf(r)
	line := a.lineOf(user)
	begins := r.To.Tag() == "" && (r.Method == message.Invite || r.Method == message.Options)
	switch {
	case !begins && r.Method != message.Notify: // an implicit subscription has no dialog, tagged or not
		r.Reply(481)
	case r.Method == message.Options && (line != nil || user == "" || a.network.HasGroup(user)):
		r.DescribeCapabilities()
	case line == nil:
		r.Reply(404)
	case r.Method == message.Notify:
		listener{line}.Notified(r)
	default:
		line.calls.Invited(r)
	}
}

// lineOf finds the line that a user part names. The more exact a match, the
// sooner it counts, so that no line takes another's calls.
func (a *Agent) lineOf(user string) *Line {
	same := func(ours string) bool { return content.SameNumber(user, ours, dialects[a.config.Dialect].country) }
	for _, is := range []func(*Line) bool{
		func(l *Line) bool { return l.account.User == user },
		func(l *Line) bool { return l.account.Group == "" && l.account.AuthUser == user },
		func(l *Line) bool { return slices.Contains(l.aliases, user) },
		func(l *Line) bool { return same(l.account.User) },
		func(l *Line) bool { return slices.ContainsFunc(l.aliases, same) },
	} {
		if i := slices.IndexFunc(a.lines, is); i >= 0 && user != "" {
			return a.lines[i]
		}
	}
	return nil
}
