package jitter_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
)

func TestCleanNetworkIsExactAndShort(t *testing.T) {
	for _, length := range []int{5 * ms, 10 * ms, 20 * ms, 30 * ms, 60 * ms, 111, 200 * ms} {
		p := play(new(jitter.Buffer), ramp, send(0, 3*second, length))
		if !p.contains(ramp, second/2, 2900*ms) {
			t.Errorf("packets of %d: the sound changed", length)
		}
		if waited := p.delayAt(2*second) - length; waited > 20*ms {
			t.Errorf("packets of %d: waited %d ms", length, waited/ms)
		}
	}
}

// Whatever happens at 2 s, it costs little sound and no lasting delay.
func TestRecovery(t *testing.T) {
	const at, end = 2 * second, 15 * second
	after := func(change func(*packet)) []packet {
		packets := send(0, end, 10*ms)
		for i := at / (10 * ms); i < len(packets); i++ {
			change(&packets[i])
		}
		return packets
	}
	jump := func(by int) []packet { return after(func(p *packet) { p.timestamp += uint32(by) }) }
	outage := func(length int) []packet { return after(func(p *packet) { p.arrives = max(p.arrives, at+length) }) }
	for name, c := range map[string]struct {
		packets []packet
		holes   int
	}{
		"timestamps leap on":        {jump(3600 * second), 0},
		"timestamps leap half way":  {jump(math.MinInt32), 6},
		"timestamps leap back":      {jump(-60 * second), 6},
		"timestamps step on":        {jump(100 * ms), 10},
		"timestamps step back":      {jump(-200 * ms), 6},
		"timestamps step unevenly":  {jump(-37), 1},
		"burst after 150 ms":        {outage(150 * ms), 15},
		"burst after 3 s":           {outage(3 * second), 300},
		"route gets 100 ms shorter": {shorten(send(0, end, 10*ms), at, 100*ms), 10},
		"packets get longer":        {append(send(0, at, 10*ms), send(at, 2*at, 40*ms)...), 3},
		"one wild timestamp": {after(func(p *packet) {
			if p.start == at {
				p.timestamp += 1 << 30
			}
		}), 6},
	} {
		packets := c.packets
		if last := packets[len(packets)-1]; last.start+last.length < end {
			packets = append(packets, send(last.start+last.length, end, 10*ms)...)
		}
		p := play(new(jitter.Buffer), talk, packets)
		if holes := p.holes(second, end); holes > c.holes {
			t.Errorf("%s: %d frames concealed, want at most %d", name, holes, c.holes)
		}
		if delay := p.delayAt(end - second/2); delay != 20*ms {
			t.Errorf("%s: ends with a delay of %d ms", name, delay/ms)
		}
	}
}

// shorten delays the packets before a time, so that the later ones gain on them.
func shorten(packets []packet, at, by int) []packet {
	for i := range packets {
		if packets[i].start < at {
			packets[i].arrives += by
		}
	}
	return packets
}

// Delay is shed from a steady sound after 3 s, and from any other after 8 s.
func TestASoundThatOnlyHalfRepeatsIsSplicedLast(t *testing.T) {
	firstSplice := func(roughness float64) (at int) {
		s := func(t int) int16 {
			return int16(2200*math.Sin(2*math.Pi*float64(t)/(5*ms)) + roughness*float64(noise(t)))
		}
		p := play(new(jitter.Buffer), s, shorten(send(0, 30*second, 10*ms), second, 100*ms))
		for at = 2 * second; at < 25*second && p.contains(s, at, at+1100*ms); {
			at += second
		}
		return at
	}
	if steady, rough := firstSplice(0.05), firstSplice(0.9); rough-steady < 4*second {
		t.Errorf("the steady sound was spliced at %d s and the rough one at %d s", steady/second, rough/second)
	}
}

func TestLatePacketsLoseNoSound(t *testing.T) {
	packets := send(0, 2*second, 10*ms)
	for i := 100; i < 108; i++ {
		packets[i].arrives = packets[108].arrives
	}
	p := play(new(jitter.Buffer), ramp, packets)
	if !p.contains(ramp, 0, second) || !p.contains(ramp, second, 2*second) {
		t.Error("sound was dropped")
	}
}

