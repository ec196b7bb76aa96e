package ua

import "github.com/nga-t/ngata/sip/internal/message"

// Ping returns an OPTIONS that asks only whether a proxy is there. It has no
// credentials, so a wrong password is not tried once more.
func (u *User) Ping(p Path) *message.Message {
	e := u.EnvelopeToDomain(p, []string{p.LooseRoute(p.Proxy)})
	return e.build(Request{Method: message.Options}, 1)
}
