package dsp

import "math/bits"

const (
	fftBits = 8
	fftSize = 1 << fftBits
	fftHalf = fftSize / 2
)

// The transforms need no product wider than 32 bits. Each scales its input to
// a fixed size first, and is then right to some 55 dB below the whole.
const (
	twiddleBits = 12
	sampleBits  = 10 // going into analyse
	binBits     = 11 // going into synthesise
	binExcess   = 3  // dropped from a spectrum, so that a bin's power fits
)

// A bin is a complex number.
type bin struct{ re, im int32 }

func (a bin) plus(b bin) bin  { return bin{a.re + b.re, a.im + b.im} }
func (a bin) minus(b bin) bin { return bin{a.re - b.re, a.im - b.im} }
func (a bin) times(b bin) bin { return bin{a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re} }
func (a bin) conj() bin       { return bin{a.re, -a.im} }
func (a bin) power() uint32   { return uint32(a.re*a.re + a.im*a.im) }

func (a bin) turned(w bin) bin {
	return bin{(a.re*w.re - a.im*w.im) >> twiddleBits, (a.re*w.im + a.im*w.re) >> twiddleBits}
}

// A spectrum is the Fourier transform of fftSize real samples, from 0 to 4 kHz.
type spectrum struct {
	bins  [fftHalf + 1]bin
	scale int // the true values are these times 2^scale
}

// level is what to add to the logarithm of a bin's power.
func (s *spectrum) level() logarithm { return logarithm(2*s.scale) * octave }

// twiddles go once clockwise round the unit circle.
var twiddles = func() (w [fftSize]bin) {
	for k := range w {
		a := -angle(k) << (32 - fftBits)
		w[k] = bin{rounded(a.cos(), unityBits-twiddleBits), rounded(a.sin(), unityBits-twiddleBits)}
	}
	return w
}()

var bitReversed = func() (order [fftHalf]uint8) {
	for i := range order {
		order[i] = bits.Reverse8(uint8(i)) >> 1
	}
	return order
}()

// headroom returns how far values can be shifted left and stay under 2^30,
// given all their magnitudes ORed together.
func headroom(all int32) uint { return uint(max(0, bits.LeadingZeros32(uint32(all))-2)) }

// analyse transforms x times 2^scale, padded with silence. It takes even and odd
// samples as the two parts of a complex signal of half the length.
func (s *spectrum) analyse(x []int32, scale int) {
	var all int32
	for _, v := range x {
		all |= v ^ v>>31
	}
	up := headroom(all) & 31
	z := (*[fftHalf]bin)(s.bins[:])
	if len(x) < fftSize {
		clear(z[:])
	}
	for i, to := range bitReversed[:len(x)/2] {
		z[to%fftHalf] = bin{rounded(x[2*i]<<up, 30-sampleBits), rounded(x[2*i+1]<<up, 30-sampleBits)}
	}
	butterflies(z)
	s.bins[fftHalf] = s.bins[0]
	for k := 0; k <= fftHalf/2; k++ {
		low, high := untangle(s.bins[k], s.bins[fftHalf-k], k)
		s.bins[k] = bin{rounded(low.re, 1+binExcess), rounded(low.im, 1+binExcess)}
		s.bins[fftHalf-k] = bin{rounded(high.re, 1+binExcess), rounded(high.im, 1+binExcess)}
	}
	s.scale = scale + 30 - sampleBits - int(up) + binExcess
}

// synthesise is the inverse of analyse: the samples are x times 2^scale.
func (s *spectrum) synthesise(x *[fftSize]int32) (scale int) {
	var all int32
	for _, b := range &s.bins {
		all |= b.re ^ b.re>>31 | (b.im ^ b.im>>31)
	}
	up := headroom(all) & 31
	var z [fftHalf]bin
	for k := fftHalf / 2; k >= 0; k-- {
		a, b := s.bins[k], s.bins[fftHalf-k]
		a = bin{rounded(a.re<<up, 30-binBits), -rounded(a.im<<up, 30-binBits)}
		b = bin{rounded(b.re<<up, 30-binBits), -rounded(b.im<<up, 30-binBits)}
		low, high := untangle(a, b, k)
		z[bitReversed[(fftHalf-k)%fftHalf]%fftHalf] = high
		z[bitReversed[k]%fftHalf] = low
	}
	butterflies(&z)
	for i, c := range &z {
		x[2*i], x[2*i+1] = c.re, -c.im
	}
	return s.scale + 30 - binBits - int(up) - fftBits
}

// untangle turns bins k and fftHalf-k of the complex signal's transform into
// twice those of the real one. With conjugates on both sides it turns them back.
func untangle(a, b bin, k int) (low, high bin) {
	even, odd := bin{a.re + b.re, a.im - b.im}, bin{a.re - b.re, a.im + b.im}.turned(twiddles[uint8(k+fftSize/4)])
	return bin{even.re + odd.re, even.im + odd.im}, bin{even.re - odd.re, odd.im - even.im}
}

// butterflies transforms z, which is in bit-reversed order, with one pass of
// radix 2 and three of radix 4.
func butterflies(z *[fftHalf]bin) {
	for i := 0; i < fftHalf-1; i += 2 {
		z[i], z[i+1] = z[i].plus(z[i+1]), z[i].minus(z[i+1])
	}
	const within = fftHalf - 1 // masking spares the bounds checks
	for span, step := 2, fftSize/8; span < fftHalf; span, step = span*4, step/4 {
		for k := range span {
			w1, w2, w3 := twiddles[uint8(k*step)], twiddles[uint8(2*k*step)], twiddles[uint8(3*k*step)]
			for i := k; i < fftHalf; i += 4 * span {
				p0, p1, p2, p3 := &z[i&within], &z[(i+span)&within], &z[(i+2*span)&within], &z[(i+3*span)&within]
				a, b, c, d := *p0, p1.turned(w2), p2.turned(w1), p3.turned(w3)
				sum, difference := c.plus(d), bin{c.im - d.im, d.re - c.re}
				*p0, *p2 = a.plus(b).plus(sum), a.plus(b).minus(sum)
				*p1, *p3 = a.minus(b).plus(difference), a.minus(b).minus(difference)
			}
		}
	}
}
