// Package event carries DTMF as the telephone events of RFC 4733: key presses
// to payloads, and payloads to key presses, a frame at a time. It imports only
// dsp.
package event

import (
	"encoding/binary"
	"math"
	"strings"
	"time"

	"github.com/nga-t/ngata/dsp"
)

// keys is in the order of the event codes (RFC 4733 table 3).
const keys = "0123456789*#ABCD"

// Size is the length of a payload.
const Size = 4

const (
	endBit      = 0x80
	volumeMask  = 0x3f
	maxDuration = math.MaxUint16
)

// A Tone is a key as it sounds. The zero Tone is no key.
type Tone struct {
	Key    byte  // one of 0-9, *, #, A-D
	Volume uint8 // of the pair, in dB below 0 dBm0
}

// A Report is one payload (RFC 4733 2.3) with its packet's timestamp.
type Report struct {
	Tone
	Start    uint32
	Duration uint16
	End      bool
}

// Parse reads a payload. It returns false for anything but a DTMF event.
func Parse(timestamp uint32, payload []byte) (Report, bool) {
	if len(payload) < Size || int(payload[0]) >= len(keys) {
		return Report{}, false
	}
	return Report{
		Tone:     Tone{Key: keys[payload[0]], Volume: payload[1] & volumeMask},
		Start:    timestamp,
		Duration: binary.BigEndian.Uint16(payload[2:]),
		End:      payload[1]&endBit != 0,
	}, true
}

// Press returns the last report of a key that was down for a time, at a
// telephone's usual level. It returns false for anything but a DTMF key.
func Press(key byte, length time.Duration) (Report, bool) {
	const volume = 7 // each tone at -10 dBm0
	samples := max(0, min(length/(time.Second/dsp.Rate), maxDuration))
	return Report{Tone: Tone{key, volume}, Duration: uint16(samples), End: true}, strings.IndexByte(keys, key) >= 0
}

// Payload returns the report as it is sent.
func (r Report) Payload() (p [Size]byte) {
	p[0], p[1] = byte(strings.IndexByte(keys, r.Key)), min(r.Volume, volumeMask)
	if r.End {
		p[1] |= endBit
	}
	binary.BigEndian.PutUint16(p[2:], r.Duration)
	return p
}
