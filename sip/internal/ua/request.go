package ua

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/sip/internal/auth"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
)

// An Envelope is what a series of requests has in common: those of a dialog,
// a call attempt or a registration.
type Envelope struct {
	Path     Path
	URI      string
	Routes   []string
	From, To string
	CallID   string
	Sequence *uint32 // the last CSeq, which the forks of a call share
	Abroad   bool    // redirected out of the home domain

	user      *User
	keys      *auth.Keyring // as they were when the series began
	supported string        // likewise
}

// NewEnvelope begins a series of requests outside any dialog.
func (u *User) NewEnvelope(p Path, routes []string, uri, to string) Envelope {
	e := u.envelope(p)
	e.Routes, e.URI, e.To = routes, uri, to
	e.From, e.CallID = u.Identity()+";tag="+u.core.Token(), u.core.Token()+u.core.Token()
	return e
}

// EnvelopeToDomain begins a series that is for the network itself.
func (u *User) EnvelopeToDomain(p Path, routes []string) Envelope {
	server := "sip:" + u.core.Domain
	return u.NewEnvelope(p, routes, server, "<"+server+">")
}

// EnvelopeOf begins our requests in the dialog that theirs makes (RFC 3261 12.1.1).
func (u *User) EnvelopeOf(r Received, p Path) Envelope {
	e := u.envelope(p)
	e.From, e.To, e.CallID = r.Get("To")+";tag="+r.Tx.Tag, r.Get("From"), r.CallID
	return e
}

func (u *User) envelope(p Path) Envelope {
	return Envelope{Path: p, Sequence: new(uint32), user: u, keys: u.Keys, supported: u.core.Supported}
}

// Aim points a dialog's requests at its remote target (RFC 3261 12.2.1.1).
func (e *Envelope) Aim(target string, routeSet []string) {
	e.URI, e.Routes = target, routeSet
	if len(routeSet) == 0 {
		return
	}
	if first, err := message.ParseAddress(routeSet[0]); err == nil && !first.URI.Loose { // a strict router
		e.URI, e.Routes = first.URI.Text, append(slices.Clone(routeSet[1:]), "<"+target+">")
	}
}

// TargetIn returns the remote target that a message names, or else the one that stood.
func TargetIn(m *message.Message, was string) string {
	if contacts := m.Addresses("Contact"); len(contacts) > 0 && m.MayName(contacts[0].URI) {
		return contacts[0].URI.Text
	}
	return was
}

// Introduce adds what a message that makes or refreshes a dialog says of us.
func (e *Envelope) Introduce(m *message.Message) *message.Message {
	return m.Add("Contact", e.user.Contact(e.Path)).Add("Allow", Allowed).Add("Supported", e.supported)
}

// ChargingVector follows RFC 3455 4.6. The Call-ID is as unique as the charging
// identity must be, and is shared by just the INVITEs that must share it.
func (e *Envelope) ChargingVector() message.Header {
	here := e.Path.Local.String()
	here = here[:strings.LastIndexByte(here, ':')]
	return message.Header{Name: "P-Charging-Vector", Value: "icid-value=" + e.CallID + ";icid-generated-at=" + here}
}

// A Request is what sets one of a series apart.
type Request struct {
	Method  string
	Headers []message.Header
	Body    body.Part
}

// With returns the request with one more header.
func (r Request) With(name, value string) Request {
	r.Headers = append(r.Headers, message.Header{Name: name, Value: value})
	return r
}

// build is the one place where requests are made (RFC 3261 8.1.1), other than
// the CANCEL and ACK that a transaction copies from its INVITE.
func (e *Envelope) build(r Request, sequence uint32) *message.Message {
	core := e.user.core
	m := message.NewRequest(r.Method, e.URI)
	m.CallID, m.Sequence, m.Via.Branch = e.CallID, sequence, "z9hG4bK"+core.Token()
	m.Add("Via", e.Path.via(m.Via.Branch)).
		Add("Max-Forwards", "70").
		Add("Route", e.Routes...).
		Add("From", e.From).
		Add("To", e.To).
		Add("Call-ID", e.CallID).
		Add("CSeq", strconv.FormatUint(uint64(sequence), 10)+" "+r.Method)
	switch r.Method {
	case message.Register:
		m.Add("Contact", e.user.Contact(e.Path)).Add("Allow", Allowed).Add("Supported", "path")
	case message.Invite, message.Update:
		e.Introduce(m)
	case message.Subscribe:
		m.Add("Contact", e.user.Contact(e.Path))
	}
	for _, h := range r.Headers {
		m.Add(h.Name, h.Value)
	}
	if core.UserAgent != "" {
		m.Add("User-Agent", core.UserAgent)
	}
	if r.Body.Disposition != "" {
		m.Add("Content-Disposition", r.Body.Disposition)
	}
	return m.SetBody(r.Body.Type, r.Body.Data)
}
