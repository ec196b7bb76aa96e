package jitter_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
)

func frozen() *jitter.Buffer {
	b := new(jitter.Buffer)
	b.Freeze(true)
	return b
}

func TestFrozenKeepsTime(t *testing.T) {
	packets := send(0, 20*second, 10*ms)
	packets[200].arrives += 50 * ms  // within the cushion
	packets[300].arrives += 200 * ms // beyond it
	packets = slices.Delete(packets, 400, 401)
	p := play(frozen(), noise, packets)
	for at := range 20 * second {
		if n, got := at/dsp.FrameSize, p.samples[at+70*ms]; got != noise(at) && n != 300 && n != 400 {
			t.Fatalf("sample %d is %d, want %d", at, got, noise(at))
		}
	}
	if p.fates[jitter.Late] != 1 {
		t.Errorf("%d packets late, want 1", p.fates[jitter.Late])
	}
}

func TestLostPacketsDoNotBreakATone(t *testing.T) {
	five := tone(770, 1336)
	for name, c := range map[string]struct {
		buffer        *jitter.Buffer
		length, count int
		delay         int
	}{
		"in speech":           {new(jitter.Buffer), 10 * ms, 1, 20 * ms},
		"frozen":              {frozen(), 10 * ms, 1, 70 * ms},
		"frozen, three lost":  {frozen(), 10 * ms, 3, 70 * ms},
		"frozen, 30 ms each":  {frozen(), 30 * ms, 1, 90 * ms},
		"frozen, odd packets": {frozen(), 111, 2, 80 * ms},
	} {
		p := play(c.buffer, five, slices.Delete(send(0, 2*second, c.length), 40, 40+c.count))
		for at := range 2 * second {
			wrong := int(p.samples[at+c.delay]) - int(five(at))
			if lost := at >= 40*c.length && at < (40+c.count)*c.length; !lost && wrong != 0 || max(wrong, -wrong) > 600 {
				t.Fatalf("%s: sample %d is out by %d", name, at, wrong)
			}
		}
	}
}

// Longer packets use up the cushion at a stroke. That should cost one slip, not
// a hole in every packet.
func TestFrozenSlipsOnceWhenItRunsShort(t *testing.T) {
	for _, length := range []int{10 * ms, 20 * ms, 40 * ms} {
		packets := append(send(0, second, length), send(second, 10*second, length+80*ms)...)
		if holes := play(frozen(), noise, packets).holes(second/2, 10*second); holes > 15 {
			t.Errorf("from %d ms: %d frames were lost", length/ms, holes)
		}
	}
}

// A modem never pauses, and two tones with no common period stand in for it.
func TestFrozenFollowsADriftingClockWithoutASlip(t *testing.T) {
	const low, high = 2357, 2390
	modem := tone(low, high)
	a, b := 2*math.Cos(2*math.Pi*low/second), 2*math.Cos(2*math.Pi*high/second)
	for ppm, length := range map[int64]int64{-200: 360 * second, 200: 560 * second} {
		buffer, exactFor := frozen(), int64(0)
		var x [5]float64 // each sample of two sines follows from the four before it
		drift(buffer, modem, ppm, length, func(now int64, f *dsp.Frame, whole bool) {
			if buffer.Last == jitter.Intact && exactFor == now-dsp.FrameSize || now < second {
				exactFor = now
			}
			for _, sample := range f {
				x = [...]float64{float64(sample), x[0], x[1], x[2], x[3]}
				step := x[0] + x[4] - (a+b)*(x[1]+x[3]) + (2+a*b)*x[2]
				if now > second && (!whole || math.Abs(step) > 60 || buffer.Delay() > 190*ms) {
					t.Fatalf("%d ppm, at %d s: whole %v, a step of %.0f, delay %d ms", ppm, now/second, whole, step, buffer.Delay()/ms)
				}
			}
		})
		if exactFor < 100*second || exactFor > length-5*second {
			t.Errorf("%d ppm: bit for bit for %d s", ppm, exactFor/second)
		}
	}
}

func TestAGlideEndsOnceTheDelayIsRight(t *testing.T) {
	packets := send(0, 40*second, 10*ms)
	for i := 100; i < 1500; i++ {
		packets[i].arrives += 30 * ms // a longer route, for a time
	}
	b := frozen()
	if p := play(b, noise, packets); p.contains(noise, 10*second, 11*second) || !p.contains(noise, 35*second, 40*second) {
		t.Errorf("it did not glide, or did not stop; the delay is %d ms", b.Delay()/ms)
	}
}

func TestFreezingGainsItsCushionWithinTheAnswerTone(t *testing.T) {
	b := new(jitter.Buffer)
	answer := tone(2100)
	drift(b, answer, 0, 2*second, func(now int64, f *dsp.Frame, _ bool) {
		b.Freeze(now >= second)
		if now > second/2 && (f[0] != answer(0) || f[41] != answer(41)) {
			t.Fatalf("the phase moved at %d ms", now/ms)
		}
	})
	if b.Delay() < 60*ms || b.Delay() > 80*ms {
		t.Errorf("delay is %d ms", b.Delay()/ms)
	}
}

// Baudot's longest run of one pitch is 165 ms.
func TestFreezingInMidTextWaitsForAPause(t *testing.T) {
	mark, space := tone(1400), tone(1800)
	text := func(t int) int16 {
		switch {
		case t >= 2*second:
			return 0
		case t%(190*ms) < 25*ms:
			return space(t)
		}
		return mark(t)
	}
	b, heard := new(jitter.Buffer), new(playback)
	drift(b, text, 0, 3*second, func(now int64, f *dsp.Frame, _ bool) {
		b.Freeze(now >= second/2)
		heard.samples = append(heard.samples, f[:]...)
	})
	if !heard.contains(text, 0, 2*second) || b.Delay() < 60*ms {
		t.Errorf("the text changed, or the delay is only %d ms", b.Delay()/ms)
	}
}

func TestCopiesStayInTimeWhileTheClockDrifts(t *testing.T) {
	const length, ppm = 20 * ms, -150
	b, sound := frozen(), make([]int16, length)
	b.Cover(2 * length)
	var f dsp.Frame
	for now, sent := int64(0), int64(0); now < 480*second; now += dsp.FrameSize {
		for ; sent+length <= now+now*ppm/1e6; sent += length {
			for i := range sound {
				sound[i] = noise(int(sent%second) + i)
			}
			if n := sent / length % 50; n == 47 || n == 48 {
				continue
			}
			b.Put(uint32(sent), sound)
			for _, earlier := range []uint32{uint32(sent - 2*length), uint32(sent - length)} {
				if b.Lacks(earlier, length) {
					b.Recover(earlier, sound)
				}
			}
		}
		if b.Get(&f); now > second && b.Last >= jitter.Mended {
			t.Fatalf("a frame was lost at %d s, with a delay of %d ms", now/second, b.Delay()/ms)
		}
	}
}
