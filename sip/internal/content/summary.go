package content

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/sip/internal/body"
)

// A Summary says whether messages are waiting (ND1033 A.1.1.2).
type Summary struct {
	Waiting bool
	New     int // zero if the summary does not count them
}

// ParseSummary reads a message summary (RFC 3842 5.2). It also takes the
// spelling of ND1033 A.1.1.2.
func ParseSummary(data []byte) (Summary, error) {
	var (
		m     Summary
		found bool
	)
	for line := range strings.FieldsFuncSeq(strings.ToLower(body.Text(data)), func(r rune) bool { return r == '\r' || r == '\n' }) {
		name, value, _ := strings.Cut(line, ":")
		switch name, value = strings.TrimSpace(name), strings.TrimSpace(value); name {
		case "messages-waiting", "message-waiting":
			if value != "yes" && value != "no" {
				return Summary{}, fmt.Errorf("the message summary says %.20q, not yes or no", value)
			}
			m.Waiting, found = value == "yes", true
		case "voice-message":
			count, _, _ := strings.Cut(value, "/")
			n, _ := strconv.ParseUint(strings.TrimSpace(count), 10, 16) // out of range, it gives the maximum
			m.New = int(n)
		}
	}
	if !found {
		return Summary{}, errors.New("the message summary has no Messages-Waiting line")
	}
	return m, nil
}
