//go:build bench

package machine

// #include "glue.h"
import "C"

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"unsafe"

	"github.com/nga-t/ngata/dsp"
)

// A page is A4 at standard resolution. Its width is in bytes.
const pageRows, pageWidth = 1143, 1728 / 8

// A faxCall is one page between spandsp's T.30 terminals. Error correction is
// off, so that any damage shows.
type faxCall struct {
	page      []byte
	files     [2]*C.char
	terminals [2]*C.fax_state_t
	results   *[2]C.int
}

func fax(random *rand.Rand, folder string) (Call, error) {
	c := &faxCall{page: make([]byte, pageRows*pageWidth), results: allocate[[2]C.int]()}
	for i := range c.page {
		if i/pageWidth%96 < 8 && i%2 == 0 { // as dense as a short letter
			c.page[i] = [...]byte{0x00, 0x3c, 0x18, 0xff, 0xc3}[random.IntN(5)]
		}
	}
	for end, calling := range []C.int{1, 0} {
		c.files[end] = C.CString(filepath.Join(folder, End(end).String()+".tif"))
		c.terminals[end], c.results[end] = C.fax_init(nil, calling), -1
		C.t30_set_supported_modems(c.t30(End(end)), C.T30_SUPPORT_V27TER|C.T30_SUPPORT_V29|C.T30_SUPPORT_V17)
		C.t30_set_ecm_capability(c.t30(End(end)), 0)
		C.t30_set_phase_e_handler(c.t30(End(end)), (*C.t30_phase_e_handler_t)(C.fax_ended), unsafe.Pointer(&c.results[end]))
	}
	if C.write_page(c.files[Caller], (*C.uint8_t)(&c.page[0]), pageWidth, pageRows) == 0 {
		return nil, fmt.Errorf("cannot write a page in %s", folder)
	}
	C.t30_set_tx_file(c.t30(Caller), c.files[Caller], -1, -1)
	C.t30_set_rx_file(c.t30(Answerer), c.files[Answerer], -1)
	return c, nil
}

func (c *faxCall) t30(end End) *C.t30_state_t { return C.fax_get_t30_state(c.terminals[end]) }

func (c *faxCall) Exchange(end End, heard, said *dsp.Frame) {
	C.fax_rx(c.terminals[end], samples(heard), dsp.FrameSize)
	C.fax_tx(c.terminals[end], samples(said), dsp.FrameSize)
}

func (c *faxCall) Over() bool { return min(c.results[Caller], c.results[Answerer]) >= 0 }

func (c *faxCall) Finish() error {
	var stats C.t30_stats_t
	C.t30_get_transfer_statistics(c.t30(Answerer), &stats)
	results := *c.results
	for _, terminal := range c.terminals {
		C.fax_free(terminal)
	}
	defer free(c.results)
	defer free(c.files[Caller])
	defer free(c.files[Answerer])
	if results != [2]C.int{C.T30_ERR_OK, C.T30_ERR_OK} || stats.bit_rate != 14400 {
		return fmt.Errorf("it ended with %v, at %d bit/s", results, stats.bit_rate)
	}
	page := make([]byte, len(c.page)+pageWidth)
	if rows := C.read_page(c.files[Answerer], (*C.uint8_t)(&page[0]), pageWidth, pageRows+1); !bytes.Equal(page[:rows*pageWidth], c.page) {
		return fmt.Errorf("the page changed: %d rows, %d of them bad", rows, stats.bad_rows)
	}
	return nil
}
