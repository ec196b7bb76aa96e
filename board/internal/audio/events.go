package audio

import (
	"time"

	"github.com/nga-t/ngata/slic"
)

// A Kind says what an Event is.
type Kind uint8

// The kinds of event.
const (
	OffHook Kind = iota + 1
	OnHook
	Recall
	Digit
	SoundEnded
	Shown     // a display's message has gone whole
	DataBegan // [Loop.CarriesData] has become true
)

// An Event is something that happened on the line.
type Event struct {
	Kind    Kind
	Key     byte          // Digit: one of 0-9, *, #, A-D
	Pulse   bool          // Digit: dialled rather than keyed
	Level   float64       // Digit, keyed: of both tones together, in dBm0
	Break   time.Duration // Recall, and Digit if dialled
	Tag     uint32        // SoundEnded: as given to Play
	Display *slic.Display // Shown
	// PortFailed marks an OnHook that the user had no part in.
	PortFailed bool
	// ForShow marks an event that only Monitor asked for. It is not to be
	// acted on.
	ForShow bool
}

// Events returns the line's events, in order. None is lost if the reader is
// slow, and the channel is never closed.
func (l *Loop) Events() <-chan Event { return l.events.out }
