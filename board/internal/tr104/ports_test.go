package tr104

import (
	"math/rand/v2"
	"testing"

	"github.com/nga-t/ngata/dsp"
)

// cancels reports whether the canceller takes 20 dB off an echo that is so late.
func cancels(ms int) bool {
	const frames, judged = 200, 20
	random, canceller := rand.New(rand.NewPCG(1, 2)), dsp.NewEchoCanceller(dsp.FrameTime)
	pair := make([]int16, dsp.FrameSize+ms*dsp.Rate/1000)
	var echo, left int
	for n := range frames {
		var back, played dsp.Frame
		for i := range played {
			back[i], played[i] = pair[i]/4, int16(random.IntN(8000)-4000)
		}
		pair = append(pair[dsp.FrameSize:], played[:]...)
		heard := back
		canceller.Process(&back, dsp.EchoCancel)
		canceller.Played(&played)
		for i := 0; i < len(back) && n >= frames-judged; i++ {
			echo, left = echo+int(heard[i])*int(heard[i])/judged, left+int(back[i])*int(back[i])/judged
		}
	}
	return left < echo/100
}

func TestTheEchoTailIsTheCancellers(t *testing.T) {
	if within, beyond := cancels(echoTail-1), cancels(echoTail+1); !within || beyond {
		t.Errorf("an echo is cancelled just within %d ms: %v; just beyond: %v", echoTail, within, beyond)
	}
}
