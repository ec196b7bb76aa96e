package message

import (
	"bytes"
	"errors"
	"net/netip"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/nga-t/ngata/sip/internal/limit"
)

// A Refusal is the fault of a request that is whole enough to be told so.
type Refusal struct {
	Status int
	Reason string
}

func (r *Refusal) Error() string { return r.Reason }

// parser has no typed headers. Each of sipgo's either fails the whole message
// over one header, or changes what we must echo.
var parser = sipgo.NewParser(sipgo.WithHeadersParsers(nil))

// sipgo's errors quote the packet. These do not, so each is safe to log.
var (
	errStartLine = errors.New("malformed start line")
	errHeader    = errors.New("malformed header line")
)

// Parse reads a datagram, and keeps no reference to it. With a [*Refusal] it
// also returns the request, fit only for [Message.Response].
func Parse(data []byte, source netip.AddrPort) (*Message, error) {
	head, body, err := mend(data)
	if err != nil {
		return nil, err
	}
	m := &Message{Source: source}
	version, err := m.readHead(head)
	if err != nil {
		return nil, err
	}
	vias := m.List("Via")
	if len(vias) == 0 {
		return nil, errors.New("no Via")
	}
	if m.Via, err = ParseVia(vias[0]); err != nil {
		return nil, err
	}
	refusal := m.read(version, body)
	if len(data) > limit.MessageBytes { // and so cut short on its way in
		refusal = &Refusal{413, "message is too large"}
	}
	switch {
	case refusal == nil:
		return m, nil
	case m.URI == "" || m.Method == Ack:
		return nil, errors.New(refusal.Reason)
	}
	return m, refusal
}

func (m *Message) readHead(head []byte) (version string, err error) {
	parsed, _, err := parser.ParseHeaders(head, false)
	switch parsed := parsed.(type) {
	case *sipgo.Response:
		m.held, m.Status, m.Reason, version = parsed, parsed.StatusCode, strings.TrimSpace(parsed.Reason), parsed.SipVersion
	case *sipgo.Request:
		m.held, m.Method, m.URI, version = parsed, string(parsed.Method), parsed.Recipient.Raw(), parsed.SipVersion
		if _, err := ParseURI(m.URI); err != nil {
			return "", errStartLine
		}
		parsed.Recipient = verbatim(m.URI)
	default:
		return "", errStartLine
	}
	if err != nil {
		return "", errHeader
	}
	return version, nil
}

// read fills in the fields that every message must have (RFC 3261 8.1.1).
func (m *Message) read(version string, body []byte) *Refusal {
	var fromErr, toErr error
	m.From, fromErr = parseFrom(m.Get("From"))
	m.To, toErr = parseFrom(m.Get("To")) // their From, in a response to us
	m.CallID = m.Get("Call-ID")
	switch {
	case !strings.EqualFold(version, "SIP/2.0"):
		return &Refusal{505, "unknown SIP version"}
	case m.URI == "" && (m.Status < 100 || m.Status > 999):
		return &Refusal{400, "malformed status code"}
	case fromErr != nil || toErr != nil || m.CallID == "":
		return &Refusal{400, "missing or malformed From, To or Call-ID"}
	case !m.readSequence():
		return &Refusal{400, "missing or malformed CSeq"}
	}
	return m.readBody(body)
}

func (m *Message) readSequence() bool {
	words := strings.Fields(m.Get("CSeq"))
	if len(words) != 2 {
		return false
	}
	if m.URI == "" {
		m.Method = strings.ToUpper(words[1])
	}
	n, err := strconv.ParseUint(words[0], 10, 32)
	m.Sequence = uint32(n)
	return err == nil && strings.EqualFold(m.Method, words[1])
}

// readBody follows RFC 3261 18.3.
func (m *Message) readBody(body []byte) *Refusal {
	if text := m.Get("Content-Length"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil || n < 0 || n > len(body) {
			return &Refusal{400, "body is not as long as Content-Length says"}
		}
		body = body[:n]
	}
	if len(body) > limit.BodyBytes {
		return &Refusal{413, "body is too large"}
	}
	m.Body = bytes.Clone(body)
	return nil
}

// PeekCallID finds the Call-ID of a datagram without parsing or allocating.
func PeekCallID(data []byte) []byte {
	for range limit.Headers {
		line, rest, more := bytes.Cut(data, []byte("\n"))
		name, value, _ := bytes.Cut(line, []byte(":"))
		name = bytes.TrimSpace(name)
		if bytes.EqualFold(name, []byte("Call-ID")) || bytes.EqualFold(name, []byte("i")) {
			return bytes.TrimSpace(value)
		}
		if !more {
			break
		}
		data = rest
	}
	return nil
}
