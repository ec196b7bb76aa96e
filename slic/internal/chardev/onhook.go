package chardev

import "github.com/nga-t/ngata/dsp"

// Times are in frames.
const (
	longestPulse = 15
	// soundHold bridges the gaps in a caller display, and outlasts any queue.
	soundHold = 100
)

// An OnHookSound tells when a chip must pass sound on-hook. That state draws
// several times the power, so an idle line is kept out of it. The zero value is
// a quiet line that has long been on-hook.
type OnHookSound struct {
	sinceLoop  int // counts down, from the last loop current
	sinceSound int // likewise
}

// Needed is called once a frame, with what is to be played.
func (o *OnHookSound) Needed(looped bool, sound *dsp.Frame) bool {
	o.sinceLoop, o.sinceSound = max(o.sinceLoop-1, 0), max(o.sinceSound-1, 0)
	switch {
	case looped:
		o.sinceLoop, o.sinceSound = longestPulse, 0
	case o.sinceLoop == 0 && *sound != dsp.Frame{}:
		o.sinceSound = soundHold
	}
	return o.sinceSound > 0
}
