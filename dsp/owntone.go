package dsp

const steadyFrames = 2

var faintestTone = energyAt(-43)

// An ownTone is a steady sound that the line began by itself: before anything
// was played, or while that held still. If the far end sounds the same note,
// some path will remove it, and only that order tells it from an echo.
type ownTone struct {
	energy int64
	frames int  // for which it held steady and could not be an echo
	sprang bool // it rose while what was played did not change
}

// follow takes what the proven path leaves of each frame.
func (t *ownTone) follow(energy, played int64, unchanged bool) {
	switch {
	case energy < t.energy-t.energy/4:
		*t = ownTone{energy: energy}
	case energy > t.energy+t.energy/2:
		*t = ownTone{energy: energy, sprang: unchanged && (t.sprang || alone(t.energy, energy))}
	case energy > 8*played:
		t.frames = min(t.frames+1, steadyFrames)
	}
}

// harmedBy reports whether a path that leaves so little has eaten into it.
func (t *ownTone) harmedBy(left int64) bool {
	return (t.sprang || t.frames == steadyFrames) && t.energy > faintestTone && left < t.energy-t.energy/8
}
