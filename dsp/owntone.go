package dsp

const steadyFrames = 2

var faintestTone = energyAt(-43)

// An ownTone is a steady sound that the line was making before anything was
// played. If the far end then sounds the same note, some path will remove it,
// and only that order tells it from an echo.
type ownTone struct {
	energy int64
	frames int // for which it held steady with the far end silent
}

// follow takes what the proven path leaves of each frame.
func (t *ownTone) follow(energy int64, farSilent bool) {
	switch {
	case energy < t.energy-t.energy/4 || energy > t.energy+t.energy/2:
		*t = ownTone{energy: energy}
	case farSilent:
		t.frames = min(t.frames+1, steadyFrames)
	}
}

// harmedBy reports whether a path that leaves so little has eaten into it.
func (t *ownTone) harmedBy(left int64) bool {
	return t.frames == steadyFrames && t.energy > faintestTone && left < t.energy-t.energy/8
}
