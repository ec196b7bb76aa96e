package dsp

import (
	"math"
	"slices"
	"strings"
	"time"
)

// A Tone is a pattern of bursts and silences, exact to the sample.
type Tone []Burst

// A Burst is a time during which some sines sound together. Each frequency
// keeps its phase through the whole tone, so one that is in successive bursts
// is steady while others come and go.
type Burst struct {
	Hz    []float64 // none for silence
	Level float64   // dBm0 each; anything above full scale is full scale
	Time  time.Duration

	// SweepTo, unless zero, is where Hz[0] has glided to by the end of the
	// burst. Successive sweeps join without a jump in phase.
	SweepTo float64
	// Rise is how many dB louder the burst ends than it began.
	Rise float64
}

// Once returns a Source that plays the pattern and ends.
func (t Tone) Once() Source { return &tonePlayer{bursts: t.plan()} }

// Repeat returns a Source that plays the pattern for ever. It ends only if the
// pattern takes no time.
func (t Tone) Repeat() Source { return &tonePlayer{bursts: t.plan(), repeat: true} }

// A burstPlan is a Burst worked out in samples, so that playing it takes only
// sums and products.
type burstPlan struct {
	samples      int
	steady       []angle // each sine's advance
	sweep, glide angle   // the sweeping sine's first advance, and its change each sample
	peak         int64   // with unityBits of fraction
	growth       int64   // its factor for each sample, with growthBits of fraction
}

const growthBits = 31

func (t Tone) plan() []burstPlan {
	plans := make([]burstPlan, 0, len(t))
	for _, b := range t {
		p := burstPlan{samples: samplesIn(b.Time), peak: int64(math.Round(amplitude(min(b.Level, fullScale)) * unity))}
		if p.samples <= 0 {
			continue
		}
		rise := min(b.Level+b.Rise, fullScale) - min(b.Level, fullScale)
		p.growth = int64(math.Round(math.Pow(10, rise/20/float64(p.samples)) * (1 << growthBits)))
		for i, hz := range b.Hz {
			if i == 0 && b.SweepTo != 0 {
				p.sweep, p.glide = advance(hz), advance((b.SweepTo-hz)/float64(p.samples))
			} else {
				p.steady = append(p.steady, advance(hz))
			}
		}
		plans = append(plans, p)
	}
	return slices.Clip(plans)
}

func samplesIn(d time.Duration) int { return int(min(d/(time.Second/Rate), math.MaxInt32)) }

type tonePlayer struct {
	bursts []burstPlan
	repeat bool
	next   int       // index of the burst after this one
	rest   burstPlan // what is left of this one
	clock  angle     // samples played: times a sine's advance, its phase
	swept  angle     // the phase of the sweeping sine
}

func (p *tonePlayer) Fill(f *Frame) bool {
	*f = Frame{}
	empty := f[:]
	for len(empty) > 0 && p.ready() {
		n := min(len(empty), p.rest.samples)
		p.play(empty[:n])
		empty = empty[n:]
	}
	return len(empty) < FrameSize
}

// ready moves to the next burst if this one is over.
func (p *tonePlayer) ready() bool {
	if p.rest.samples > 0 {
		return true
	}
	if p.repeat && p.next == len(p.bursts) {
		p.next = 0
	}
	if p.next == len(p.bursts) {
		return false
	}
	p.rest = p.bursts[p.next]
	p.next++
	return true
}

func (p *tonePlayer) play(dst []int16) {
	b := &p.rest
	b.samples -= len(dst)
	if len(b.steady) == 0 && b.sweep == 0 {
		p.clock += angle(len(dst))
		return
	}
	for i := range dst {
		var sum int32
		for _, step := range b.steady {
			sum += (p.clock * step).sin()
		}
		if b.sweep != 0 {
			sum += p.swept.sin()
			p.swept += b.sweep
			b.sweep += b.glide
		}
		dst[i] = clamp(int32(rounded(int64(sum)*b.peak, 2*unityBits)))
		if b.growth != 1<<growthBits {
			b.peak = rounded(b.peak*b.growth, growthBits)
		}
		p.clock++
	}
}

// A DTMFGenerator sounds one key at a time. The zero value is silent.
type DTMFGenerator struct {
	row, column angle // advances
	clock       angle
	peak        int32
}

// Press starts one of "0123456789*#ABCD", with the two tones together at the
// given level in dBm0. Any other key is silence.
func (g *DTMFGenerator) Press(key byte, level float64) {
	*g = DTMFGenerator{}
	if i := strings.IndexByte(keypadKeys, key); i >= 0 {
		g.row, g.column = keypadAdvance[i/4], keypadAdvance[4+i%4]
		g.peak = int32(min(math.Round(amplitude(level)/math.Sqrt2), math.MaxInt16/2))
	}
}

// Generate overwrites dst with the next samples of the key last pressed.
func (g *DTMFGenerator) Generate(dst []int16) {
	for i := range dst {
		dst[i] = int16(rounded(g.peak*((g.clock*g.row).sin()+(g.clock*g.column).sin()), unityBits))
		g.clock++
	}
}
