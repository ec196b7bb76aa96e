// Package telephone is an analogue telephone and the person using it. It
// meets the adapter only through what a copper pair carries: in memory as a
// [pair.Telephone], or over the simulated line's socket.
//
// It may import ear, ladder, pair, slic and dsp.
package telephone

import (
	"slices"
	"sync"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/slic"
)

// A Telephone is safe for concurrent use. What the user does is queued and
// takes its time on the line; see [Telephone.Busy].
type Telephone struct {
	name   string
	ladder *ladder.Ladder

	mu           sync.Mutex
	ear          *ear.Ear
	script       []slic.Sense
	offHook      bool // once the script has run
	voice        dsp.Source
	acknowledges bool
	alerted      int // frames
	tap          func(*dsp.Frame)
	frames       int
	changes      []Change
	lastRing     time.Time
	display      *ear.Display
	lamp         bool
	pulses       []MeterPulse
}

// A Change is the state of the line from some frame on.
type Change struct {
	At      time.Time
	Frame   int
	Feed    slic.Feed
	Ringing bool
}

// New returns a telephone that is on-hook. Off-hook it hums the note that
// [ear.Hum] gives its name. The ladder may be nil.
func New(name string, l *ladder.Ladder) *Telephone {
	t := &Telephone{name: name, ladder: l, acknowledges: true, voice: ear.Hum(name)}
	t.ear = ear.New(t.recognised)
	return t
}

// Name returns the name given to [New].
func (t *Telephone) Name() string { return t.name }

// Exchange implements [pair.Telephone].
func (t *Telephone) Exchange(d *slic.Drive, s *slic.Sense) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.receive(d)
	t.send(s)
}

func (t *Telephone) receive(d *slic.Drive) {
	now := time.Now()
	t.watchLine(Change{At: now, Frame: t.frames, Feed: d.Feed, Ringing: d.Ringing})
	t.frames++
	t.ear.Hear(now, &d.Sound)
	if t.tap != nil {
		t.tap(&d.Sound)
	}
	if t.ear.Alerted() {
		t.alerted++
		return
	}
	if t.alerted >= 5 && t.acknowledges && len(t.script) == 0 {
		t.answerAlert()
	}
	t.alerted = 0
}

func (t *Telephone) send(s *slic.Sense) {
	switch {
	case len(t.script) > 0:
		*s, t.script = t.script[0], t.script[1:]
	case t.offHook:
		*s = slic.Sense{Loop: slic.LoopClosed}
		if t.voice != nil {
			t.voice.Fill(&s.Sound)
		}
	default:
		*s = slic.Sense{}
	}
}

// answerAlert does what BT SIN 227 has a telephone do before caller display.
func (t *Telephone) answerAlert() {
	const ms = time.Millisecond
	if t.offHook {
		t.note(ladder.User, "acknowledges with D")
		t.queueSound(append(ear.Key('D', samples(70*ms)), make([]int16, samples(800*ms))...))
	} else {
		t.queueLoop(Span{Time: 10 * ms}, Span{Closed: true, Time: 15 * ms}, Span{Time: 5 * ms}) // the wetting pulse
	}
}

// ringingGap is longer than the silence in any ringing cadence.
const ringingGap = 4500 * time.Millisecond

func (t *Telephone) watchLine(now Change) {
	if now.Ringing && !t.offHook { // the burst goes on for a moment after an answer
		if now.At.Sub(t.lastRing) > ringingGap {
			t.note(ladder.Line, "rings")
		}
		t.lastRing = now.At
	}
	if len(t.changes) > 0 {
		last := t.changes[len(t.changes)-1]
		if last.Feed == now.Feed && last.Ringing == now.Ringing {
			return
		}
		if last.Feed != now.Feed && (len(t.changes) > 1 || last.Feed != slic.FeedNone) {
			t.note(ladder.Line, feedChanges[now.Feed])
		}
	}
	const remembered = 4096
	if len(t.changes) == remembered {
		t.changes = slices.Delete(t.changes, 0, remembered/2)
	}
	t.changes = append(t.changes, now)
}

var feedChanges = map[slic.Feed]string{
	slic.FeedNone: "loses its feed", slic.FeedNormal: "has normal feed", slic.FeedReversed: "has reversed feed",
}

func (t *Telephone) recognised(h ear.Heard) {
	text := "hears " + h.Name
	switch {
	case h.Display != nil:
		text = "shows " + h.Display.String()
		if fields := h.Display.Fields(); fields["lamp"] != "" {
			t.lamp = fields["lamp"] == "on"
		} else if fields != nil {
			t.display = h.Display
		}
	case h.Name == ear.Silence && !t.offHook:
		return
	}
	t.ladder.Add(ladder.Entry{At: h.Start, Kind: ladder.Line, Who: t.name, Text: text})
}

func (t *Telephone) note(kind ladder.Kind, text string) {
	t.ladder.Add(ladder.Entry{Kind: kind, Who: t.name, Text: text})
}

// SetCountry changes the tones and announcements that the user knows.
func (t *Telephone) SetCountry(c *ear.Country) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.ear.SetCountry(c)
}

// MeterPulse implements [slic.Meter]. At 16 kHz the pulse cannot pass as samples.
func (t *Telephone) MeterPulse(length time.Duration) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.note(ladder.Line, "is metered for "+length.String())
	t.pulses = append(t.pulses, MeterPulse{time.Now(), length})
	return nil
}

// A MeterPulse is one that the telephone has felt.
type MeterPulse struct {
	At     time.Time
	Length time.Duration
}

// MeterPulses returns them all.
func (t *Telephone) MeterPulses() []MeterPulse {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.pulses)
}

// Tap has f called with every frame from the line, on-hook or off. It must
// not call the telephone.
func (t *Telephone) Tap(f func(*dsp.Frame)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.tap = f
}

// Since returns the sounds that had not ended by the given time.
func (t *Telephone) Since(at time.Time) []ear.Heard {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.ear.Since(at)
}

// Changes returns the state of the line at the given time, and every change since.
func (t *Telephone) Changes(at time.Time) []Change {
	t.mu.Lock()
	defer t.mu.Unlock()
	first := max(len(t.changes)-1, 0)
	for first > 0 && !t.changes[first].At.Before(at) {
		first--
	}
	return slices.Clone(t.changes[first:])
}

// A State is what someone in the room would notice.
type State struct {
	OffHook bool
	Feed    slic.Feed
	Bell    bool         // sounding at this instant
	Hearing string       // one of ear's names; empty between sounds
	Display *ear.Display // the last caller, or nil
	Lamp    bool
}

// State returns the telephone's present state.
func (t *Telephone) State() State {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := State{OffHook: t.offHook, Display: t.display, Lamp: t.lamp}
	if len(t.changes) > 0 {
		last := t.changes[len(t.changes)-1]
		s.Feed, s.Bell = last.Feed, last.Ringing
	}
	if heard := t.ear.Since(time.Now().Add(-ringingGap / 10)); len(heard) > 0 {
		s.Hearing = heard[len(heard)-1].Name
	}
	return s
}
