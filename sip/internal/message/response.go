package message

import (
	"net/netip"
	"strconv"
	"strings"
)

// SIP's ports (RFC 3261 19.1.2).
const (
	DefaultPort    = 5060
	DefaultTLSPort = 5061
)

// Response begins the response to a parsed request (RFC 3261 8.2.6). The tag
// is used if the request's To has none.
func (m *Message) Response(status int, tag string) *Message {
	res := NewResponse(m.Method, status)
	vias := m.List("Via")
	vias[0] = m.stamp(vias[0])
	res.Add("Via", vias...).Copy(m, "From")
	if to := m.Get("To"); to != "" && m.To.Tag() == "" && status != 100 {
		res.Add("To", to+";tag="+tag)
	} else {
		res.Copy(m, "To")
	}
	if status == 100 {
		res.Copy(m, "Timestamp") // RFC 3261 8.2.6.1
	}
	return res.Copy(m, "Call-ID", "CSeq")
}

// stamp records in the top Via where the request came from (RFC 3581).
func (m *Message) stamp(via string) string {
	source := m.Source.Addr().WithZone("").String()
	if !m.Via.RPort && m.Via.Host == source {
		return via
	}
	var parts []string
	for _, part := range Split(via, ';') {
		switch name, _ := cutParam(part); name {
		case "received":
		case "rport":
			parts = append(parts, "rport="+strconv.Itoa(int(m.Source.Port())))
		default:
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ";") + ";received=" + source
}

// ReplyTo is where responses to a request go (RFC 3261 18.2.2, RFC 3581). It
// is always the address that the request came from, whatever Via says.
func (m *Message) ReplyTo() Hop {
	if m.Via.RPort || m.TCP {
		return Hop{m.Source, m.TCP}
	}
	return Hop{Address: netip.AddrPortFrom(m.Source.Addr(), m.Via.Port)}
}

var reasons = map[int]string{
	100: "Trying",
	180: "Ringing",
	182: "Queued",
	200: "OK",
	400: "Bad Request",
	404: "Not Found",
	405: "Method Not Allowed",
	408: "Request Timeout",
	410: "Gone",
	413: "Request Entity Too Large",
	415: "Unsupported Media Type",
	416: "Unsupported URI Scheme",
	420: "Bad Extension",
	422: "Session Interval Too Small",
	480: "Temporarily Unavailable",
	481: "Call/Transaction Does Not Exist",
	482: "Loop Detected",
	486: "Busy Here",
	487: "Request Terminated",
	488: "Not Acceptable Here",
	489: "Bad Event",
	491: "Request Pending",
	500: "Server Internal Error",
	501: "Not Implemented",
	503: "Service Unavailable",
	505: "Version Not Supported",
	603: "Decline",
}

func reason(status int) string {
	if text, ok := reasons[status]; ok {
		return text
	}
	return "Refused"
}
