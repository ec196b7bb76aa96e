package dsp

// Evidence is the ratio of the energies that two paths leave, summed over
// frames. A right path gains a little in each frame of double talk and much in
// each pause; a wrong one is undone by one pause.
const (
	firstProof = 70 * decibel     // to believe that there is an echo at all
	laterProof = 13 * decibel     // to change one path for another
	frameProof = 13 * decibel / 2 // the most from one frame, in which two voices may agree by chance

	leadSlack, lagSlack = decibel * 2 / 5, 3 * decibel
	longestTrial        = 1000 // frames
)

// An echoTrial compares a fixed candidate path with the proven one and the
// learner's.
type echoTrial struct {
	path   echoPath
	frames int
	lead   logarithm // evidence that it beats the proven path
	lag    logarithm // evidence that the learner has since done better
}

// leaves returns the energy that the candidate leaves of a frame. A new one is
// still the same as the learner's path, which has been tried already.
func (t *echoTrial) leaves(h *hearing, learner *echoPath, left int64) int64 {
	if t.frames == 0 && t.path == *learner {
		return left
	}
	var rest residue
	t.path.cancel(&rest, h)
	return rest.energy
}

// weigh adds a frame in which the candidate and the learner left these energies.
func (t *echoTrial) weigh(h *hearing, candidate, learner int64) {
	t.frames++
	t.lag += evidence(candidate, learner)
	if h.couldReturn(h.near.energy - candidate) {
		t.lead += evidence(h.rest.energy, candidate)
	}
}

func evidence(worse, better int64) logarithm {
	return min(frameProof, logOf(worse+nearFloor)-logOf(better+nearFloor))
}

func (t *echoTrial) won(echoFound bool) bool {
	return t.lead >= firstProof || echoFound && t.lead >= laterProof
}

// lost reports whether a new candidate would be a better use of the time.
func (t *echoTrial) lost() bool {
	return t.lead < -leadSlack || t.lag > t.lead+lagSlack || t.frames > longestTrial
}
