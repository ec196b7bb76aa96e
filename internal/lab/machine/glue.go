//go:build bench

package machine

// #cgo LDFLAGS: -lspandsp -ltiff
// #include "glue.h"
import "C"

import (
	"unsafe"

	"github.com/nga-t/ngata/dsp"
)

func samples(f *dsp.Frame) *C.int16_t { return (*C.int16_t)(&f[0]) }

// allocate returns zeroed memory that spandsp may keep a pointer to.
func allocate[T any]() *T { return (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(*new(T))))) }

func free[T any](p *T) { C.free(unsafe.Pointer(p)) }

// EchoPaths is how many hybrids G.168 annex D has.
const EchoPaths = 8

// EchoPath returns the impulse response of one of them, at a loss of 0 dB.
func EchoPath(n int) []float64 {
	response := make([]float64, 128)
	return response[:C.echo_path(C.int(n), (*C.double)(&response[0]))]
}

// A keypad is spandsp's DTMF receiver.
type keypad struct{ state *C.dtmf_rx_state_t }

func newKeypad() keypad { return keypad{C.dtmf_rx_init(nil, nil, nil)} }

// hear returns the keys that the frame completes.
func (k keypad) hear(f *dsp.Frame) string {
	var keys [4]C.char
	C.dtmf_rx(k.state, samples(f), dsp.FrameSize)
	return C.GoStringN(&keys[0], C.int(C.dtmf_rx_get(k.state, &keys[0], C.int(len(keys)-1))))
}

func (k keypad) close() { C.dtmf_rx_free(k.state) }
