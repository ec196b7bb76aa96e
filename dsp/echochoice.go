package dsp

// Learning is most of the cost, so when little can be learnt it takes one frame
// in restFrames.
const restFrames = 4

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
	if e.own.follow(h.rest.energy, h.loudestFar, e.onset.unchanged()); e.own.harmedBy(rest.energy) {
		e.learner.restart(e.fallback())
		return e.found
	}
	candidate := e.trial.leaves(h, &e.learner.path, rest.energy)
	unseen, trusted := rest.energy, e.found || e.onset.presumed(h)
	if trusted && e.onset.hurried(h, rest.energy) {
		e.learner.study(&rest, h, e.unease(), e.onset.abrupt(h))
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
// could be learnt. The frame is well above any echo that has been measured, and
// is not that of a new tone: a hybrid may return far more of it than of ringback.
func (e *EchoCanceller) talkedOver(h *hearing) bool {
	return e.found && e.sent > 0 && logOf(h.near.energy)-logOf(h.loudestFar) > logOf(e.echoed)-logOf(e.sent)+6*decibel &&
		!e.onset.cancelled && !e.onset.follows(h)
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
