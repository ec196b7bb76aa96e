// Package message is SIP messages (RFC 3261 section 7), which sipgo reads, holds
// and writes.
//
// It forgives what real networks send. Header values and URIs stay as text,
// because a user agent must echo most of them exactly.
// Of ngata, the package imports only limit.
package message

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"
)

// The methods of ND1033 table 5.1, and the SUBSCRIBE of 1 TR 126.
const (
	Ack       = "ACK"
	Bye       = "BYE"
	Cancel    = "CANCEL"
	Info      = "INFO"
	Invite    = "INVITE"
	Notify    = "NOTIFY"
	Options   = "OPTIONS"
	Prack     = "PRACK"
	Register  = "REGISTER"
	Subscribe = "SUBSCRIBE"
	Update    = "UPDATE"
)

// A Message is a request or a response, with what we have read from it.
type Message struct {
	held held

	Method string // of a response, that of its request
	URI    string // empty in a response
	Status int
	Body   []byte

	// Parse fills in the rest. In a message that we build they are not written.
	Reason   string // of a response, in the sender's own words
	From, To Address
	CallID   string
	Sequence uint32
	Via      Via // the topmost
	Source   netip.AddrPort
	TCP      bool // it came by a connection; the transport sets this
	TLS      bool // and this
}

// held is a sipgo Request or Response.
type held interface {
	sipgo.Message
	Headers() []sipgo.Header
	RemoveHeader(name string) bool
}

// NewRequest returns a request that has no headers yet.
func NewRequest(method, uri string) *Message {
	return &Message{held: sipgo.NewRequest(sipgo.RequestMethod(method), verbatim(unbroken(uri))), Method: method, URI: uri}
}

// NewResponse returns a response that has no headers yet. One with status zero
// stands for the lack of any.
func NewResponse(method string, status int) *Message {
	return &Message{held: sipgo.NewResponse(status, reason(status)), Method: method, Status: status}
}

// A Hop is where a message is sent, and how.
type Hop struct {
	Address netip.AddrPort
	TCP     bool
}

// A Header is one header line.
type Header struct{ Name, Value string }

// Provisional reports whether m is a 1xx response.
func (m *Message) Provisional() bool { return m.Status/100 == 1 }

// Success reports whether m is a 2xx response.
func (m *Message) Success() bool { return m.Status/100 == 2 }

// Add appends a header line for each value. This is the only way in, and it
// turns control characters into spaces, so no value can add a line.
func (m *Message) Add(name string, values ...string) *Message {
	for _, value := range values {
		m.held.AppendHeader(sipgo.NewHeader(name, oneLine(value)))
	}
	return m
}

// Copy appends the named headers of another message.
func (m *Message) Copy(from *Message, names ...string) *Message {
	for _, name := range names {
		m.Add(name, from.Lines(name)...)
	}
	return m
}

// SetBody gives m a body, unless that is empty.
func (m *Message) SetBody(contentType string, body []byte) *Message {
	if len(body) > 0 {
		m.Add("Content-Type", contentType).Body = body
	}
	return m
}

// Lines returns the value of each line of a header.
func (m *Message) Lines(name string) []string {
	var values []string
	for _, h := range m.held.Headers() {
		if named(h, name) {
			values = append(values, h.Value())
		}
	}
	return values
}

// Get returns the first line of a header, or "".
func (m *Message) Get(name string) string {
	for _, h := range m.held.Headers() {
		if named(h, name) {
			return h.Value()
		}
	}
	return ""
}

// compactNames are those of RFC 3261 7.3.3, RFC 4028 and RFC 6665.
var compactNames = map[string]string{
	"c": "Content-Type", "e": "Content-Encoding", "f": "From", "i": "Call-ID", "k": "Supported", "l": "Content-Length",
	"m": "Contact", "o": "Event", "t": "To", "u": "Allow-Events", "v": "Via", "x": "Session-Expires",
}

func named(h sipgo.Header, name string) bool {
	if len(h.Name()) == 1 {
		return strings.EqualFold(compactNames[strings.ToLower(h.Name())], name)
	}
	return strings.EqualFold(h.Name(), name)
}

// List returns the comma-separated elements of all lines of a header.
func (m *Message) List(name string) []string {
	var elements []string
	for _, line := range m.Lines(name) {
		elements = append(elements, Split(line, ',')...)
	}
	return elements
}

// Lists reports whether a header has a token among its elements.
func (m *Message) Lists(name, token string) bool {
	return slices.ContainsFunc(m.List(name), func(e string) bool { return strings.EqualFold(e, token) })
}

// Supports reports whether the sender of m knows an extension.
func (m *Message) Supports(option string) bool {
	return m.Lists("Supported", option) || m.Lists("Require", option)
}

// Seconds reads a header that starts with a number of seconds.
func (m *Message) Seconds(name string) (time.Duration, bool) { return ParseSeconds(m.Get(name)) }

// Bytes returns m as it goes on the wire.
func (m *Message) Bytes() []byte {
	const usualHead = 768
	m.held.RemoveHeader("Content-Length") // which SetBody then puts last
	m.held.SetBody(m.Body)
	out := bytes.NewBuffer(make([]byte, 0, usualHead+len(m.Body)))
	m.held.StringWrite(out)
	return out.Bytes()
}

// unbroken escapes what would part a Request-URI into two words.
func unbroken(uri string) string {
	out := make([]byte, 0, len(uri))
	for _, c := range []byte(uri) {
		if c == ' ' || isControl(rune(c)) {
			out = fmt.Appendf(out, "%%%02X", c)
		} else {
			out = append(out, c)
		}
	}
	return string(out)
}

func oneLine(value string) string {
	if !strings.ContainsFunc(value, isControl) {
		return value
	}
	out := []byte(value) // which need not be UTF-8
	for i, c := range out {
		if isControl(rune(c)) {
			out[i] = ' '
		}
	}
	return string(out)
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }
