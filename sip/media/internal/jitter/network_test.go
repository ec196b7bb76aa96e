package jitter_test

import (
	"cmp"
	"math"
	"slices"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
)

// Times are in samples, which both ends count from 0.
const (
	ms     = dsp.Rate / 1000
	second = dsp.Rate
)

// A sound gives the sample at each of the sender's times.
type sound func(t int) int16

// ramp is never silent, and each sample tells when it was sent.
func ramp(t int) int16 { return int16(1000 + t%rampLength) }

const rampLength = 30000

// talk is the ramp with a pause at the end of every two seconds.
func talk(t int) int16 {
	if t%(2*second) >= 1500*ms {
		return 0
	}
	return ramp(t)
}

// noise has neither pauses nor periods, like a modem's signal.
func noise(t int) int16 { return int16(uint32(t*t)*2654435761>>20) - 2048 }

func tone(hz ...float64) sound {
	var cycle [second]int16
	for t := range cycle {
		for _, f := range hz {
			cycle[t] += int16(6000 * math.Sin(2*math.Pi*f*float64(t)/second))
		}
	}
	return func(t int) int16 { return cycle[t%second] }
}

type packet struct {
	start, length int
	timestamp     uint32
	arrives       int
}

// send cuts a span into packets that arrive as soon as they are complete. The
// timestamps wrap around after a second.
func send(from, to, length int) (packets []packet) {
	for t := from; t < to; t += length {
		packets = append(packets, packet{t, length, uint32(t - second), t + length})
	}
	return packets
}

// A playback is all that came out of a buffer.
type playback struct {
	samples []int16
	whole   []bool // by frame
	fates   [3]int
}

// play runs a buffer until the last packet has had time to come out.
func play(b *jitter.Buffer, s sound, packets []packet) *playback {
	slices.SortStableFunc(packets, func(a, b packet) int { return cmp.Compare(a.arrives, b.arrives) })
	end := packets[len(packets)-1].arrives + second
	p := &playback{samples: make([]int16, 0, end+dsp.FrameSize)}
	var f dsp.Frame
	for now := 0; now < end; now += dsp.FrameSize {
		for ; len(packets) > 0 && packets[0].arrives <= now; packets = packets[1:] {
			p.fates[put(b, s, packets[0])]++
		}
		p.whole = append(p.whole, b.Get(&f))
		p.samples = append(p.samples, f[:]...)
	}
	return p
}

func put(b *jitter.Buffer, s sound, p packet) jitter.Fate {
	var samples [jitter.MaxPacket]int16
	for i := range p.length {
		samples[i] = s(p.start + i)
	}
	return b.Put(p.timestamp, samples[:p.length])
}

// delayAt returns how long ago the ramp playing at time t was spoken.
func (p *playback) delayAt(t int) int { return (t - int(p.samples[t]-1000)) % rampLength }

// holes counts the frames of a span that had to be concealed.
func (p *playback) holes(from, to int) (n int) {
	for _, whole := range p.whole[from/dsp.FrameSize : to/dsp.FrameSize] {
		if !whole {
			n++
		}
	}
	return n
}

// contains reports whether a span of the sound was played exactly and unbroken.
func (p *playback) contains(s sound, from, to int) bool {
	want := make([]int16, to-from)
	for i := range want {
		want[i] = s(from + i)
	}
	for t := from; t+len(want) <= len(p.samples); t++ {
		if slices.Equal(p.samples[t:t+len(want)], want) {
			return true
		}
	}
	return false
}
