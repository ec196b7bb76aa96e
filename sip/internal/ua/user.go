package ua

import (
	"log/slog"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip/internal/auth"
	"github.com/nga-t/ngata/sip/internal/message"
)

// A User is a public identity, in whose name requests are sent.
type User struct {
	Name string
	Keys *auth.Keyring

	core      *Core
	exchanges int    // requests that await a final response
	quiet     func() // runs when there are none, or at the deadline
	deadline  *loop.Timer
}

// NewUser returns a user who has met no challenge.
func (c *Core) NewUser(name, authUser, password string) *User {
	u := &User{core: c}
	u.Become(name, authUser, password)
	return u
}

// Become changes the identity. A series of requests that has begun keeps its keys.
func (u *User) Become(name, authUser, password string) {
	u.Name, u.Keys = name, auth.New(authUser, password, u.core.Random)
}

// Log returns a log whose entries name the user.
func (u *User) Log() *slog.Logger { return u.core.Log.With("user", u.Name) }

// Identity is the public identity, as it stands in From.
func (u *User) Identity() string {
	return "<sip:" + message.EscapeUser(u.Name) + "@" + u.core.Domain + ">"
}

// Contact is where the user is reached by a path.
func (u *User) Contact(p Path) string {
	return "<sip:" + message.EscapeUser(u.Name) + "@" + p.hostPart(u.core.Advertised(p)) + ">"
}

// WhenQuiet runs next once no request of the user's awaits a response, or after
// the longest wait. It never does so before it has returned.
func (u *User) WhenQuiet(longest time.Duration, next func()) {
	u.quiet, u.deadline = next, u.core.Loop.After(longest, u.proceed)
	u.checkQuiet()
}

// StopWaiting calls off [User.WhenQuiet].
func (u *User) StopWaiting() {
	u.quiet = nil
	u.deadline.Stop()
}

func (u *User) proceed() {
	if next := u.quiet; next != nil {
		u.StopWaiting()
		next()
	}
}

func (u *User) checkQuiet() {
	if u.quiet != nil {
		u.core.Loop.Defer(func() { // by then a response has led to any request that it calls for
			if u.exchanges == 0 {
				u.proceed()
			}
		})
	}
}
