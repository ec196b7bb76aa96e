package dsp

import "time"

// An EchoMode says how much of the echo canceller acts on a frame.
type EchoMode uint8

const (
	// EchoSuppress cancels the echo and hides what is left of it: for speech.
	EchoSuppress EchoMode = iota
	// EchoCancel leaves out the non-linear processor: for fax and alarms.
	EchoCancel
	// EchoBypass alters nothing and learns nothing: for modems.
	EchoBypass
	// EchoTakeTurns also silences all that is well under what was just played:
	// for alarms whose two ends never send at once.
	EchoTakeTurns
)

var (
	farFloor  = energyAt(-60) // anything fainter has no echo to speak of
	nearFloor = energyAt(-66) // an idle A-law channel
)

// An EchoCanceller removes from a line's sound the echo of what was played to
// it, in the manner of ITU-T G.168.
//
// It relies on a proven path, which never adapts. A learner works beside it,
// and a copy of the learner's path takes over only after a trial, in which it
// must do better on sound that it has not met. So double talk and tones cannot
// spoil a good path, and a line with no echo is left bit for bit as it was.
// The learner's own path is used where it explains nearly all of a frame, which
// for a tone played to a quiet line it does from the start.
//
// Between calls the proven path is kept, but not used until it is recognised.
type EchoCanceller struct {
	played []int16 // a farWindow, then what is still on its way round
	echoState
}

type echoState struct {
	proven      echoPath
	found       bool // whether that path holds in this call
	learner     echoLearner
	trial       echoTrial
	onset       onset
	own         ownTone
	resting     int // frames since the learner last ran
	suppressor  suppressor
	hearing     hearing
	heard, left int64 // recent energy from the line, before and after the learner's path
	leftProven  int64 // and after the proven one

	sent, echoed, back int64 // with the near end silent: recent energy played, heard and let through
}

// NewEchoCanceller returns a canceller for a port whose echo begins delay
// after a sample is played, and is over 20 ms later. The delay includes the
// frame between Played and the next Process, so it is at least 10 ms.
func NewEchoCanceller(delay time.Duration) *EchoCanceller {
	inFlight := max(0, int(delay/(time.Second/Rate))-FrameSize)
	e := &EchoCanceller{played: make([]int16, len(farWindow{})+inFlight)}
	e.Reset()
	return e
}

// Reset begins a call. It may be on another telephone, so the canceller learns
// afresh until the sound shows the last call's path to be right.
func (e *EchoCanceller) Reset() {
	clear(e.played)
	e.echoState = echoState{proven: e.proven, trial: echoTrial{path: e.proven}}
	e.hearing.far = (*farWindow)(e.played)
	e.learner.restart(&noEcho)
}

// Played records a frame written to the line. Calls to Process and Played
// must alternate, in every mode.
func (e *EchoCanceller) Played(f *Frame) {
	kept := copy(e.played, e.played[FrameSize:])
	copy(e.played[kept:], f[:])
}

// Process removes the echo from a frame read from the line.
func (e *EchoCanceller) Process(f *Frame, mode EchoMode) {
	if mode == EchoBypass {
		return
	}
	h := &e.hearing
	h.begin(f)
	e.onset.begin(h)
	if h.loudestFar < farFloor {
		e.own.follow(h.near.energy, 0, false)
		e.onset.note(h)
		h.hum.follow(f, h.loudestFar)
		e.suppressor.listen(h)
		return
	}
	cancelled := (e.found || h.near.energy > 2*nearFloor) && e.cancel(h)
	began := mode == EchoTakeTurns && e.onset.abrupt(h) && e.onset.follows(h)
	e.measure(h)
	e.onset.note(h)
	h.hum.follow(&h.rest.Frame, h.loudestFar)
	if cancelled && h.rest.energy <= 4*h.near.energy+nearFloor { // better the echo than a wrong path's
		e.suppressor.process(h, mode == EchoSuppress)
		*f = h.rest.Frame
	}
	if mode == EchoTakeTurns {
		h.yield(f, began)
	}
}

// measure follows the loss in frames that hold nothing but echo.
func (e *EchoCanceller) measure(h *hearing) {
	const memory = 128 // frames
	if alone(h.rest.energy, h.near.energy) || h.rest.energy < h.loudestFar/1024 {
		e.sent += (h.newestFar - e.sent) / memory
		e.echoed += (h.near.energy - e.echoed) / memory
		e.back += (max(h.rest.energy, nearFloor) - e.back) / memory
	}
}

// Loss returns by how many decibels the echo is weaker than what was played,
// before the non-linear processor: the residual echo return loss of RFC 3611
// section 4.7.3. It is unknown until the far end has spoken alone.
func (e *EchoCanceller) Loss() (dB float64, known bool) {
	if e.sent <= e.back {
		return 0, false
	}
	return (logOf(e.sent) - logOf(e.back)).inDecibels(), true
}
