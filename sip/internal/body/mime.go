// Package body reads and writes the bodies of SIP messages: MIME parts, text
// in any usual encoding, and XML. Of ngata, it imports only message and limit.
package body

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"slices"
	"strings"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// SDP is the type of a session description.
const SDP = "application/sdp"

// ErrUnsupported means that a body must be understood, and is not.
var ErrUnsupported = errors.New("unsupported type or encoding of body")

// A Part is a body, or one part of a multipart body.
type Part struct {
	Type        string // lower case, without parameters
	Disposition string
	Data        []byte
}

// Find returns the first part of a message that has one of the given types.
// Other parts beside it are ignored. With none, it returns an empty Part if
// all that there is may be ignored (RFC 3261 20.11), and otherwise
// [ErrUnsupported].
func Find(m *message.Message, types ...string) (Part, error) {
	if len(bytes.TrimSpace(m.Body)) == 0 {
		return Part{}, nil
	}
	if coding := m.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return Part{}, ErrUnsupported
	}
	var w walker
	if err := w.walk(m.Get, m.Body); err != nil {
		return Part{}, err
	}
	var err error
	for _, part := range w.leaves {
		kind, params := message.CutParams(strings.ToLower(part.Disposition))
		if slices.Contains(types, part.Type) && kind != "early-session" {
			return part, nil
		}
		if params["handling"] != "optional" {
			err = ErrUnsupported
		}
	}
	return Part{}, err
}

type walker struct {
	leaves []Part
	parts  int
}

func (w *walker) walk(header func(string) string, data []byte) error {
	kind, params := message.CutParams(header("Content-Type"))
	kind = strings.ToLower(kind)
	if !strings.HasPrefix(kind, "multipart/") {
		w.leaves = append(w.leaves, Part{kind, header("Content-Disposition"), data})
		return nil
	}
	reader := multipart.NewReader(bytes.NewReader(data), params["boundary"])
	for {
		part, err := reader.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the body was cut short
			return nil
		} else if err != nil {
			return errors.New("malformed multipart body")
		}
		if w.parts++; w.parts > limit.BodyParts {
			return fmt.Errorf("body has more than %d parts", limit.BodyParts)
		}
		inner, err := io.ReadAll(part)
		if err != nil {
			return errors.New("multipart body is cut short")
		}
		if err := w.walk(part.Header.Get, inner); err != nil {
			return err
		}
	}
}

// Mixed joins parts of our own making into one multipart/mixed body.
func Mixed(parts ...Part) Part {
	const boundary = "ngata-part"
	var data []byte
	for _, p := range parts {
		data = fmt.Appendf(data, "--%s\r\nContent-Type: %s\r\n", boundary, p.Type)
		if p.Disposition != "" {
			data = fmt.Appendf(data, "Content-Disposition: %s\r\n", p.Disposition)
		}
		data = fmt.Appendf(data, "\r\n%s\r\n", p.Data)
	}
	return Part{Type: "multipart/mixed;boundary=" + boundary, Data: fmt.Appendf(data, "--%s--\r\n", boundary)}
}

// Optional returns the part of a message that has one of the types, or nil. It
// is for a message that is not to be refused over its body.
func Optional(m *message.Message, types ...string) []byte {
	if len(types) == 0 {
		return nil
	}
	part, _ := Find(m, types...)
	return part.Data
}
