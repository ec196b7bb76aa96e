package offer

import (
	"fmt"
	"strings"
)

// describe writes a description. Its version rises only if it differs from
// the one before (RFC 3264 8).
func (n *Negotiator) describe(t terms) []byte {
	at := n.advertised()
	address := "IN IP6 " + at.Addr().WithZone("").String()
	if at.Addr().Is4() {
		address = "IN IP4 " + at.Addr().String()
	}
	text := "c=" + address + "\r\nt=0 0\r\n"
	for _, refusal := range t.layout {
		if refusal == "" {
			text += t.audio(at.Port()) + t.keying.attributes(n.ToAccessEdge)
		} else {
			text += "m=" + refusal + "\r\n"
		}
	}
	if n.origin == "" {
		n.origin = address
	}
	if text != n.sent {
		n.sent = text
		n.version++
	}
	return fmt.Appendf(nil, "v=0\r\no=- %d %d %s\r\ns=-\r\n%s", n.id, n.version, n.origin, text)
}

func (t *terms) audio(port uint16) string {
	if t.disabled {
		port = 0
	}
	var types, attributes strings.Builder
	for _, f := range t.formats {
		fmt.Fprintf(&types, " %d", f.payloadType)
		fmt.Fprintf(&attributes, "a=rtpmap:%d %s/8000\r\n", f.payloadType, f.codec)
	}
	if r := t.redundancy; r.levels > 0 {
		fmt.Fprintf(&types, " %d", r.payloadType)
		attributes.WriteString(r.attributes(t.formats[0]))
	}
	if t.eventType != 0 {
		fmt.Fprintf(&types, " %d", t.eventType)
		fmt.Fprintf(&attributes, "a=rtpmap:%d telephone-event/8000\r\na=fmtp:%[1]d 0-15\r\n", t.eventType)
	}
	fmt.Fprintf(&attributes, "a=ptime:%d\r\n", t.packetTime.Milliseconds())
	for name, d := range directions {
		if d == t.direction {
			fmt.Fprintf(&attributes, "a=%s\r\n", name)
		}
	}
	return fmt.Sprintf("m=audio %d %s%s\r\n%s", port, t.keying.profile(), &types, &attributes)
}
