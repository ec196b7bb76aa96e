package dsp

// The figures of ITU-T G.711 appendix I, in samples unless marked.
const (
	shortestPitch = 40
	longestPitch  = 120
	pitchWindow   = 160
	mostPeriods   = 3  // pitch periods in the repeated stretch
	silentAfter   = 6  // lost frames; all but the first fade by 20 %
	rejoinPerLoss = 32 // further cross-fade for each lost frame after the first
	concealSpan   = mostPeriods*longestPitch + longestPitch/4
)

// A Concealer fills lost frames by repeating the last pitch periods, in the
// manner of G.711 appendix I. The zero value is ready to use.
//
// The appendix delays all sound by 3.75 ms so that it can reshape the end of
// the last good frame. This adds no delay: the step at the start of a loss is
// smoothed away inside the lost frame instead. Good frames pass bit for bit,
// but for the start of the first one after a loss.
type Concealer struct {
	history [concealSpan]int16
	lost    int // frames in a row, up to silentAfter

	past [concealSpan]int16 // the history when the loss began
	loop pitchLoop
}

// A pitchLoop is a place in the endless repetition of the last pitch periods.
type pitchLoop struct{ pitch, length, at int }

// Process takes the next frame, or overwrites it with a likely one if it was
// lost. To switch concealment off, never call a frame lost.
func (c *Concealer) Process(f *Frame, lost bool) {
	switch {
	case lost && c.lost == silentAfter:
		*f = Frame{}
	case lost:
		c.invent(f)
		c.lost++
	case c.lost > 0:
		c.rejoin(f)
		c.lost = 0
	}
	copy(c.history[:], c.history[FrameSize:])
	copy(c.history[concealSpan-FrameSize:], f[:])
}

func (c *Concealer) invent(f *Frame) {
	var step int32
	if c.lost == 0 {
		c.past = c.history
		pitch := findPitch(c.past[:])
		c.loop = pitchLoop{pitch: pitch, length: pitch}
		step = int32(c.past[concealSpan-1]) - int32(c.past[concealSpan-1-pitch])
	}
	before := c.loop
	if c.lost > 0 && c.lost < mostPeriods { // one period for long would buzz
		c.loop.length += c.loop.pitch
	}
	overlap := c.loop.pitch / 4
	for i := range f {
		s := c.loop.next(&c.past)
		if i < overlap {
			s = crossFade(before.next(&c.past)+step, s, i, overlap)
		}
		f[i] = clamp(c.fade(s, i))
	}
}

// rejoin fades from the invented sound to the real one.
func (c *Concealer) rejoin(f *Frame) {
	overlap := min(c.loop.pitch/4+(c.lost-1)*rejoinPerLoss, FrameSize)
	for i := range overlap {
		f[i] = clamp(crossFade(c.fade(c.loop.next(&c.past), 0), int32(f[i]), i, overlap))
	}
}

// fade scales s as sample i of the next lost frame.
func (c *Concealer) fade(s int32, i int) int32 {
	const span = (silentAfter - 1) * FrameSize
	return s * int32(min((silentAfter-c.lost)*FrameSize-i, span)) / span
}

// next returns a sample. The end of the loop blends into what came before
// its start, so that it closes without a click.
func (l *pitchLoop) next(past *[concealSpan]int16) int32 {
	i, overlap := concealSpan-l.length+l.at, l.pitch/4
	if l.at++; l.at == l.length {
		l.at = 0
	}
	if into := i - (concealSpan - overlap); into >= 0 {
		return crossFade(int32(past[i]), int32(past[i-l.length]), into, overlap)
	}
	return int32(past[i])
}

// crossFade returns step i of n on the way from one sound to another.
func crossFade(from, to int32, i, n int) int32 {
	return from + (to-from)*int32(i+1)/int32(n+1)
}

// findPitch returns the lag at which the end of x is most like itself.
func findPitch(x []int16) int {
	start := len(x) - pitchWindow
	earlier := x[start-shortestPitch+1:][:pitchWindow]
	energy := inner(earlier, earlier)
	pitch, best := longestPitch, logarithm(0)
	for lag := shortestPitch; lag <= longestPitch; lag++ {
		enters, leaves := int32(x[start-lag]), int32(x[len(x)-lag])
		energy += int64(enters*enters - leaves*leaves)
		if match := inner(x[start:], x[start-lag:]); match > 0 {
			if score := 2*logOf(match) - logOf(energy); score > best {
				pitch, best = lag, score
			}
		}
	}
	return pitch
}
