package dsp

import (
	"slices"
	"time"
)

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

// alone reports whether a path left so little of what was heard that nobody
// can be talking over the echo.
func alone(left, heard int64) bool { return 10*left < heard }

// Learning is most of the cost, so when little can be learnt it takes one frame
// in restFrames.
const restFrames = 4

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
	if h.loudestFar < farFloor {
		e.own.follow(h.near.energy, true)
		e.onset.note(h)
		h.hum.follow(f, h.loudestFar)
		e.suppressor.listen(h)
		return
	}
	cancelled := (e.found || h.near.energy > 2*nearFloor) && e.cancel(h)
	e.measure(h)
	e.onset.note(h)
	h.hum.follow(&h.rest.Frame, h.loudestFar)
	if cancelled && h.rest.energy <= 4*h.near.energy+nearFloor { // better the echo than a wrong path's
		e.suppressor.process(h, mode == EchoSuppress)
		*f = h.rest.Frame
	}
	if mode == EchoTakeTurns {
		h.yield(f)
	}
}

// yield silences a frame that could be what is left of an echo.
func (h *hearing) yield(f *Frame) {
	if left := f.energy(); left > farFloor && alone(left, h.loudestFar) {
		*f = Frame{}
	}
}

// A hearing is one frame's sound, before and after the best path.
type hearing struct {
	far        *farWindow
	near, rest residue
	hum        hum

	loudestAge                         int
	newestFar, faintestFar, loudestFar int64 // energies of the frames within the tail
}

func (h *hearing) begin(f *Frame) {
	h.near = residue{*f, h.hum.energyBeside(f)}
	h.rest = h.near
	newest, middle, oldest := h.far.frame(0).energy(), h.far.frame(1).energy(), h.far.frame(2).energy()
	h.newestFar, h.faintestFar, h.loudestFar = newest, min(newest, middle, oldest), max(newest, middle, oldest)
	h.loudestAge = slices.Index([]int64{newest, middle, oldest}, h.loudestFar)
}

// couldReturn reports whether so much energy could be echo. G.168 assumes a
// quarter of what was played, and this allows for a peak in the response.
func (h *hearing) couldReturn(energy int64) bool { return 8*energy < 5*h.loudestFar }

// cancel learns from the frame, and reports whether it has put a path to use.
func (e *EchoCanceller) cancel(h *hearing) bool {
	if !e.found {
		e.recognise(h)
	}
	if e.resting++; e.resting < restFrames && e.talkedOver(h) {
		e.proven.cancel(&h.rest, h)
		e.remember(h, h.rest.energy)
		return true
	}
	var rest residue
	e.learner.path.cancel(&rest, h)
	if e.resting < restFrames && e.settled(h, rest.energy) {
		h.rest = rest
		e.remember(h, rest.energy)
		return true
	}
	e.resting = 0
	if e.found {
		e.proven.cancel(&h.rest, h)
	}
	e.remember(h, rest.energy)
	if e.own.follow(h.rest.energy, false); e.own.harmedBy(rest.energy) {
		e.learner.restart(e.fallback())
		return e.found
	}
	candidate := e.trial.leaves(h, &e.learner.path, rest.energy)
	unseen, trusted := rest.energy, e.found || e.onset.presumed(h)
	if trusted && e.onset.hurried(h, rest.energy) {
		e.learner.study(&rest, h, e.unease())
	} else {
		e.learner.learn(&rest, h, e.unease(), 0)
	}
	e.rescueLearner()
	e.try(h, candidate, unseen)
	return trusted && e.prefer(h, &rest) || e.found
}

// prefer takes what the learner left, if that is safe and better.
func (e *EchoCanceller) prefer(h *hearing, rest *residue) bool {
	if !alone(rest.energy, h.near.energy) || rest.energy > h.rest.energy {
		return false
	}
	if !alone(h.rest.energy, h.near.energy) && !e.learner.path.passive() {
		e.learner.restart(e.fallback())
		return false
	}
	h.rest = *rest
	return true
}

// settled reports whether the learner, which left so much of this frame, has
// little more to learn.
func (e *EchoCanceller) settled(h *hearing, left int64) bool {
	return e.found && e.left < e.heard/1024+2*nearFloor && left < h.near.energy/256+2*nearFloor
}

// talkedOver reports whether the near end drowns a known echo, so that little
// could be learnt. The frame is well above any echo that has been measured.
func (e *EchoCanceller) talkedOver(h *hearing) bool {
	return e.found && e.sent > 0 && logOf(h.near.energy)-logOf(h.loudestFar) > logOf(e.echoed)-logOf(e.sent)+6*decibel
}

// remember adds the frame, and what the learner left of it, to means over about
// ten frames.
func (e *EchoCanceller) remember(h *hearing, left int64) {
	e.heard += (h.near.energy - e.heard) * 13 >> 7
	e.left += (left - e.left) * 13 >> 7
	e.leftProven += (h.rest.energy - e.leftProven) * 13 >> 7
}

// unease is at its greatest, 0, when the learner has lately left a third of
// what was heard: the path may well have changed.
func (e *EchoCanceller) unease() logarithm {
	return min(0, logOf(3*e.left)-logOf(e.heard+3*nearFloor))
}

// recognise takes up the last call's path if it explains this frame. It was
// fixed before the call began, so one frame is too much for chance.
func (e *EchoCanceller) recognise(h *hearing) {
	if e.proven == noEcho {
		return
	}
	var rest residue
	e.proven.cancel(&rest, h)
	if e.found = alone(rest.energy, h.near.energy) && !e.own.harmedBy(rest.energy); e.found {
		e.learner.restart(&e.proven)
	}
}

// fallback is the best path known, the learner's apart.
func (e *EchoCanceller) fallback() *echoPath {
	if e.found && e.leftProven < e.heard {
		return &e.proven
	}
	return &noEcho
}

// rescueLearner starts the learner again if it has gone astray. Tones both ways
// let its path drift wherever they do not test it, and it would take so large
// an error for the near end talking, and be seconds in coming back.
func (e *EchoCanceller) rescueLearner() {
	if best := min(e.heard, e.leftProven); 5*e.left > 7*best+10*nearFloor {
		e.learner.restart(e.fallback())
		e.left = best
	}
}

// try takes the trial a frame further, given what each path left of it.
func (e *EchoCanceller) try(h *hearing, candidate, learner int64) {
	e.trial.weigh(h, candidate, learner)
	switch {
	case e.own.harmedBy(candidate):
	case e.trial.won(e.found) && e.trial.path.passive():
		e.proven, e.found = e.trial.path, true
	case e.trial.won(e.found):
		e.learner.restart(e.fallback())
	case !e.trial.lost():
		return
	}
	e.trial = echoTrial{path: e.learner.path}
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
