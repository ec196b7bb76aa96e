//go:build bench

package machine

import (
	"math/rand/v2"
	"testing"

	"github.com/nga-t/ngata/dsp"
)

// The machines must be fit to judge: perfect on a wire, and not on one that cuts
// out for 20 ms in every 230.
func TestMachinesPassOnAWireAndFailOnABrokenOne(t *testing.T) {
	for _, kind := range Kinds {
		for _, broken := range []bool{false, true} {
			call, err := kind.New(rand.New(rand.NewPCG(1, 1)), t.TempDir())
			if err != nil {
				t.Fatal(err)
			}
			var said [2]dsp.Frame
			for n, after := 0, 0; n < int(kind.Longest/dsp.FrameTime) && after < 40; n++ {
				heard := said
				if said = [2]dsp.Frame{}; broken && n%23 < 2 {
					heard = said
				}
				call.Exchange(Caller, &heard[Answerer], &said[Caller])
				if call.Exchange(Answerer, &heard[Caller], &said[Answerer]); call.Over() {
					after++
				}
			}
			if err := call.Finish(); (err != nil) != broken {
				t.Errorf("%s, broken %v: %v", kind.Name, broken, err)
			}
		}
	}
}
