package chardev_test

import (
	"encoding/binary"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/chipmodel/kernel"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

const (
	ms   = time.Millisecond
	arch = runtime.GOARCH
)

// A mirror is off-hook. It returns the first sample that it hears, and numbers
// its frames in the second.
type mirror struct{ frames int16 }

func (m *mirror) Exchange(d *slic.Drive, s *slic.Sense) {
	m.frames++
	*s = slic.Sense{Loop: slic.LoopClosed, Sound: dsp.Frame{d.Sound[0], m.frames}}
}

func stream(t *testing.T) (*chardev.Stream, *kernel.Airoha) {
	m := kernel.NewAiroha(kernel.Si32192, &mirror{})
	flush := func() syscall.Errno { return m.Control(chardev.Request(arch, 0, 'V', 4, 0), nil) }
	const standby = 1
	if m.Control(chardev.Request(arch, chardev.In, 'V', 3, 1), []int32{standby}) != 0 || flush() != 0 {
		t.Fatal("the model refused a request")
	}
	s, err := chardev.NewStream(m, binary.LittleEndian, 0, flush)
	if err != nil {
		t.Fatal(err)
	}
	return s, m
}

func TestAStallLosesNothingHeardAndLeavesTheEchoWhereItWas(t *testing.T) {
	for stall := time.Duration(0); stall <= 240*ms; stall += 5 * ms {
		synctest.Test(t, func(t *testing.T) {
			s, m := stream(t)
			m.Piecemeal = stall%(10*ms) != 0
			delay := int16((s.Delay() + kernel.AirohaLatency) / dsp.FrameTime)
			var heard dsp.Frame
			lost := time.Duration(0)
			for n := int16(1); n <= 100; n++ {
				if _, err := s.Read(&heard); err != nil || heard[1] != n {
					t.Fatalf("after a stall of %v, frame %d came as %d: %v", stall, n, heard[1], err)
				}
				if n > delay && heard[0] == 0 {
					lost += dsp.FrameTime
				} else if n > delay && heard[0] != n-delay {
					t.Fatalf("after a stall of %v, the echo took %d frames, not %d", stall, n-heard[0], delay)
				}
				if n == 30 {
					time.Sleep(stall)
				}
				if err := s.Write(&dsp.Frame{n}); err != nil {
					t.Fatal(err)
				}
			}
			if lost > stall || stall < 20*ms && lost > 0 {
				t.Errorf("a stall of %v lost %v of playback", stall, lost)
			}
		})
	}
}

func TestAStoppedClockIsAnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, m := stream(t)
		m.StopClock()
		if _, err := s.Read(new(dsp.Frame)); err == nil || !strings.Contains(err.Error(), "clock has stopped") {
			t.Errorf("got %v", err)
		}
	})
}

// A recorder keeps the last frame written, and gives it back.
type recorder struct {
	chardev.Device
	last []byte
}

func (r *recorder) Write(p []byte) (int, syscall.Errno) { r.last = p; return len(p), 0 }

func (r *recorder) Read(p []byte, wait bool) (int, syscall.Errno) {
	if !wait {
		return 0, syscall.EAGAIN
	}
	return copy(p, r.last), 0
}

func TestSamplesGoInEitherByteOrder(t *testing.T) {
	for order, want := range map[binary.ByteOrder]string{binary.LittleEndian: "\xCC\xED", binary.BigEndian: "\xED\xCC"} {
		r, sent := new(recorder), dsp.Frame{-0x1234}
		s, _ := chardev.NewStream(r, order, 0, func() syscall.Errno { return 0 })
		var heard dsp.Frame
		writeErr := s.Write(&sent)
		if _, err := s.Read(&heard); err != nil || writeErr != nil || string(r.last[:2]) != want || heard != sent {
			t.Errorf("%v: wrote % X, and read %#x", order, r.last[:2], heard[0])
		}
	}
}

func TestOnHookSoundIsNeededOnlyAroundSoundOnHook(t *testing.T) {
	var o chardev.OnHookSound
	for i, step := range []struct {
		looped         bool
		sample         int16
		frames, needed int
	}{
		{false, 0, 50, 0},
		{false, 1, 10, 10},  // an alert tone
		{false, 0, 200, 99}, // and a second more
		{false, 1, 10, 10},
		{true, 0, 2, 2}, // a wetting pulse
		{false, 0, 5, 5},
		{true, 1, 50, 4}, // answered
		{false, 1, 9, 0}, // a dial's pulses, under dial tone
		{true, 1, 2, 0},
		{false, 1, 9, 0},
	} {
		needed := 0
		for range step.frames {
			if o.Needed(step.looped, &dsp.Frame{79: step.sample}) {
				needed++
			}
		}
		if needed != step.needed {
			t.Errorf("step %d: needed for %d frames, want %d", i, needed, step.needed)
		}
	}
}
