package chardev

import "github.com/nga-t/ngata/dsp"

// Times are in frames.
const (
	// longestWetting is more than the pulse of current that a telephone draws
	// between the alert tone and the message (BT SIN 227).
	longestWetting = 4
	longestBreak   = 15 // of a dial
	// soundHold bridges the gaps in a caller display, and outlasts any queue.
	soundHold = 100
)

// An OnHookSound tells when a chip must pass sound on-hook. That state draws
// several times the power, so an idle line is kept out of it. The zero value is
// a quiet line that has long been on-hook.
type OnHookSound struct {
	loop   int // frames of loop current, up to the last
	lifted int // frames for which the handset still counts as lifted
	hold   int // frames for which sound is still needed
}

// Needed is called once a frame, with what is to be played.
func (o *OnHookSound) Needed(looped bool, sound *dsp.Frame) bool {
	o.lifted, o.hold = max(o.lifted-1, 0), max(o.hold-1, 0)
	if o.loop = min(o.loop, longestWetting) + 1; !looped {
		o.loop = 0
	}
	switch {
	case o.loop > longestWetting || looped && o.lifted > 0:
		o.lifted, o.hold = longestBreak, 0
	case o.lifted == 0 && !looped && *sound != dsp.Frame{}:
		o.hold = soundHold
	}
	return o.hold > 0
}
