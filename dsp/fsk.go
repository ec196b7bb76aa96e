package dsp

import "math"

// The forward channel of ITU-T V.23, as caller display uses it
// (ETSI EN 300 659-1).
const (
	v23Baud  = 1200
	v23Mark  = 1300 // Hz, a 1
	v23Space = 2100 // Hz, a 0

	characterBits = 10 // a start bit, eight of data with the lowest first, a stop bit
)

// A bit lasts 6 2/3 samples, so time is kept in thirds of a sample.
const (
	sampleThirds = 3
	bitThirds    = sampleThirds * Rate / v23Baud
)

var v23Advance = [2]angle{advance(v23Space) / sampleThirds, advance(v23Mark) / sampleThirds}

// An FSK is a [Source] that sends bytes by V.23 at 1200 bit/s, with continuous
// phase. Bits change between samples where they should, so there is no jitter.
// Set the fields and play it; a copy made beforehand plays the same again.
type FSK struct {
	Seizure int // bits of 0 and 1 in turn, sent first
	Marks   int // 1 bits before the data
	Data    []byte
	Tail    int     // 1 bits after the data
	Level   float64 // dBm0

	next  int   // index of the bit after this one
	left  int   // thirds of a sample, of this bit
	step  angle // this bit's advance in a third of a sample
	phase angle
	peak  int32
}

// Fill implements [Source].
func (m *FSK) Fill(f *Frame) bool {
	*f = Frame{}
	if m.next == 0 {
		m.peak = int32(min(math.Round(amplitude(m.Level)), math.MaxUint16))
	}
	for i := range f {
		if !m.ready() {
			return i > 0
		}
		f[i] = clamp(rounded(m.peak*m.phase.sin(), unityBits))
		for need := sampleThirds; need > 0 && m.ready(); {
			n := min(need, m.left)
			m.phase += angle(n) * m.step
			m.left -= n
			need -= n
		}
	}
	return true
}

// ready moves to the next bit if this one is over.
func (m *FSK) ready() bool {
	if m.left == 0 && m.next < m.Seizure+m.Marks+characterBits*len(m.Data)+m.Tail {
		m.step, m.left = v23Advance[m.bit(m.next)], bitThirds
		m.next++
	}
	return m.left > 0
}

func (m *FSK) bit(n int) int {
	if n < m.Seizure {
		return n & 1
	}
	n -= m.Seizure + m.Marks
	if n < 0 || n >= characterBits*len(m.Data) {
		return 1
	}
	character := 1<<(characterBits-1) | int(m.Data[n/characterBits])<<1
	return character >> (n % characterBits) & 1
}
