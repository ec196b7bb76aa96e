package audio

import (
	"math"
	"math/bits"
	"sync/atomic"
	"time"

	"github.com/nga-t/ngata/dsp"
)

const (
	// A meter hears one frame in so many, which still catches every syllable.
	meterStride = 3

	// It sorts them by energy, in steps of about 0.4 dB.
	stepBits    = 3
	firstOctave = 17 // -52 dBm0; a quieter frame is silence
	octaves     = 20 // up to full scale

	milliwatt = 2.6e8 * dsp.FrameSize // the energy of a frame at 0 dBm0
	margin    = 39                    // 15.9 dB, by which a pause is below speech (ITU-T P.56)
)

// Speech is a meter on each direction of a call.
type Speech struct{ Heard, Said Meter }

// A Meter measures speech. One goroutine adds to it, in integers, and any may
// read it. The zero value has heard nothing.
type Meter struct {
	frames atomic.Uint32
	steps  [octaves << stepBits]atomic.Uint32
}

// Add takes the next frame.
func (m *Meter) Add(f *dsp.Frame) {
	if m.frames.Add(1)%meterStride != 0 {
		return
	}
	var energy uint64
	for _, sample := range f {
		energy += uint64(uint32(int32(sample) * int32(sample)))
	}
	if octave := bits.Len64(energy) - 1; octave >= firstOctave {
		step := int(energy>>(octave-stepBits)) - 1<<stepBits
		m.steps[(octave-firstOctave)<<stepBits+step].Add(1)
	}
}

// A Level is what a [Meter] has found.
type Level struct {
	Listened time.Duration
	Active   time.Duration // how much of that was not a pause
	DBm0     float64       // while it was active
}

// Silent reports whether there was at most a click.
func (l Level) Silent() bool {
	return l.Active < min(l.Listened/2, 100*time.Millisecond) || l.Active == 0
}

// Level leaves out the pauses, much as ITU-T P.56 does.
func (m *Meter) Level() Level {
	l := Level{Listened: time.Duration(m.frames.Load()) * dsp.FrameTime}
	if energy, frames := m.meanAbove(0); frames > 0 {
		energy, frames = m.meanAbove(energy / margin)
		l.Active, l.DBm0 = time.Duration(frames)*meterStride*dsp.FrameTime, 10*math.Log10(energy/milliwatt)
	}
	return l
}

func (m *Meter) meanAbove(floor float64) (mean, frames float64) {
	for i := range m.steps {
		energy := math.Ldexp(1<<stepBits+float64(i%(1<<stepBits))+0.5, firstOctave+i>>stepBits-stepBits)
		if n := float64(m.steps[i].Load()); energy >= floor {
			mean, frames = mean+n*energy, frames+n
		}
	}
	return mean / max(frames, 1), frames
}
