package transport

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/nga-t/ngata/sip/internal/limit"
)

// errFraming means that there is no telling where the next message starts.
var errFraming = errors.New("malformed stream")

var (
	errNoLength = fmt.Errorf("%w: a message has no usable Content-Length", errFraming)
	errTooLong  = fmt.Errorf("%w: a message has more than %d bytes", errFraming, limit.MessageBytes)
)

// splitMessages is a [bufio.SplitFunc] for RFC 3261 18.3. The blank lines
// between messages come as tokens too, and the intake takes them for keep-alives.
func splitMessages(data []byte, _ bool) (advance int, token []byte, err error) {
	size := len(data) - len(bytes.TrimLeft(data, "\r\n"))
	if size == 0 {
		size, err = messageSize(data)
	}
	switch {
	case err != nil:
		return 0, nil, err
	case size > limit.MessageBytes, size == 0 && len(data) >= limit.MessageBytes:
		return 0, nil, errTooLong
	case size == 0, size > len(data):
		return 0, nil, nil
	}
	return size, data[:size], nil
}

// messageSize returns the size of the message that data starts with, or zero
// if its header is not all there yet.
func messageSize(data []byte) (int, error) {
	var length []byte
	head, inLength := 0, false
	for line := range bytes.Lines(data) {
		head += len(line)
		if string(line) == "\r\n" || string(line) == "\n" {
			body, err := strconv.ParseUint(string(bytes.TrimSpace(length)), 10, 30)
			if err != nil {
				return 0, errNoLength
			}
			return head + int(body), nil
		}
		if line[0] == ' ' || line[0] == '\t' { // the header above goes on (RFC 3261 7.3.1)
			if inLength {
				length = data[head-len(line)-len(length) : head]
			}
			continue
		}
		name, value, _ := bytes.Cut(line, []byte(":"))
		name = bytes.TrimRight(name, " \t")
		inLength = length == nil && (bytes.EqualFold(name, []byte("Content-Length")) || bytes.EqualFold(name, []byte("l")))
		if inLength {
			length = value
		}
	}
	return 0, nil
}
