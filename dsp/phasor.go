package dsp

import (
	"math"
	"math/bits"
)

// Parts of a turn.
const (
	halfTurn    angle = 1 << 31
	quarterTurn angle = 1 << 30
	degree      angle = (1 << 32) / 360

	// frameHertz is the further turn that one hertz more makes in a frame.
	frameHertz angle = (1 << 32) * FrameSize / Rate
)

// size is how far a is from 0, either way round: at most halfTurn.
func (a angle) size() angle { return min(a, -a) }

// sines holds one turn, and its first point again, with 4 more bits of
// fraction than unity.
var sines = func() (table [256 + 1]int32) {
	for i := range 64 + 1 {
		s := int32(math.Round(math.Sin(2*math.Pi*float64(i)/256) * (unity << 4)))
		table[i], table[128-i], table[128+i], table[256-i] = s, s, -s, -s
	}
	return table
}()

// sin is at most unity. It interpolates, which leaves distortion 80 dB down.
func (a angle) sin() int32 {
	below, above := sines[a>>24], sines[a>>24+1]
	return (below + (above-below)*int32(uint16(a>>8))>>16 + 8) >> 4
}

func (a angle) cos() int32 { return (a + quarterTurn).sin() }

// A phasor is a tone's size and phase.
type phasor struct{ re, im int64 }

func (p phasor) plus(q phasor) phasor { return phasor{p.re + q.re, p.im + q.im} }
func (p phasor) power() int64         { return p.re*p.re + p.im*p.im }

// since returns p times the conjugate of q: its phase is the turn from q to p.
func (p phasor) since(q phasor) phasor {
	return phasor{p.re*q.re + p.im*q.im, p.im*q.re - p.re*q.im}
}

// arctangents are those of 1, 1/2, 1/4 and so on.
var arctangents = func() (table [16]angle) {
	for i := range table {
		table[i] = angle(math.Round(math.Atan(1/float64(int(1)<<i)) / math.Pi * float64(halfTurn)))
	}
	return table
}()

// phase turns p on to the real axis in ever smaller steps (Volder's CORDIC).
func (p phasor) phase() (a angle) {
	if p.re < 0 {
		p, a = phasor{-p.re, -p.im}, halfTurn
	}
	spare := bits.LeadingZeros64(uint64(p.re|magnitude(p.im))) - 1
	re, im := int32(p.re<<spare>>34), int32(p.im<<spare>>34)
	for i, step := range &arctangents {
		if im > 0 {
			re, im, a = re+im>>i, im-re>>i, a+step
		} else {
			re, im, a = re-im>>i, im+re>>i, a-step
		}
	}
	return a
}

// A probe measures one frequency in a frame. Phase is 0 in the frame's middle.
type probe struct{ cos, sin Frame }

// probeGain is the square root of 2/FrameSize, with probeBits of fraction.
const probeGain, probeBits = 20724, 17

func newProbes(hz ...float64) []probe {
	probes := make([]probe, len(hz))
	for k, f := range hz {
		halfStep := advance(f / 2)
		for i := range FrameSize {
			at := halfStep * angle(2*i+1-FrameSize)
			probes[k].cos[i] = int16(rounded(probeGain*at.cos(), unityBits))
			probes[k].sin[i] = int16(rounded(-probeGain*at.sin(), unityBits))
		}
	}
	return probes
}

// measure returns a phasor whose power is the energy that the tone has in f.
func (p *probe) measure(f *Frame) phasor {
	return phasor{f.inner(&p.cos) >> probeBits, f.inner(&p.sin) >> probeBits}
}
