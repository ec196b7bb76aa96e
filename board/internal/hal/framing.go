package hal

import (
	"bufio"
	"errors"
	"fmt"
	"strings"
)

const (
	maxMessage = 128 << 10 // bytes; the manager sends its whole default configuration in one
	maxDepth   = 8         // the schema needs three
)

// A violation is a stream that is not the protocol. Nothing after it can be framed.
type violation struct{ error }

// awaitMessage skips what may lie between messages. Anything else ends the
// connection, so a web page cannot have a browser post a message to this port.
func awaitMessage(in *bufio.Reader) error {
	for {
		switch b, err := in.ReadByte(); {
		case err != nil:
			return err
		case b == '{':
			return in.UnreadByte()
		case !strings.ContainsRune(" \t\r\n\x00", rune(b)):
			return violation{errors.New("it sent something other than a JSON object")}
		}
	}
}

// readMessage reads to the end of an object, as the protocol has no lengths.
func readMessage(in *bufio.Reader) (message []byte, err error) {
	depth, quoted, escaped := 0, false, false
	for len(message) < maxMessage {
		b, err := in.ReadByte()
		if err != nil {
			return nil, err
		}
		switch message = append(message, b); {
		case escaped:
			escaped = false
		case quoted:
			quoted, escaped = b != '"', b == '\\'
		case b == '"':
			quoted = true
		case b == '{' || b == '[':
			if depth++; depth > maxDepth {
				return nil, violation{fmt.Errorf("a message is nested more than %d deep", maxDepth)}
			}
		case b == '}' || b == ']':
			if depth--; depth == 0 {
				return message, nil
			}
		}
	}
	return nil, violation{fmt.Errorf("a message has more than %d kB", maxMessage>>10)}
}
