//go:build interop || bench

package interop

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
)

// To be heard, voices must come unbroken for a while, at the level that they
// were spoken at.
const (
	unbroken       = 500 * time.Millisecond
	voiceLevel     = -16 // dBm0
	levelTolerance = 3   // dB
)

// A memory gives the sounds that someone has heard since a time.
type memory func(time.Time) []ear.Heard

// hear waits until a sound has gone on for a while, all of it from now on.
func (r *Rig) hear(who Subscriber, heard memory, name string, while time.Duration) (last ear.Heard) {
	r.Helper()
	since := time.Now()
	r.Until(func() error {
		sounds := heard(since)
		if len(sounds) == 0 {
			return fmt.Errorf("%s should hear %s, but no sound has come", who.Voice, name)
		}
		last = sounds[len(sounds)-1]
		if lasted := min(last.End.Sub(last.Start), last.End.Sub(since)); last.Name != name || lasted < while {
			return fmt.Errorf("%s should hear %s, but has heard %s for %v, the last of %d sounds", who.Voice, name, last.Name, lasted, len(sounds))
		}
		return nil
	})
	return last
}

func (r *Rig) hearVoices(who Subscriber, heard memory, people []Subscriber) {
	r.Helper()
	var names []string
	for _, s := range people {
		names = append(names, s.Voice)
	}
	sound := r.hear(who, heard, ear.Voices(names...), unbroken)
	if want := voiceLevel + 10*math.Log10(float64(len(people))); math.Abs(sound.Level-want) > levelTolerance {
		r.Errorf("%s hears %s at %.0f dBm0, want %.0f", who.Voice, sound.Name, sound.Level, want)
	}
}

// record saves a subscriber's voice, for as long as a test can last.
func (r *Rig) record(s Subscriber, name string) {
	var frame dsp.Frame
	ear.Hum(s.Voice).Fill(&frame)
	r.Save(name, slices.Repeat(frame[:], int(attemptTimeout/dsp.FrameTime)))
}

// Save has sox write samples to the test's folder, in the format that the
// name's extension implies.
func (r *Rig) Save(name string, sound []int16) {
	r.Helper()
	raw, err := binary.Append(nil, binary.NativeEndian, sound)
	r.Check(err)
	r.Exec("sox", "-D", "-r", fmt.Sprint(dsp.Rate), "-c", "1", r.Write(name+".s16", string(raw)), name)
}
