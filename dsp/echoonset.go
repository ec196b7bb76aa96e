package dsp

import "slices"

const (
	hastyFrames = 3 // the echo of a tone's start is over within these
	hastySteps  = 5 // of the learner, on one such frame

	// A sound that has just begun fills little of the far end's window, so its
	// echo seems stronger than it is.
	onsetReturned = 2 * octave
)

// The far end is loud enough at this for any hybrid's echo to be plain.
var plainlyLoud = energyAt(-30)

// An onset lets the canceller act on a new sound before any path has been
// proved on it. An alarm's tones last 50 or 100 ms, which is over before a
// trial is, and the echo of a first tone would fill the gap that follows.
//
// What stands in for proof is the order of events. The line was quiet; then
// something was played, and at once a fainter sound came from the line, which
// the learner can put down almost wholly to what was played.
type onset struct {
	left      [hastyFrames]int64 // the energy let through in the last frames
	hasty     int                // frames in a row that were learnt before they were cancelled
	farBefore int64              // the faintest frame in the last tail
	treble    [4]int64           // of the frames played, newest first
	cancelled bool               // the last frame was nearly all echo
	echoless  bool               // the line has been seen to stay quiet
}

// follows reports whether the line was quiet, echo apart, just before this
// frame's sound.
func (o *onset) follows(h *hearing) bool {
	return alone(min(o.left[0], o.left[1], o.left[2]), h.near.energy) && h.couldReturn(h.near.energy) &&
		highPitched(h.far.frame(h.loudestAge)) && highPitched(h.hum.without(&h.near.Frame, new(Frame)))
}

// highPitched tells a machine's tones, which lie above 700 Hz, from most of speech.
// One voice can pass for the echo of another, and nobody minds 100 ms of its echo.
func highPitched(f *Frame) bool { return f.tilt() < unity*85/100 }

// presumed reports whether the frame may be taken for echo on a line that has
// not been proved to have any: both ends began abruptly and together, and
// nothing since has gone unexplained.
func (o *onset) presumed(h *hearing) bool {
	return !o.echoless && (o.abrupt(h) || o.cancelled) && o.follows(h)
}

// abrupt reports whether what was played has just come out of silence, or out
// of the far line's hum.
func (o *onset) abrupt(h *hearing) bool {
	return h.loudestFar > faintestTone && (min(h.faintestFar, o.farBefore) < h.loudestFar/256 || slices.Min(o.treble[:]) < slices.Max(o.treble[:3])/256)
}

// unchanged reports whether what was played has kept its level and pitch for
// longer than an echo takes.
func (o *onset) unchanged() bool { return 8*slices.Max(o.treble[:]) < 9*slices.Min(o.treble[:]) }

func (o *onset) begin(h *hearing) {
	o.treble = [...]int64{h.far.frame(0).treble(), o.treble[0], o.treble[1], o.treble[2]}
}

// note takes the outcome of each frame.
func (o *onset) note(h *hearing) {
	o.farBefore, o.cancelled = h.faintestFar, alone(h.rest.energy, h.near.energy)
	if left := h.rest.energy + 1; o.left[0] == 0 { // what came before the call is not known to be quiet
		o.left = [...]int64{left, left, left}
	} else {
		o.left = [...]int64{left, o.left[0], o.left[1]}
	}
	if h.faintestFar > plainlyLoud && h.near.energy < h.faintestFar/4096 && o.treble[1] > h.faintestFar/64 {
		o.echoless = true
	}
	if h.loudestFar < faintestTone {
		o.hasty = 0
	}
}

// hurried reports whether the learner, which left so much, should study this
// frame before it is cancelled. Given enough steps it could explain any sound,
// so it must soon explain frames that it has not seen.
func (o *onset) hurried(h *hearing, left int64) bool {
	if explained(left, h.near.energy) {
		o.hasty = 0
		return false
	}
	if !o.follows(h) || alone(h.rest.energy, h.near.energy) {
		return false
	}
	o.hasty = min(o.hasty, hastyFrames) + 1
	return o.hasty <= hastyFrames
}

func explained(left, heard int64) bool { return left < heard/64+nearFloor }

// study learns from one frame again and again, and updates what is left of it.
// A new tone finds it in full doubt: the edges of earlier ones, such as
// ringback's, touch every frequency and leave it sure of more than it knows.
func (l *echoLearner) study(rest *residue, h *hearing, unease logarithm, newTone bool) {
	for range hastySteps {
		if newTone {
			l.doubtAll()
		}
		before := rest.energy
		l.learn(rest, h, unease, onsetReturned)
		if l.path.cancel(rest, h); explained(rest.energy, h.near.energy) || rest.energy > before-before/8 {
			return
		}
	}
}
