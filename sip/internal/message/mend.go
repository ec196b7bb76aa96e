package message

import (
	"bytes"
	"fmt"

	"github.com/nga-t/ngata/sip/internal/limit"
)

var (
	errHeaders = fmt.Errorf("more than %d header lines", limit.Headers)
	errLists   = fmt.Errorf("more than %d commas and semicolons in the headers", limit.Separators)
)

const (
	crlf     = "\r\n"
	protocol = "SIP/"
)

// mend parts a message's head from its body, holds the head to our limits, and
// puts right what real networks send and sipgo refuses: blank lines before it,
// bare line feeds, and no blank line after it.
func mend(data []byte) (head, body []byte, err error) {
	line, rest := cutLine(bytes.TrimLeft(data, "\r\n\x00 "))
	head = appendStartLine(make([]byte, 0, len(data)+limit.Headers), line)
	for lines, separators := 0, 0; ; lines++ {
		line, rest = cutLine(rest)
		head = append(append(head, line...), crlf...)
		separators += bytes.Count(line, []byte(",")) + bytes.Count(line, []byte(";"))
		switch {
		case len(line) == 0:
			return head, rest, nil
		case lines == limit.Headers:
			return nil, nil, errHeaders
		case separators > limit.Separators: // each may become a parameter that we keep, or a line that we send
			return nil, nil, errLists
		}
	}
}

func cutLine(data []byte) (line, rest []byte) {
	line, rest, _ = bytes.Cut(data, []byte("\n"))
	return bytes.TrimSuffix(line, []byte("\r")), rest
}

// appendStartLine ends a Status-Line with a space, without which sipgo refuses
// one that has no reason, and takes "SIP-Overload" for a request's version. It
// makes a Request-URI opaque.
func appendStartLine(head, line []byte) []byte {
	if version, ok := cutProtocol(line); ok {
		return fmt.Appendf(head, "%s%s %s", protocol, version, crlf)
	}
	method, rest, _ := bytes.Cut(line, []byte(" "))
	uri, last, _ := bytes.Cut(rest, []byte(" "))
	if version, ok := cutProtocol(last); ok {
		return fmt.Appendf(head, "%s %s%s %s%s%s", method, opaque, uri, protocol, version, crlf)
	}
	return append(head, crlf...) // it is neither
}

func cutProtocol(text []byte) (after []byte, found bool) {
	n := min(len(protocol), len(text))
	return text[n:], bytes.EqualFold(text[:n], []byte(protocol))
}
