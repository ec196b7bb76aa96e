package content

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/sip/internal/body"
	"github.com/nga-t/ngata/sip/internal/message"
)

// The types of an INFO that carries a key. No RFC defines them.
const (
	KeyRelayType = "application/dtmf-relay"
	KeyType      = "application/dtmf"
)

// keys are in the order of their codes in RFC 4733 3.2.
const keys = "0123456789*#ABCD"

const usualKey, shortestKey, longestKey = 160 * time.Millisecond, 60 * time.Millisecond, 5 * time.Second

// A Key is one that the far end has pressed. The zero value is a signal that
// has no sound, such as a hook flash.
type Key struct {
	Symbol byte
	Length time.Duration
}

// ParseKey reads "Signal=5" with "Duration=160", or the signal alone.
func ParseKey(data []byte) (Key, error) {
	fields := message.ParseParams(strings.ReplaceAll(body.Text(data), "\r", "\n"), '\n')
	signal, named := fields["signal"]
	if !named {
		signal = body.Text(data)
	}
	signal = strings.ToUpper(strings.TrimSpace(signal))
	code := strings.Index(keys, signal)
	if n, err := strconv.ParseUint(signal, 10, 8); err == nil {
		code = int(n)
	} else if signal == "!" {
		code = len(keys)
	} else if len(signal) != 1 || code < 0 {
		return Key{}, fmt.Errorf("the signal %.20q is not a key", signal)
	}
	if code >= len(keys) {
		return Key{}, nil
	}
	length := usualKey
	if ms, err := strconv.ParseUint(fields["duration"], 10, 31); err == nil {
		length = min(max(time.Duration(ms)*time.Millisecond, shortestKey), longestKey)
	}
	return Key{keys[code], length}, nil
}
