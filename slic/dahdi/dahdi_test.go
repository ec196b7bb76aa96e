package dahdi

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
func OpenModel(t *testing.T, m *kernel.DAHDI) (slic.Port, error) {
	t.Cleanup(func() {
		if err := m.Err(); err != nil {
			t.Error(err)
		}
	})
	return attach(m, Options{Channel: 1})
}

func TestTheContract(t *testing.T) {
	for name, c := range map[string]struct {
		span       kernel.Span
		signalling int32
		limits     slic.Limits
	}{
		"card":       {kernel.Card, kernel.FXOKS, 0},
		"Astribank":  {kernel.Astribank, kernel.FXOKS, 0},
		"digital":    {kernel.Digital, kernel.FXOKS, slic.NoPolarity | slic.NoOnHookSound},
		"loop start": {kernel.Card, kernel.FXOLS, slic.NoBreak},
	} {
		t.Run(name, func(t *testing.T) {
			slictest.TestPort(t, func(t *testing.T, phone slictest.Telephone) (slic.Port, error) {
				m := kernel.NewDAHDI(c.span, phone)
				m.Signalling = c.signalling
				port, err := OpenModel(t, m)
				if got := slic.LimitsOf(port); got != c.limits {
					t.Errorf("it lacks %q, want %q", got.Lacks(), c.limits.Lacks())
				}
				return port, err
			})
		})
	}
}

// A handset keeps what it last found on the line.
type handset struct {
	script string // the loop in the coming frames, as 0 and 1
	loop   uint16
	finds  slic.Drive
}

func (h *handset) Exchange(d *slic.Drive, s *slic.Sense) {
	if h.script != "" {
		h.loop, h.script = uint16(h.script[0]-'0')*slic.LoopClosed, h.script[1:]
	}
	h.finds, s.Loop = *d, h.loop
}

// run drives the port for a time, and returns the last loop or the first error.
func run(port slic.Port, d slic.Drive, length time.Duration) (loop uint16, err error) {
	var s slic.Sense
	for n := length / dsp.FrameTime; n > 0 && err == nil; n-- {
		if err = port.Read(&s); err == nil {
			err = port.Write(&d)
		}
	}
	return s.Loop, err
}

func onACard(t *testing.T, test func(*testing.T, slic.Port, *kernel.DAHDI, *handset)) {
	synctest.Test(t, func(t *testing.T) {
		phone := new(handset)
		m := kernel.NewDAHDI(kernel.Card, phone)
		port, err := OpenModel(t, m)
		if err != nil {
			t.Fatal(err)
		}
		test(t, port, m, phone)
		if err := port.Close(); err != nil {
			t.Error(err)
		}
	})
}

var idle = slic.Drive{Feed: slic.FeedNormal}

func TestAnIdleLineSavesPower(t *testing.T) {
	onACard(t, func(t *testing.T, port slic.Port, m *kernel.DAHDI, phone *handset) {
		_, err := run(port, slic.Drive{Feed: slic.FeedNormal, Sound: dsp.Frame{8000}}, 5*time.Second)
		if err != nil || phone.finds.Sound[0] == 0 {
			t.Errorf("a long message stopped passing: %v", err)
		}
		if _, err := run(port, idle, 2*time.Second); err != nil || !m.SavesPower() {
			t.Errorf("the line stayed in on-hook transmission: %v", err)
		}
	})
}

func TestOnHookSoundOutlivesTheWettingPulse(t *testing.T) {
	onACard(t, func(t *testing.T, port slic.Port, _ *kernel.DAHDI, phone *handset) {
		phone.script = "0000000000110"
		_, err := run(port, slic.Drive{Feed: slic.FeedReversed, Sound: dsp.Frame{8000}}, 160*time.Millisecond)
		if err != nil || phone.finds.Sound[0] == 0 {
			t.Errorf("no sound passes 40 ms after it: %v", err)
		}
	})
}

func TestContinuousRingingIsNotCadenced(t *testing.T) {
	onACard(t, func(t *testing.T, port slic.Port, _ *kernel.DAHDI, phone *handset) {
		if _, err := run(port, slic.Drive{Feed: slic.FeedReversed, Ringing: true}, time.Minute); err != nil || !phone.finds.Ringing {
			t.Errorf("the ringing stopped: %v", err)
		}
	})
}

func TestACallSurvivesAShortAlarmOnly(t *testing.T) {
	onACard(t, func(t *testing.T, port slic.Port, m *kernel.DAHDI, phone *handset) {
		phone.loop = slic.LoopClosed
		for _, m.Alarm = range []bool{false, true, false, true} {
			if loop, err := run(port, idle, 2*time.Second); err != nil || loop != slic.LoopClosed {
				t.Errorf("with alarm %v the loop is %#x: %v", m.Alarm, loop, err)
			}
		}
		_, err := run(port, idle, 2*time.Second)
		wantError(t, err, "span is in alarm")
	})
}