func TestLongHold(t *testing.T) {
	const resume = 601 * second
	for _, clockStops := range []bool{false, true} {
		after := send(resume, resume+second, 20*ms)
		for i := range after {
			if clockStops {
				after[i].timestamp -= resume - second
			}
		}
		p := play(new(jitter.Buffer), ramp, append(send(0, second, 20*ms), after...))
		if !p.contains(ramp, resume, resume+second) || p.delayAt(resume+second/2) != 30*ms {
			t.Errorf("sender's clock stops %v: clipped, or delayed by %d ms", clockStops, p.delayAt(resume+second/2)/ms)
		}
	}
}

func TestStalledAudioLoop(t *testing.T) {
	for _, stall := range []int{100 * ms, 700 * ms, 5 * second} {
		// The loop then plays the frames that it missed all at once.
		packets := send(0, 20*second, 10*ms)
		for i, p := range packets {
			if p.arrives > second && p.arrives <= second+stall {
				packets[i].arrives = second
			}
		}
		p := play(new(jitter.Buffer), talk, packets)
		if stall < second && !p.contains(talk, 0, 10*second) || p.delayAt(19*second) != 20*ms {
			t.Errorf("catching up on %d ms: sound changed, or delayed by %d ms", stall/ms, p.delayAt(19*second)/ms)
		}

		// Or it skips them, and its clock is behind for good.
		packets = send(0, 20*second+stall, 10*ms)
		for i, p := range packets {
			if p.arrives > second {
				packets[i].arrives = max(second, p.arrives-stall)
			}
		}
		p = play(new(jitter.Buffer), ramp, packets)
		if delay := (p.delayAt(19*second) + stall + rampLength) % rampLength; delay > 30*ms {
			t.Errorf("skipping %d ms: still delayed by %d ms", stall/ms, delay/ms)
		}
	}
}

func TestJitterIsLearntAndForgotten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	packets := send(0, 32*second, 20*ms)
	for i := range 1000 {
		packets[i].arrives += random.IntN(80 * ms)
	}
	p := play(new(jitter.Buffer), talk, packets)
	if holes, delay := p.holes(2*second, 32*second), p.delayAt(19*second); holes > 0 || delay > 110*ms {
		t.Errorf("with 80 ms of jitter: %d frames concealed, delay %d ms", holes, delay/ms)
	}
	if delay := p.delayAt(31 * second); delay != 30*ms {
		t.Errorf("after it: delay %d ms", delay/ms)
	}
}

// drift streams a sound from a clock that is ppm fast, and shows each frame.
func drift(b *jitter.Buffer, s sound, ppm, length int64, each func(now int64, f *dsp.Frame, whole bool)) {
	var f dsp.Frame
	var sent int64
	for now := int64(0); now < length; now += dsp.FrameSize {
		for ; sent+20*ms <= now+now*ppm/1e6; sent += 20 * ms {
			put(b, s, packet{start: int(sent % (60 * second)), length: 20 * ms, timestamp: uint32(sent)})
		}
		each(now, &f, b.Get(&f))
	}
}

func TestDriftForHours(t *testing.T) {
	for _, ppm := range []int64{200, -200} {
		b := new(jitter.Buffer)
		drift(b, talk, ppm, 2*3600*second, func(now int64, f *dsp.Frame, whole bool) {
			if now > second && (!whole || b.Delay() > 30*ms) {
				t.Fatalf("%d ppm, at %d s: whole %v, delay %d ms", ppm, now/second, whole, b.Delay()/ms)
			}
			if f[0] != 0 && (f[79]-f[0]+rampLength)%rampLength != 79 {
				t.Fatalf("%d ppm, at %d s: speech was cut though there were pauses", ppm, now/second)
			}
		})
	}
}

// Noise has neither pauses nor periods, and a frozen buffer has only pauses.
func TestDriftWithFewChancesToAdapt(t *testing.T) {
	for _, c := range []struct {
		sound  sound
		frozen bool
		most   int
	}{{noise, false, 40 * ms}, {talk, true, 180 * ms}} {
		for _, ppm := range []int64{200, -200} {
			b := new(jitter.Buffer)
			b.Freeze(c.frozen)
			drift(b, c.sound, ppm, 900*second, func(now int64, _ *dsp.Frame, whole bool) {
				if now > second && (!whole || b.Delay() > c.most) {
					t.Fatalf("frozen %v, %d ppm, at %d s: whole %v, delay %d ms", c.frozen, ppm, now/second, whole, b.Delay()/ms)
				}
			})
		}
	}
}

