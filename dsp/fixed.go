package dsp

import (
	"math"
	"math/bits"
)

// All work on samples is in integers: many routers have no floating point, and
// every processor then gives the same samples. Floating point only turns
// decibels and hertz into integers beforehand, and into reports afterwards.

// unity is 1 as a gain or a sine, which have unityBits of fraction.
const (
	unityBits = 15
	unity     = 1 << unityBits
)

// clamp makes x a sample without wrapping around.
func clamp(x int32) int16 {
	if int32(int16(x)) != x {
		return int16(x>>31 ^ math.MaxInt16)
	}
	return int16(x)
}

// rounded drops so many bits of fraction, at least one.
func rounded[T int32 | int64](x T, fraction uint) T { return (x + 1<<(fraction-1)) >> fraction }

func magnitude[T int | int32 | int64](x T) T { return max(x, -x) }

// A logarithm stands for a positive number, to within 0.4 %. It suits powers,
// whose products and quotients would overflow any integer.
type logarithm int32

const (
	octaveBits           = 8
	octave     logarithm = 1 << octaveBits // twice as much
	decibel              = 85              // of power: a third of an octave
)

var logs, antilogs = func() (logs [octave]uint8, antilogs [octave]uint32) {
	for i := range logs {
		part := float64(i) / float64(octave)
		logs[i] = uint8(math.Round(math.Log2(1+part) * float64(octave)))
		antilogs[i] = uint32(math.Round(math.Exp2(part+15)) * (1 << 16))
	}
	return logs, antilogs
}()

// log32 takes 0 for a half.
func log32(x uint32) logarithm {
	zeros := bits.LeadingZeros32(x)
	return logarithm(31-zeros)<<octaveBits + logarithm(logs[uint8(x<<(zeros&31)>>(31-octaveBits))])
}

// logOf takes 0 for a half. x must not be negative.
func logOf(x int64) logarithm {
	excess := bits.Len32(uint32(x >> 32))
	return log32(uint32(x>>excess)) + logarithm(excess)<<octaveBits
}

// logFor is for constants.
func logFor(x float64) logarithm { return logarithm(math.Round(math.Log2(x) * float64(octave))) }

// value rounds down. l must be under 32 octaves.
func (l logarithm) value() uint32 { return antilogs[uint8(l)] >> uint32(31-l>>octaveBits) }

// excesses is how far a sum lies above the greater of its two terms, by the
// gap between them in sixteenths of an octave.
var excesses = func() (table [octave]uint8) {
	for i := range table {
		sum := 1<<20 + (20*octave - logarithm(16*i+8)).value()
		table[i] = uint8(log32(sum+1<<11) - 20*octave)
	}
	return table
}()

// plus returns the logarithm of the sum.
func (l logarithm) plus(m logarithm) logarithm {
	more, less := max(l, m), min(l, m)
	return more + logarithm(excesses[uint8(min((more-less)>>4, octave-1))])
}

// fraction returns part/whole as a gain, up to 65,535 times unity. Neither may
// be negative. It spares the division, which a 32-bit processor does bit by bit.
func fraction(part, whole int64) int32 {
	if part == 0 {
		return 0
	}
	return int32(min(logOf(part)-logOf(whole)+unityBits*octave, 31*octave-1).value())
}

// rootOf returns the square root of x, which must not be negative.
func rootOf(x int64) int32 { return int32(min(logOf(x)/2, 31*octave-1).value()) }
