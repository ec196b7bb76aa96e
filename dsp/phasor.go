package dsp

import (
	"math"
	"math/bits"
)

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
