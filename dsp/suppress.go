package dsp

// Cancelling cannot remove the codec's distortion of the echo, some 35 dB
// below it, and does less well for a moment on a new kind of sound. What is
// left is the near end only if it is more than one part in each of these.
const (
	talkOverEcho = 32   // -15 dB
	talkOverFar  = 3000 // -35 dB

	talkHangover = 4 // frames; keeps the faint ends of words
)

// A suppressor is the non-linear processor. While only the far end talks, it
// replaces what cancelling left with noise like the line's own background.
type suppressor struct {
	echo     int64 // energy cancelled, with a short decay
	hangover int

	background int64 // energy of a frame; 0 until one is heard
	tilt       int32 // its correlation between neighbouring samples
	seed       uint32
	noise      int32 // the last sample of comfort noise, with noiseBits of fraction
}

// wellUnder reports whether two energies differ by more than frames of a steady
// noise do from their mean.
func wellUnder(less, more int64) bool { return 5*less < 2*more }

// process judges a frame and, if enabled, suppresses it. The whole frame is
// in hand first, so the start of a reply is never clipped.
func (s *suppressor) process(h *hearing, enabled bool) {
	left := h.rest.energy
	s.echo = max(h.near.energy-left, s.echo/4)
	near := talkOverEcho*left > s.echo && talkOverFar*left > h.loudestFar
	if near || wellUnder(left, s.background) { // leftover echo is not background
		s.follow(h)
	}
	switch {
	case near:
		if left > s.echo/4 && left > 10*(s.background+nearFloor) {
			s.hangover = talkHangover
		}
	case s.hangover > 0:
		s.hangover--
	case enabled:
		s.comfort(h)
	}
}

// listen takes a frame that has no echo in it.
func (s *suppressor) listen(h *hearing) {
	s.echo, s.hangover = 0, 0
	s.follow(h)
}

// follow estimates the background: the mean of the frames near the quietest.
func (s *suppressor) follow(h *hearing) {
	const (
		rise   = 32 // one part in this each frame is 13 dB a second
		memory = 16 // frames
	)
	switch energy := h.rest.energy + 1; {
	case s.background == 0:
		s.background = energy
	case wellUnder(energy, s.background):
		s.background = max(energy, s.background*13/32)
	case wellUnder(s.background, energy):
		s.background += s.background/rise + 1
	default:
		var spare Frame
		s.background += (energy - s.background) / memory
		s.tilt += (h.hum.without(&h.rest.Frame, &spare).tilt() - s.tilt) / memory
	}
}

// comfort replaces what is left with noise of the background's level and tilt.
// Any hum stays, since it would be heard coming and going.
func (s *suppressor) comfort(h *hearing) {
	const (
		noiseBits = 4
		tiltBits  = 10
		loudest   = 1<<(11+noiseBits) - 1
	)
	tilt := max(-unity*9/10, min(s.tilt, unity*9/10)) >> (unityBits - tiltBits)
	// Uniform noise has a third of its peak's power, and the tilt adds to that.
	power := min(s.background, 2*h.rest.energy) * int64(1<<(2*tiltBits)-tilt*tilt) >> (2*tiltBits - 2*noiseBits)
	peak := min(rootOf(power*(3<<10/FrameSize)>>10), loudest)

	var spare Frame
	f := &h.rest.Frame
	unwanted := h.hum.without(f, &spare)
	seed, noise := s.seed, s.noise
	for i := range f {
		seed = seed*1664525 + 1013904223
		noise = rounded(tilt*noise, tiltBits) + rounded(peak*(int32(seed)>>16), 15)
		f[i] = clamp(int32(f[i]) - int32(unwanted[i]) + rounded(noise, noiseBits))
	}
	s.seed, s.noise = seed, noise
}
