package pair

import (
	"math"

	"github.com/nga-t/ngata/dsp"
)

// echoPath is the impulse response of ITU-T G.168 model D.2, which echoGain
// scales to a loss of 0 dB.
var echoPath = [...]float64{
	-436, -829, -2797, -4208, -17968, -11215, 46150, 34480, -10427, 9049, -1309, -6320, 390, -8191, -1751, -6051,
	-3796, -4055, -3948, -2557, -3372, -1808, -2259, -1300, -1098, -618, -340, -61, 323, 419, 745, 716,
	946, 880, 1014, 976, 1033, 1091, 1053, 1042, 794, 831, 899, 716, 390, 313, 304, 304,
	73, -119, -109, -176, -359, -407, -512, -580, -704, -618, -685, -791, -772, -820, -839, -724,
}

const echoGain = 1.39e-5

// A Hybrid joins the two directions of sound on one pair, and like a real one
// lets some of what it sends come back. The zero value has no echo.
type Hybrid struct{ path *dsp.Filter }

// NewHybrid returns a Hybrid with an echo return loss in dB, or none for 0.
func NewHybrid(loss float64) Hybrid {
	if loss == 0 {
		return Hybrid{}
	}
	response := echoPath
	for i := range response {
		response[i] *= echoGain * math.Pow(10, -loss/20)
	}
	return Hybrid{dsp.NewFilter(response[:])}
}

// Reflect adds the echo of the frame sent to the frame received.
func (h *Hybrid) Reflect(sent, received *dsp.Frame) {
	if h.path != nil {
		h.path.Add(received, sent)
	}
}
