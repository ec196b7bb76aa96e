package sip

import (
	"slices"
	"strconv"

	"github.com/nga-t/ngata/sip/internal/auth"
	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/transaction"
)

// An envelope is what a series of requests has in common: those of a dialog,
// a call attempt or a registration.
type envelope struct {
	line     *Line
	dialect  *dialect
	keys     *auth.Keyring
	path     path
	uri      string
	routes   []string
	from, to string
	callID   string
	sequence *uint32 // the last CSeq, which the forks of a call share
	abroad   bool    // redirected out of the home domain
}

// newEnvelope begins a series of requests outside any dialog.
func (l *Line) newEnvelope(p path, uri, to string) envelope {
	a := l.agent
	return envelope{
		line: l, dialect: a.dialect, keys: l.keys, path: p, uri: uri, routes: l.registration.routesBy(p),
		from: l.identity() + ";tag=" + a.token(), to: to, callID: a.token() + a.token(), sequence: new(uint32),
	}
}

// aim points a dialog's requests at its remote target (RFC 3261 12.2.1.1).
func (e *envelope) aim(target string, routeSet []string) {
	e.uri, e.routes = target, routeSet
	if len(routeSet) == 0 {
		return
	}
	if first, err := message.ParseAddress(routeSet[0]); err == nil && !first.URI.Loose { // a strict router
		e.uri, e.routes = first.URI.Text, append(slices.Clone(routeSet[1:]), "<"+target+">")
	}
}

// targetIn returns the remote target that a message names, or else the one that stood.
func targetIn(m *message.Message, was string) string {
	if contacts := m.Addresses("Contact"); len(contacts) > 0 && contacts[0].URI.Supported() {
		return contacts[0].URI.Text
	}
	return was
}

// A request is what sets one of a series apart.
type request struct {
	method  string
	headers []message.Header
	body    body.Part
}

func (r request) with(name, value string) request {
	r.headers = append(r.headers, message.Header{Name: name, Value: value})
	return r
}

func sdp(description []byte) body.Part { return body.Part{Type: body.SDP, Data: description} }

// build is the one place where requests are made (RFC 3261 8.1.1), other than
// the CANCEL and ACK that a transaction copies from its INVITE.
func (e *envelope) build(r request, sequence uint32) *message.Message {
	a := e.line.agent
	m := message.NewRequest(r.method, e.uri)
	m.CallID, m.Sequence, m.Via.Branch = e.callID, sequence, "z9hG4bK"+a.token()
	m.Add("Via", e.path.via(m.Via.Branch)).
		Add("Max-Forwards", "70").
		Add("Route", e.routes...).
		Add("From", e.from).
		Add("To", e.to).
		Add("Call-ID", e.callID).
		Add("CSeq", strconv.FormatUint(uint64(sequence), 10)+" "+r.method)
	switch r.method {
	case message.Register:
		m.Add("Contact", e.line.contact(e.path)).Add("Allow", allowed).Add("Supported", "path")
	case message.Invite, message.Update:
		m.Add("Contact", e.line.contact(e.path)).Add("Allow", allowed).Add("Supported", e.dialect.supported)
	case message.Subscribe:
		m.Add("Contact", e.line.contact(e.path))
	}
	for _, h := range r.headers {
		m.Add(h.Name, h.Value)
	}
	if a.config.UserAgent != "" {
		m.Add("User-Agent", a.config.UserAgent)
	}
	if r.body.Disposition != "" {
		m.Add("Content-Disposition", r.body.Disposition)
	}
	return m.SetBody(r.body.Type, r.body.Data)
}

// An exchange is a request and its repeats with credentials.
type exchange struct {
	envelope
	request  request
	deliver  func(*message.Message)
	attempt  auth.Attempt
	tenure   tenure // of the line's binding, when the request was first sent
	sent     *message.Message
	tx       *transaction.Client
	acks     map[string][]byte // for each 2xx to an INVITE, by To tag
	fallBack func() bool       // if set, finds another path after a silence
	finished bool
	unwanted bool
}

// send delivers the responses to a request as a client transaction does,
// after answering challenges and absorbing repeats of an acknowledged 2xx.
func (e *envelope) send(r request, deliver func(*message.Message)) *exchange {
	l := e.line
	x := &exchange{envelope: *e, request: r, deliver: deliver, tenure: l.registration.tenure()}
	x.attempt = auth.Attempt{Home: l.agent.config.Domain, Abroad: e.abroad}
	l.exchanges++
	x.transmit()
	return x
}

func (x *exchange) transmit() {
	*x.sequence++
	x.sent = x.build(x.request, *x.sequence)
	x.keys.Sign(&x.attempt, x.sent)
	x.tx = x.line.agent.transactions.Request(x.sent, x.path.hop(), x.receive)
}

func (x *exchange) receive(res *message.Message) {
	if ack, ok := x.acks[res.To.Tag()]; ok {
		x.line.agent.transport.Send(ack, x.path.hop())
		return
	}
	if (res.Status == 401 || res.Status == 407) && !x.unwanted && x.keys.Challenged(&x.attempt, res) {
		x.transmit()
		return
	}
	if x.request.method != message.Register {
		x.watch(res)
	}
	if res.Status == 0 && !x.tx.Heard() && !x.unwanted && x.fallBack != nil && x.fallBack() {
		x.fallBack = nil
		x.attempt = auth.Attempt{Home: x.attempt.Home, Abroad: x.abroad} // the next proxy may make its own challenge
		x.transmit()
		return
	}
	if !res.Provisional() {
		x.finish()
	}
	x.deliver(res)
}

// watch is ND1033 4.4.1: any request of a call may show that the registration has failed.
func (x *exchange) watch(res *message.Message) {
	r := x.tenure.registration
	switch {
	case res.Success():
		x.keys.Accepted(x.sent, res) // for its next nonce; no call is failed for want of proof
	case !x.tenure.lasts(): // it says nothing of the present binding
	case x.request.method == message.Options, x.request.method == message.Subscribe: // each has its own recovery
	case res.Status == 403 && x.dialect.forbiddenUnbinds:
		r.requestForbidden()
	case res.Status == 0 && !x.tx.Heard() && x.path == r.binding:
		r.requestTimedOut()
	}
}

func (x *exchange) finish() {
	if !x.finished {
		x.finished = true
		x.line.exchanges--
		x.line.checkQuiet()
	}
}

// cancel gives up an INVITE. Its responses are still delivered.
func (x *exchange) cancel() {
	x.unwanted = true
	x.tx.Cancel(func(res *message.Message) {
		if res.Status == 403 {
			x.watch(res)
		}
	})
}

// abandon stops waiting for a request, but leaves time to acknowledge its response.
func (x *exchange) abandon() {
	x.unwanted = true
	x.tx.Abandon()
}

// drop forgets a request, if there is one. Nothing more is sent or delivered.
func (x *exchange) drop() {
	if x != nil {
		x.tx.Terminate()
		x.finish()
	}
}

// acknowledge sends the ACK for a 2xx, with the credentials of the INVITE
// (RFC 3261 13.2.2.4), and keeps it for when the 2xx is repeated.
func (x *exchange) acknowledge(d *dialog) {
	ack := d.build(request{method: message.Ack}, x.sent.Sequence).Copy(x.sent, auth.ToServer, auth.ToProxy).Bytes()
	if x.acks == nil {
		x.acks = map[string][]byte{}
	}
	x.acks[d.id.remoteTag] = ack
	x.line.agent.transport.Send(ack, x.path.hop())
}
