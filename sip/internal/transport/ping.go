package transport

import (
	"bytes"
	"time"
)

// halfPingLife tells a ping that came in two segments from two pongs.
const halfPingLife = 500 * time.Millisecond

// pong answers a double CRLF with one (RFC 5626 4.4.1). Some networks reset a
// flow that does not.
func (s *stream) pong(blank []byte) {
	lines := bytes.Count(blank, []byte("\n"))
	switch {
	case lines == 0:
	case lines == 1 && time.Since(s.halfPing) > halfPingLife:
		s.halfPing = time.Now()
	default:
		s.halfPing = time.Time{}
		s.send([]byte("\r\n"))
	}
}