func TestDriftNeverTearsATone(t *testing.T) {
	for _, hz := range []float64{400, 1004, 2100} {
		for _, ppm := range []int64{200, -200} {
			// Each sample of a sine follows from the two before it.
			twiceCos, older, old := 2*math.Cos(2*math.Pi*hz/second), 0.0, 0.0
			b := new(jitter.Buffer)
			drift(b, tone(hz), ppm, 300*second, func(now int64, f *dsp.Frame, _ bool) {
				for _, sample := range f {
					if step := twiceCos*old - older - float64(sample); now > second && math.Abs(step) > 60 {
						t.Fatalf("%v Hz, %d ppm: a step of %.0f at %d s", hz, ppm, step, now/second)
					}
					older, old = old, float64(sample)
				}
			})
			if b.Delay() > 30*ms {
				t.Errorf("%v Hz, %d ppm: delay grew to %d ms", hz, ppm, b.Delay()/ms)
			}
		}
	}
}

func TestAlarmDigitsAreNotStretched(t *testing.T) {
	five := tone(770, 1336)
	digits := func(t int) int16 {
		if t %= 3 * second; t >= 1600*ms || t%(100*ms) >= 50*ms {
			return 0
		}
		return five(t + 1)
	}
	// The buffer has 100 ms to shed, and begins to in mid-message.
	p := play(new(jitter.Buffer), digits, shorten(send(0, 15*second, 10*ms), 1900*ms, 100*ms))
	for start := 3 * second; start < 15*second; start += 3 * second {
		played := playback{samples: p.samples[:start+2*second]}
		if !played.contains(digits, start, start+1600*ms) {
			t.Errorf("the message at %d s changed", start/second)
		}
	}
}

// On any network: nothing is played twice or out of order, little is lost that
// had arrived, and once the network is clean the delay is short again.
func TestRandomNetworks(t *testing.T) {
	const rough, end = 6 * second, 19 * second
	for seed := range uint64(60) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			spread, loss := 1+random.IntN(150*ms), random.Float64()/10
			var packets []packet
			arrived := 0
			for at := 0; at < rough; at += second {
				length := []int{5 * ms, 10 * ms, 20 * ms, 25 * ms, 40 * ms}[random.IntN(5)]
				for _, p := range send(at, at+second, length) {
					for copies := 0; random.Float64() >= loss && copies < 1+random.IntN(20)/19; copies++ {
						p.arrives += random.IntN(spread)
						packets = append(packets, p)
						arrived++
					}
				}
			}
			p := play(new(jitter.Buffer), talk, append(packets, send(rough, end, 10*ms)...))
			if late := p.fates[jitter.Late]; late > arrived/10 {
				t.Errorf("%d of %d packets were thrown away", late, arrived)
			}
			if holes, delay := p.holes(rough+second, end), p.delayAt(end-second/2); holes > 0 || delay != 20*ms {
				t.Errorf("on a clean network: %d frames concealed, delay %d ms", holes, delay/ms)
			}
			newest := 0
			for i, whole := range p.whole {
				if at := i * dsp.FrameSize; whole && p.samples[at] != 0 {
					spoken := at - p.delayAt(at)
					if spoken < newest {
						t.Fatalf("at %d ms, went back to the sound of %d ms", at/ms, spoken/ms)
					}
					newest = spoken + dsp.FrameSize
				}
			}
		})
	}
}

func FuzzBuffer(f *testing.F) {
	f.Add([]byte{0, 0, 80, 1, 255, 128, 3, 9})
	f.Fuzz(func(t *testing.T, script []byte) {
		b := new(jitter.Buffer)
		var out dsp.Frame
		var timestamp uint32
		for step := range slices.Chunk(script[:len(script)&^3], 4) {
			timestamp += uint32(int8(step[0])) << (step[1] % 32)
			put(b, ramp, packet{length: 1 + 8*int(step[2]), timestamp: timestamp})
			b.Freeze(step[3] >= 128)
			for range step[3] % 128 {
				b.Get(&out)
			}
		}
		// No history may keep a clean stream from being heard.
		b.Freeze(false)
		for i := range 300 {
			put(b, ramp, packet{length: dsp.FrameSize, timestamp: timestamp + uint32(i*dsp.FrameSize)})
			if whole := b.Get(&out); i > 200 && (!whole || b.Delay() > jitter.MaxDelay) {
				t.Fatalf("frame %d: whole %v, delay %d ms", i, whole, b.Delay()/ms)
			}
		}
	})
}