// decode returns what a Line makes of a script, after the seizure. It is held up
// before one frame, and takes half its time over each, so it catches up slowly.
func decode(t *testing.T, script string, c slic.Collection, stallAt int, stall time.Duration) (events []slic.Event) {
	onACard(t, func(t *testing.T, port slic.Port, _ *kernel.DAHDI, phone *handset) {
		phone.script = strings.Repeat("1", 50) + script
		line, s := slic.NewLine(slic.Timing{}), slic.Sense{}
		line.Collect(c)
		for n := range len(phone.script) + 30 {
			if time.Sleep(dsp.FrameTime / 2); n == stallAt {
				time.Sleep(stall)
			}
			if err := errors.Join(port.Read(&s), port.Write(&idle)); err != nil {
				t.Fatal(err)
			}
			events = append(events, line.Sense(s.Loop)...)
		}
	})
	return events[1:]
}

func TestAStallNeverTurnsRecallIntoHangingUp(t *testing.T) {
	for stall := 50 * time.Millisecond; stall < 300*time.Millisecond; stall += 80 * time.Millisecond {
		for at := 20; at < 60; at++ {
			got := decode(t, "000000001", slic.NoDigits, at, stall)
			over := at+int(stall/dsp.FrameTime) < 50 // though not caught up
			if len(got) > 1 || len(got) == 1 && got[0].Kind != slic.Recall || over && len(got) == 0 {
				t.Fatalf("a stall of %v at frame %d gave %+v", stall, at, got)
			}
		}
	}
}

func TestADialIsReadWhileCatchingUp(t *testing.T) {
	got := decode(t, strings.Repeat("0000000111", 9), slic.Digits, 25, 240*time.Millisecond)
	if len(got) != 1 || got[0].Key != '9' {
		t.Errorf("nine pulses gave %+v", got)
	}
}

func TestAStallLosesNoPulse(t *testing.T) {
	for _, stall := range []time.Duration{40 * time.Millisecond, 110 * time.Millisecond, 290 * time.Millisecond} {
		for at := 30; at < 90; at += 7 {
			got := decode(t, strings.Repeat("0000000111", 4), slic.Digits, at, stall)
			if len(got) != 1 || got[0].Key != '4' {
				t.Errorf("with a stall of %v at frame %d, four pulses gave %+v", stall, at, got)
			}
		}
	}
}

func TestUnplugging(t *testing.T) {
	onACard(t, func(t *testing.T, port slic.Port, m *kernel.DAHDI, _ *handset) {
		m.Unplugged = true
		_, err := run(port, idle, time.Second)
		wantError(t, err, "the hardware has gone")
	})
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestAChannelThatWillNotDoSaysWhy(t *testing.T) {
	for want, spoil := range map[string]func(*kernel.DAHDI, *Options){
		"channel 7: there is no such":     func(_ *kernel.DAHDI, o *Options) { o.Channel = 7 },
		"not configured; put fxoks=1":     func(m *kernel.DAHDI, _ *Options) { m.Signalling = 0 },
		"not set up for a telephone":      func(m *kernel.DAHDI, _ *Options) { m.Signalling = kernel.FXSKS },
		"another program":                 func(m *kernel.DAHDI, _ *Options) { m.InUse = true },
		"cannot ring without a tone zone": func(m *kernel.DAHDI, _ *Options) { m.NoToneZone = true },
		"span is in alarm":                func(m *kernel.DAHDI, _ *Options) { m.Alarm = true },
		"from 20ms to 100ms, not 25ms":    func(_ *kernel.DAHDI, o *Options) { o.Buffer = 25 * time.Millisecond },
	} {
		m, o := kernel.NewDAHDI(kernel.Card, new(handset)), Options{Channel: 1}
		spoil(m, &o)
		_, err := attach(m, o)
		if wantError(t, err, want); m.Err() != nil {
			t.Errorf("%s: %v", want, m.Err())
		}
	}
}

// The model holds the numbers of the processor that the tests run on.
func TestRequestNumbersOnMIPS(t *testing.T) {
	want := requests{
		flush: 0x8004DA03, parameters: 0xC088DA05, hook: 0x8004DA07, event: 0x4004DA08, tone: 0x8004DA15, buffers: 0x8018DA1B,
		specify: 0x8004DA26, linear: 0x8004DA28, cadence: 0x8040DA2A, onHookSound: 0x8004DA33, toneDetect: 0x8004DA5B, polarity: 0x8004DA5C,
		setParameters: 0x8088DA05,
	}
	for _, arch := range []string{"mips", "mipsle"} {
		if got := requestsFor(arch); got != want {
			t.Errorf("%s has %#x", arch, got)
		}
	}
}
