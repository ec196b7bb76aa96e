package dsp

// echoTaps is the canceller's tail: 20 ms, where the longest path of G.168
// annex D is 16 ms.
const echoTaps = 160

// tapBits is the fraction in a tap. Rounding to it leaves an echo 67 dB down,
// and a sum has room for taps whose magnitudes add up to widestPath.
const (
	tapBits    = 13
	widestPath = 1<<16 - 1<<8
)

// A farWindow is the sound sent to the line that can echo in the present
// frame, and a little before it. The newest sample is last.
type farWindow [1 + fftSize]int16

// frame returns the newest frame for 0, the one before for 1, and so on.
func (w *farWindow) frame(age int) *Frame { return (*Frame)(w[len(w)-(age+1)*FrameSize:]) }

// An echoPath is an impulse response, longest delay first.
type echoPath [echoTaps]int16

var noEcho echoPath

// A residue is what is left of a frame from the line.
type residue struct {
	Frame
	energy int64 // but for any hum
}

// cancel writes the near end, less the echo that this path gives, to rest.
func (p *echoPath) cancel(rest *residue, h *hearing) {
	var echo wideFrame
	slide(&echo, p[:], h.far[len(h.far)-(echoTaps+FrameSize-1):])
	for i, s := range &h.near.Frame {
		rest.Frame[i] = clamp(int32(s) - rounded(echo[i], tapBits))
	}
	rest.energy = h.hum.energyBeside(&rest.Frame)
}

// passive reports whether a hybrid could have this path: it has no source of
// power, so at no frequency does it return more than it is sent.
func (p *echoPath) passive() bool {
	var taps [echoTaps]int32
	for i, tap := range p {
		taps[i] = int32(tap)
	}
	var response spectrum
	response.analyse(taps[:], -tapBits)
	var most uint32
	for _, b := range &response.bins {
		most = max(most, b.power())
	}
	return log32(most)+response.level() <= 0
}
