package dsp

import "slices"

// A hearing is one frame's sound, before and after the best path.
type hearing struct {
	far        *farWindow
	near, rest residue
	hum        hum

	newestFar, faintestFar, loudestFar int64 // energies of the frames within the tail
	loudestAge                         int   // of the loudest, in frames
}

func (h *hearing) begin(f *Frame) {
	h.hum.harmonics.begin()
	h.near = residue{*f, h.hum.energyBeside(f)}
	h.rest = h.near
	newest, middle, oldest := h.far.frame(0).energy(), h.far.frame(1).energy(), h.far.frame(2).energy()
	h.newestFar, h.faintestFar, h.loudestFar = newest, min(newest, middle, oldest), max(newest, middle, oldest)
	h.loudestAge = slices.Index([]int64{newest, middle, oldest}, h.loudestFar)
}

// couldReturn reports whether so much energy could be echo. G.168 assumes a
// quarter of what was played, and this allows for a peak in the response.
func (h *hearing) couldReturn(energy int64) bool { return 8*energy < 5*h.loudestFar }

// alone reports whether a path left so little of what was heard that nobody
// can be talking over the echo.
func alone(left, heard int64) bool { return 10*left < heard }

// yield silences a frame that could be an echo, or what is left of one. A path
// that has not met the tone may leave more than there was, and a poor hybrid
// return too much of its start for the level to tell.
func (h *hearing) yield(f *Frame, beganTogether bool) {
	if left := f.energy(); left > farFloor && (beganTogether || alone(min(left, h.near.energy), h.loudestFar)) {
		*f = Frame{}
	}
}
