//go:build bench

package machine

// #include "glue.h"
import "C"

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/nga-t/ngata/dsp"
)

// A contactCall is spandsp's panel sending two reports to its receiving centre.
type contactCall struct {
	panel   *C.ademco_contactid_sender_state_t
	centre  *C.ademco_contactid_receiver_state_t
	told    *C.contact_t
	reports []C.ademco_contactid_report_t
	sent    int
	// The panel repeats a report without saying so, so its keys are counted.
	keypad keypad
	keys   int
}

func contactID(random *rand.Rand, _ string) (Call, error) {
	c := &contactCall{told: allocate[C.contact_t](), keypad: newKeypad()}
	c.panel = C.ademco_contactid_sender_init(nil, C.tone_report_func_t(C.panel_told), unsafe.Pointer(c.told))
	c.centre = C.ademco_contactid_receiver_init(nil, C.ademco_contactid_report_func_t(C.centre_told), unsafe.Pointer(c.told))
	digits := func(n int) (packed C.int) {
		for range n {
			packed = packed<<4 | C.int(1+random.IntN(9))
		}
		return packed
	}
	for range 2 {
		c.reports = append(c.reports, C.ademco_contactid_report_t{acct: digits(4), mt: 0x18, q: 1, xyz: digits(3), gg: digits(2), ccc: digits(3)})
	}
	return c, nil
}

func (c *contactCall) Exchange(end End, heard, said *dsp.Frame) {
	if end == Answerer {
		C.ademco_contactid_receiver_rx(c.centre, samples(heard), dsp.FrameSize)
		C.ademco_contactid_receiver_tx(c.centre, samples(said), dsp.FrameSize)
		return
	}
	C.ademco_contactid_sender_rx(c.panel, samples(heard), dsp.FrameSize)
	if c.told.ready != 0 && c.sent < len(c.reports) {
		C.ademco_contactid_sender_put(c.panel, &c.reports[c.sent])
		c.told.ready, c.sent = 0, c.sent+1
	}
	C.ademco_contactid_sender_tx(c.panel, samples(said), dsp.FrameSize)
	c.keys += len(c.keypad.hear(said))
}

func (c *contactCall) Over() bool { return int(c.told.acknowledged+c.told.abandoned) >= len(c.reports) }

func (c *contactCall) Finish() error {
	const keysInReport = 16
	told := *c.told
	C.ademco_contactid_sender_free(c.panel)
	C.ademco_contactid_receiver_free(c.centre)
	c.keypad.close()
	free(c.told)
	if int(told.acknowledged) != len(c.reports) || c.keys != keysInReport*len(c.reports) || !slices.Equal(told.reports[:told.count], c.reports) {
		return fmt.Errorf("after %d keys the centre had %d reports, and the panel %d acknowledgements", c.keys, told.count, told.acknowledged)
	}
	return nil
}
