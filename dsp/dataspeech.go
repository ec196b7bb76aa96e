package dsp

// speechFloor is well under the faintest talker's syllables.
var speechFloor = logOf(energyAt(-58))

// A speechTracker tells speech from a machine by its level alone, which no
// handset's colouring changes. A machine is either silent or steady, and steps
// from one to the other. A syllable swells and dies away.
type speechTracker struct {
	last  logarithm    // the level of the last frame
	pairs [7]logarithm // and of each frame with the one before, newest last
	score int          // swelling and dying, less steadiness
}

// listen takes a frame's level, and reports whether someone is talking.
func (t *speechTracker) listen(level logarithm) bool {
	const (
		flat, slope = 3 * decibel / 4, decibel // in 20 ms
		cliff       = 12 * decibel
		swell       = 8 // what that adds to the score
		enough      = 8 * swell
	)
	copy(t.pairs[:], t.pairs[1:])
	t.pairs[len(t.pairs)-1], t.last = level.plus(t.last), level
	// A step can pass for two slopes in a row, but not for three.
	a, b, c, d := t.pairs[0], t.pairs[2], t.pairs[4], t.pairs[6]
	least, most := min(b-a, c-b, d-c), max(b-a, c-b, d-c)
	switch steepest := max(most, -least); {
	case min(a, d) < speechFloor || steepest > cliff:
	case least > slope, most < -slope:
		t.score += swell
	case steepest < flat && level >= dataFloor:
		t.score = max(0, t.score-1)
	}
	return t.score >= enough
}
