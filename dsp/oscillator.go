package dsp

import "math"

// An angle is a fraction of a turn. It wraps around as a phase does, so an
// oscillator never drifts however long it runs.
type angle uint32

// advance is how far a sine of the given frequency turns in one sample.
func advance(hz float64) angle { return angle(int64(math.Round(hz / Rate * (1 << 32)))) }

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
