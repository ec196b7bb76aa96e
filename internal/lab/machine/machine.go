//go:build bench

// Package machine holds the alarms, textphones, modems and fax machines that
// `make bench` puts on a line. Their modems are spandsp's, through cgo, and
// minimodem's. Of ngata it imports only dsp, for its frames.
package machine

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/nga-t/ngata/dsp"
)

// An End is one of the two machines on a call.
type End int

// The ends.
const (
	Caller End = iota
	Answerer
)

func (e End) String() string { return [...]string{"caller", "answerer"}[e] }

func (e End) other() End { return 1 - e }

// A Call is two machines that have just been connected.
type Call interface {
	// Exchange gives one of them a frame to hear, and silence to overwrite.
	Exchange(end End, heard, said *dsp.Frame)
	// Over reports whether they have nothing more to say.
	Over() bool
	// Finish frees them, and says why the call was not perfect at the first try.
	Finish() error
}

// A Kind makes calls between machines of one kind.
type Kind struct {
	Name    string
	Alarm   bool          // it sends keys or single tones
	Longest time.Duration // that a perfect call can take
	// New may keep files in the folder.
	New func(random *rand.Rand, folder string) (Call, error)
}

// Kinds are those of the matrix.
var Kinds = []Kind{
	{Name: "Contact ID", Alarm: true, Longest: 15 * time.Second, New: contactID},
	{Name: "Fast Format", Alarm: true, Longest: 10 * time.Second, New: fastFormat},
	{Name: "Telecare, keys", Alarm: true, Longest: 10 * time.Second, New: telecareKeys},
	{Name: "Telecare, tones", Alarm: true, Longest: 10 * time.Second, New: telecareTones},
	{Name: "V.21, answer tone", Longest: 20 * time.Second, New: v21(true)},
	{Name: "V.21, carrier only", Longest: 20 * time.Second, New: v21(false)},
	{Name: "V.21, text at once", Longest: 20 * time.Second, New: v21AtOnce},
	{Name: "V.23", Longest: 20 * time.Second, New: v23},
	{Name: "Baudot", Longest: 30 * time.Second, New: baudot},
	{Name: "SIA", Longest: 10 * time.Second, New: sia},
	V22bis("V.22bis", 10*time.Second),
	{Name: "Fax", Longest: 90 * time.Second, New: fax},
}

const (
	ms        = dsp.Rate / 1000 // samples
	sendLevel = -13             // dBm0
)

func peakOf(dBm0 float64) float64 { return math.MaxInt16 * math.Pow(10, (dBm0-3.14)/20) }

func silence(length int) []int16 { return make([]int16, length) }

func tone(length int, hz ...float64) []int16 {
	sound, peak := silence(length), peakOf(sendLevel)
	for i := range sound {
		for _, f := range hz {
			sound[i] += int16(peak * math.Sin(2*math.Pi*f*float64(i)/dsp.Rate))
		}
	}
	return sound
}

// play moves the start of a sound into a frame, and reports whether any was left.
func play(sound *[]int16, said *dsp.Frame) bool {
	n := copy(said[:], *sound)
	*sound = (*sound)[n:]
	return n > 0
}

func randomText(random *rand.Rand, alphabet string, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = alphabet[random.IntN(len(alphabet))]
	}
	return string(text)
}

const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ "
