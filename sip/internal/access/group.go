package access

import (
	"slices"
	"time"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/message"
)

// The lines of a group (ND1620 9.4.1) share one registration, in the group's
// name. It comes with the first of them, and is closed with the last.

// registers reports whether the line sends REGISTER in its own name.
func (l *Line) registers() bool { return l.registration.user == l.user }

// HasGroup reports whether a name is that of one of our groups.
func (n *Network) HasGroup(name string) bool { return n.group(name) != nil }

func (n *Network) group(name string) *registration {
	for _, r := range n.registrations {
		if name != "" && r.account.Group == name && !r.stopped {
			return r
		}
	}
	return nil
}

// ofGroup returns the account that a member's group registers by.
func (a Account) ofGroup() Account {
	return Account{User: a.Group, Group: a.Group, AuthUser: a.AuthUser, Password: a.Password}
}

// enrol gives the line a registration: its own, or its group's.
func (l *Line) enrol() {
	n := l.network
	if r := n.group(l.account.Group); r != nil {
		l.registration, r.members = r, append(r.members, l)
		r.memberChanged(l)
		return
	}
	account, user := l.account, l.user
	if account.Group != "" {
		account = account.ofGroup()
		user = n.newUser(account)
	}
	l.registration = n.newRegistration(account, user)
	l.registration.members = []*Line{l}
	l.registration.restart()
}

// withdraw gives up the line's registration, before it is enrolled in another.
func (l *Line) withdraw() {
	r := l.registration
	if r.bound() {
		l.listener.Unregistered()
	}
	l.unsubscribe()
	if l.registers() {
		r.deregister(r.stop())
		r.remove()
	} else {
		r.leave(l, func() {})
	}
}

// memberChanged follows a member that is new, or has a new account. Its
// credentials are the group's, and the registrar is asked again which lines
// are in service (ND1620 9.2 d).
func (r *registration) memberChanged(l *Line) {
	r.use(l.account.ofGroup())
	if r.bound() {
		l.listener.Registered(r.serves(l), time.Time{})
	}
	if r.settled() {
		r.refreshAfter(0)
	}
}

// leave takes a line out of the group, and then calls done.
func (r *registration) leave(l *Line, done func()) {
	r.members = slices.DeleteFunc(r.members, func(member *Line) bool { return member == l })
	if len(r.members) == 0 {
		r.close(done)
		return
	}
	if r.settled() && slices.ContainsFunc(r.members, func(member *Line) bool { return !member.closing }) {
		r.refreshAfter(0)
	}
	done()
}

// serves reports whether a line is registered. In a group, only those that
// the registrar lists are (ND1021 5.3.2.3).
func (r *registration) serves(l *Line) bool {
	listed := func(u message.URI) bool {
		return u.User == l.account.User || content.TelephoneNumber(u.User) == l.account.User
	}
	return r.bound() && (l.registers() || slices.ContainsFunc(r.grant.associated, listed))
}
