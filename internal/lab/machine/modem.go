//go:build bench

package machine

// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/nga-t/ngata/dsp"
)

// A terminal is the text that one of spandsp's modems sends, and the bits that
// it receives.
type terminal struct {
	text string
	bits *C.bits_t
}

// newTerminal sends text with so many bits of rest before it, between its
// characters and after it.
func newTerminal(text string, before, between, after int) terminal {
	const room = 1 << 22 // bits: half an hour of V.22bis
	rest := func(n int) []byte { return slices.Repeat([]byte{1}, n) }
	out := rest(before)
	for _, character := range []byte(text) {
		out = append(out, 0)
		for bit := range 8 {
			out = append(out, character>>bit&1)
		}
		out = append(out, rest(1+between)...)
	}
	out = append(out, rest(after)...)
	t := terminal{text, allocate[C.bits_t]()}
	*t.bits = C.bits_t{out: (*C.uint8_t)(C.CBytes(out)), out_length: C.int(len(out)), in: (*C.uint8_t)(C.malloc(room)), in_room: room}
	return t
}

func (t terminal) hasSent() bool { return t.bits.sent == t.bits.out_length }

// close returns the text that was received.
func (t terminal) close() string {
	var text []byte
	for in := C.GoBytes(unsafe.Pointer(t.bits.in), t.bits.received); len(in) >= 10; in = in[1:] {
		if in[0] == 0 {
			var character byte
			for bit, value := range in[1:9] {
				character |= value << bit
			}
			text, in = append(text, character), in[9:]
		}
	}
	free(t.bits.in)
	free(t.bits.out)
	free(t.bits)
	return string(text)
}

// compare allows for noise as a carrier comes and goes, but for none in the text.
func compare(sender End, sent, received string) error {
	if strings.Contains(received, sent) {
		return nil
	}
	whole := 0
	for whole < len(sent) && strings.Contains(received, sent[:whole+1]) {
		whole++
	}
	return fmt.Errorf("the %v's text was spoilt at character %d of %d", sender, whole, len(sent))
}

func closeAndCompare(t [2]terminal) error {
	atCaller, atAnswerer := t[Caller].close(), t[Answerer].close()
	return cmp.Or(compare(Caller, t[Caller].text, atAnswerer), compare(Answerer, t[Answerer].text, atCaller))
}

// An fskEnd plays its opening, and then sends on a channel of spandsp's FSK modem.
type fskEnd struct {
	opening []int16
	channel C.int
	terminal
	tx *C.fsk_tx_state_t
	rx *C.fsk_rx_state_t
}

type fskCall [2]fskEnd

func newFSKCall(c fskCall) (Call, error) {
	specs := unsafe.Slice(C.fsk_specs(), C.FSK_WEITBRECHT)
	for end := range c {
		e, far := &c[end], &c[End(end).other()]
		e.tx = C.fsk_tx_init(nil, &specs[e.channel], C.get_bit_func_t(C.next_bit), unsafe.Pointer(e.bits))
		e.rx = C.fsk_rx_init(nil, &specs[far.channel], C.FSK_FRAME_MODE_ASYNC, C.put_bit_func_t(C.keep_bit), unsafe.Pointer(e.bits))
	}
	return &c, nil
}

func (c *fskCall) Exchange(end End, heard, said *dsp.Frame) {
	e := &c[end]
	C.fsk_rx(e.rx, samples(heard), dsp.FrameSize)
	if !play(&e.opening, said) && !e.hasSent() {
		C.fsk_tx(e.tx, samples(said), dsp.FrameSize)
	}
}

func (c *fskCall) Over() bool { return c[Caller].hasSent() && c[Answerer].hasSent() }

func (c *fskCall) Finish() error {
	for _, e := range c {
		C.fsk_tx_free(e.tx)
		C.fsk_rx_free(e.rx)
	}
	return closeAndCompare([2]terminal{c[Caller].terminal, c[Answerer].terminal})
}

func answerTone() []int16 { return append(tone(2600*ms, 2100), silence(80*ms)...) }

// v21 has both ends type at once, ten characters a second.
func v21(withAnswerTone bool) func(*rand.Rand, string) (Call, error) {
	return func(random *rand.Rand, _ string) (Call, error) {
		var opening []int16
		if withAnswerTone {
			opening = answerTone()
		}
		return newFSKCall(fskCall{
			{opening: silence(len(opening) + 500*ms), channel: C.FSK_V21CH1, terminal: newTerminal(randomText(random, letters, 80), 200, 20, 100)},
			{opening: opening, channel: C.FSK_V21CH2, terminal: newTerminal(randomText(random, letters, 80), 300, 20, 150)},
		})
	}
}

// v23 has the answerer send at 1,200 bit/s while the caller types at 75.
func v23(random *rand.Rand, _ string) (Call, error) {
	return newFSKCall(fskCall{
		{opening: silence(500 * ms), channel: C.FSK_V23CH2, terminal: newTerminal(randomText(random, letters, 50), 50, 2, 20)},
		{channel: C.FSK_V23CH1, terminal: newTerminal(randomText(random, letters, 500), 1200, 10, 400)},
	})
}

// sia is a model of ours on spandsp's Bell 103 modem: the centre's handshake, a
// block from the panel, and an acknowledgement in data.
func sia(random *rand.Rand, _ string) (Call, error) {
	return newFSKCall(fskCall{
		{opening: silence(1300 * ms), channel: C.FSK_BELL103CH2, terminal: newTerminal(randomText(random, letters, 40), 30, 2, 10)},
		{opening: append(tone(1000*ms, 2225), silence(2400*ms)...), channel: C.FSK_BELL103CH1, terminal: newTerminal(randomText(random, letters, 3), 30, 2, 10)},
	})
}

// V22bis is spandsp's modem, sending text both ways at 2,400 bit/s for a time.
func V22bis(name string, length time.Duration) Kind {
	const rate = 2400
	return Kind{Name: name, Longest: length + 15*time.Second, New: func(random *rand.Rand, _ string) (Call, error) {
		c := &v22bisCall{opening: answerTone()}
		for end, calling := range []C.int{1, 0} {
			t := newTerminal(randomText(random, letters, int(length.Seconds())*rate/10), rate, 0, rate/2)
			c.terminals[end], c.modems[end] = t, C.v22bis_init(nil, rate, C.V22BIS_GUARD_TONE_NONE, calling,
				C.get_bit_func_t(C.next_bit), unsafe.Pointer(t.bits), C.put_bit_func_t(C.keep_bit), unsafe.Pointer(t.bits))
		}
		return c, nil
	}}
}

type v22bisCall struct {
	opening   []int16
	terminals [2]terminal
	modems    [2]*C.v22bis_state_t
}

func (c *v22bisCall) Exchange(end End, heard, said *dsp.Frame) {
	if end == Answerer && play(&c.opening, said) || len(c.opening) > 0 {
		return
	}
	C.v22bis_rx(c.modems[end], samples(heard), dsp.FrameSize)
	C.v22bis_tx(c.modems[end], samples(said), dsp.FrameSize)
}

func (c *v22bisCall) Over() bool {
	return c.terminals[Caller].hasSent() && c.terminals[Answerer].hasSent()
}

func (c *v22bisCall) Finish() (err error) {
	for end, modem := range c.modems {
		if rate, trainings := C.v22bis_get_current_bit_rate(modem), c.terminals[end].bits.trainings; rate != 2400 || trainings != 1 {
			err = fmt.Errorf("the %v trained %d times, to %d bit/s", End(end), trainings, rate)
		}
		C.v22bis_free(modem)
	}
	return cmp.Or(err, closeAndCompare(c.terminals))
}
