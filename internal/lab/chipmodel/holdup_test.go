package chipmodel_test

import (
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"

	"github.com/nga-t/ngata/dsp"
	ag1171model "github.com/nga-t/ngata/internal/lab/chipmodel/ag1171"
	"github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/ag1171"
)

const ms = time.Millisecond

// A holdUp is a time in which the process does not run, while the hardware does.
type holdUp struct{ span atomic.Pointer[[2]time.Time] }

func (h *holdUp) plan(after, length time.Duration) {
	h.span.Store(&[2]time.Time{time.Now().Add(after), time.Now().Add(after + length)})
}

func (h *holdUp) wait() {
	if span := h.span.Load(); span != nil && !time.Now().Before(span[0]) {
		time.Sleep(time.Until(span[1]))
	}
}

// A heldCard keeps its clock going, and catches up 60 ms at most.
type heldCard struct {
	slic.PCM
	*holdUp
	frames chan struct{}
	closed atomic.Bool
}

func (h *holdUp) card(pcm slic.PCM) slic.PCM {
	c := &heldCard{PCM: pcm, holdUp: h, frames: make(chan struct{}, 6)}
	go func() {
		defer close(c.frames)
		for !c.closed.Load() && pcm.Read(new(dsp.Frame)) == nil {
			if len(c.frames) < cap(c.frames) {
				c.frames <- struct{}{}
			}
		}
	}()
	return c
}

func (c *heldCard) Read(*dsp.Frame) error {
	<-c.frames
	c.wait()
	return nil
}

func (*heldCard) Write(*dsp.Frame) error { return nil }

func (c *heldCard) Close() error {
	c.closed.Store(true)
	for range c.frames {
	}
	return c.PCM.Close()
}

type heldController struct {
	spi.Port
	*holdUp
}

func (c heldController) Connect(speed physic.Frequency, mode spi.Mode, bits int) (spi.Conn, error) {
	conn, err := c.Port.Connect(speed, mode, bits)
	return heldConn{conn, c.holdUp}, err
}

type heldConn struct {
	spi.Conn
	*holdUp
}

func (c heldConn) TxPackets(p []spi.Packet) error {
	c.wait()
	return c.Conn.TxPackets(p)
}

type timedPin interface {
	gpio.PinIO
	NextEdge() (gpio.Level, time.Time, bool)
}

// A heldPin wakes nobody, so only the audio loop looks at it.
type heldPin struct{ timedPin }

func (heldPin) WaitForEdge(time.Duration) bool {
	time.Sleep(time.Second)
	return false
}

// A dial is a telephone whose loop is given, a '0' or '1' for each ms.
type dial struct{ loop chan byte }

func (d dial) Exchange(_ *slic.Drive, s *slic.Sense) {
	for n := range 10 {
		if len(d.loop) == 0 || <-d.loop == '1' {
			s.Loop |= 1 << n
		}
	}
}

func TestAHoldUpChangesNoPulseDigit(t *testing.T) {
	for name, c := range map[string]struct {
		holdUps []time.Duration
		open    func(*holdUp, dial) (slic.Port, error)
	}{
		"ag1171": {[]time.Duration{40 * ms, 110 * ms, 250 * ms}, func(h *holdUp, d dial) (slic.Port, error) {
			m := ag1171model.New(ag1171model.Faults{})
			return ag1171.Open(h.card(m.PCM(d)), ag1171.Pins{RM: m.RM, FR: m.FR, SHK: heldPin{m.SHK.(timedPin)}})
		}},
		"si3210": {[]time.Duration{25 * ms, 40 * ms}, func(h *holdUp, d dial) (slic.Port, error) {
			board := proslic.NewSi3210(proslic.Si3210Design{Chips: 1})
			return openSi3210On(heldController{board, h}, board.Reset(), h.card(board.Line(0).PCM(d, 1)))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				h, phone := new(holdUp), dial{make(chan byte, 1000)}
				port, err := c.open(h, phone)
				if err != nil {
					t.Fatal(err)
				}
				defer port.Close()
				line := slic.NewLine(slic.Timing{})
				line.Collect(slic.Digits)
				digitsFor(t, port, line, time.Second)
				for _, pulse := range [][2]int{{66, 34}, {50, 33}, {60, 23}, {80, 45}} {
					for _, length := range c.holdUps {
						for _, key := range "13" {
							loop := strings.Repeat("1", 50) + strings.Repeat(strings.Repeat("0", pulse[0])+strings.Repeat("1", pulse[1]), int(key-'0'))
							for at := 0; at < len(loop); at += 7 {
								for i := range loop {
									phone.loop <- loop[i]
								}
								h.plan(time.Duration(at)*ms, length)
								if got := digitsFor(t, port, line, 1700*ms); got != string(key) {
									t.Errorf("%c in pulses of %v ms, held up for %v from %d ms, was read as %q", key, pulse, length, at, got)
								}
							}
						}
					}
				}
			})
		})
	}
}

// digitsFor runs a line for a time. Any other event is a slash.
func digitsFor(t *testing.T, port slic.Port, line *slic.Line, d time.Duration) (digits string) {
	var sense slic.Sense
	var drive slic.Drive
	for end := time.Now().Add(d); time.Now().Before(end); {
		if err := port.Read(&sense); err != nil {
			t.Fatal(err)
		}
		for _, e := range line.Sense(sense.Loop) {
			digits += string(max(e.Key, '/'))
		}
		line.Drive(&drive)
		if err := port.Write(&drive); err != nil {
			t.Fatal(err)
		}
	}
	return digits
}
