package airoha

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/chipmodel/kernel"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/slictest"
)

// OpenModel opens the driver on a model, which judges it when the test is over.
func OpenModel(t *testing.T, m *kernel.Airoha) (slic.Port, error) {
	t.Cleanup(func() {
		if err := m.Err(); err != nil {
			t.Error(err)
		}
	})
	return attach(m, Options{Latency: kernel.AirohaLatency})
}

func TestTheContract(t *testing.T) {
	for name, c := range map[string]struct {
		chip   string
		old    bool
		limits slic.Limits
	}{
		"Si32192":                       {kernel.Si32192, false, slic.NoReversedSound},
		"old modules, with short reads": {kernel.Si32192, true, slic.NoReversedSound},
		"Le9642":                        {kernel.Le9642, false, slic.NoPolarity},
	} {
		t.Run(name, func(t *testing.T) {
			slictest.TestPort(t, func(t *testing.T, phone slictest.Telephone) (slic.Port, error) {
				m := kernel.NewAiroha(c.chip, phone)
				m.Old, m.Piecemeal = c.old, c.old
				port, err := OpenModel(t, m)
				if got := slic.LimitsOf(port); got != c.limits {
					t.Errorf("it lacks %q, want %q", got.Lacks(), c.limits.Lacks())
				}
				return port, err
			})
		})
	}
}

type nobody struct{}

func (nobody) Exchange(*slic.Drive, *slic.Sense) {}

func TestAnIdleLineSavesPower(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := kernel.NewAiroha(kernel.Si32192, nobody{})
		port, err := OpenModel(t, m)
		if err != nil {
			t.Fatal(err)
		}
		defer port.Close()
		for _, sample := range []int16{0, 8000, 0} {
			for range 110 {
				var s slic.Sense
				if port.Read(&s) != nil || s.Sound[0] != 0 || port.Write(&slic.Drive{Feed: slic.FeedNormal, Sound: dsp.Frame{sample}}) != nil {
					t.Fatal("the port failed, or gave its last user's sound")
				}
			}
			if m.SavesPower() != (sample == 0) {
				t.Errorf("with samples of %d, saving power is %v", sample, m.SavesPower())
			}
		}
	})
}

// A dial has the loop of its coming frames, as 0 and 1. The last stays.
type dial string

func (d *dial) Exchange(_ *slic.Drive, s *slic.Sense) {
	s.Loop, *d = uint16((*d)[0]-'0')*slic.LoopClosed, (*d)[min(1, len(*d)-1):]
}

func TestAStallLosesNoPulse(t *testing.T) {
	for at := 30; at < 90; at += 3 {
		synctest.Test(t, func(t *testing.T) {
			phone := dial(strings.Repeat("1", 50) + strings.Repeat("0000000111", 4))
			port, err := OpenModel(t, kernel.NewAiroha(kernel.Si32192, &phone))
			if err != nil {
				t.Fatal(err)
			}
			defer port.Close()
			line, s, got := slic.NewLine(slic.Timing{}), slic.Sense{}, []slic.Event{}
			line.Collect(slic.Digits)
			for n := range 130 {
				if n == at {
					time.Sleep(220 * time.Millisecond)
				}
				if err := errors.Join(port.Read(&s), port.Write(&slic.Drive{Feed: slic.FeedNormal})); err != nil {
					t.Fatal(err)
				}
				got = append(got, line.Sense(s.Loop)...)
			}
			if len(got) != 2 || got[1].Key != '4' {
				t.Errorf("with a stall at frame %d, four pulses gave %+v", at, got)
			}
		})
	}
}

func TestAPortThatWillNotDoSaysWhy(t *testing.T) {
	for want, spoil := range map[string]func(*kernel.Airoha){
		"is version 2, and this driver knows only 1": func(m *kernel.Airoha) { m.Version = 2 },
		"at 16000 Hz":                  func(m *kernel.Airoha) { m.Rate = 16000 },
		"its chip, Si32192, cannot do": func(m *kernel.Airoha) { m.Abilities &^= 1 },
	} {
		m := kernel.NewAiroha(kernel.Si32192, nobody{})
		spoil(m)
		if _, err := attach(m, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPortWithAFixedFeedStillOpens(t *testing.T) {
	m := kernel.NewAiroha(kernel.Si32192, nobody{})
	m.Abilities &^= 4
	port, err := attach(m, Options{})
	if err != nil || slic.LimitsOf(port) != slic.NoPolarity|slic.NoOnHookSound|slic.NoBreak || port.Write(&slic.Drive{}) != nil {
		t.Errorf("it lacks %q: %v", slic.LimitsOf(port).Lacks(), err)
	}
}

// The model holds the numbers of the processor that the tests run on.
func TestRequestNumbersOnMIPS(t *testing.T) {
	want := requests{information: 0x40405600, state: 0x40105601, ring: 0x80105602, feed: 0x80045603, flush: 0x20005604, counters: 0x40305605, levelControl: 0x80045607}
	for _, arch := range []string{"mips", "mipsle"} {
		if got := requestsFor(arch); got != want {
			t.Errorf("%s has %#x", arch, got)
		}
	}
}
