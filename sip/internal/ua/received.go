package ua

import (
	"errors"
	"slices"
	"strings"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
)

// refusedMethods are those that we know of and do not allow.
var refusedMethods = []string{message.Register, "MESSAGE", "PUBLISH", "REFER", message.Subscribe}

// A Received is a request with the means to answer it.
type Received struct {
	*message.Message
	Tx   *transaction.Server
	core *Core
}

// Serve starts a request's transaction.
func (c *Core) Serve(m *message.Message, pool *transaction.Pool) Received {
	return Received{m, c.Transactions.Serve(m, c.Token(), pool), c}
}

// Begin begins a response.
func (r Received) Begin(status int) *message.Message { return r.Response(status, r.Tx.Tag) }

// Reply sends a bare response.
func (r Received) Reply(status int) { r.Tx.Respond(r.Begin(status)) }

// ReplyWith sends one with a further header.
func (r Received) ReplyWith(status int, header, value string) {
	r.Tx.Respond(r.Begin(status).Add(header, value))
}

// Refuse says why in a Warning header.
func (r Received) Refuse(status int, why error) {
	r.core.Log.Info("request refused", "method", r.Method, "status", status, "error", why)
	r.ReplyWith(status, "Warning", "399 ngata "+message.Quote(why.Error()))
}

// Malformed refuses a request for what its body holds.
func (r Received) Malformed(why error) {
	r.core.Malformed++
	r.Refuse(400, why)
}

// Inspect refuses what RFC 3261 8.2.1 and 8.2.2 say to, and reports whether
// the request passed.
func (r Received) Inspect() bool {
	unknown := slices.DeleteFunc(r.List("Require"), func(option string) bool {
		return slices.Contains(message.Split(r.core.Supported, ','), strings.ToLower(option)) || r.core.MediaSec && strings.EqualFold(option, mediaSec)
	})
	switch uri, err := message.ParseURI(r.URI); {
	case slices.Contains(refusedMethods, r.Method):
		r.ReplyWith(405, "Allow", Allowed)
	case !slices.Contains(message.Split(Allowed, ','), r.Method):
		r.ReplyWith(501, "Allow", Allowed)
	case err != nil || !r.MayName(uri):
		r.Reply(416)
	case len(unknown) > 0:
		r.ReplyWith(420, "Unsupported", strings.Join(unknown, ", "))
	default:
		return true
	}
	return false
}

// Content returns the part of the body that has one of the types, which is
// empty if there is none. It refuses a body that it cannot read (RFC 3261 8.2.3).
func (r Received) Content(types ...string) (part body.Part, ok bool) {
	part, err := body.Find(r.Message, types...)
	switch {
	case errors.Is(err, body.ErrUnsupported):
		r.Tx.Respond(r.Begin(415).Add("Accept", strings.Join(types, ", ")).Add("Accept-Encoding", "identity"))
	case err != nil:
		r.Malformed(err)
	}
	return part, err == nil
}

// DescribeCapabilities answers OPTIONS. It never says busy, since networks use
// it to test that a line or a dialog is alive (ND1033 9.1.2).
func (r Received) DescribeCapabilities() {
	c := r.core
	r.Tx.Respond(r.Begin(200).Add("Allow", Allowed).Add("Supported", c.Supported).Add("Accept", c.Accepted).Add("Allow-Events", c.Events))
}
