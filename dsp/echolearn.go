package dsp

// These were tuned on speech and the paths of G.168 annex D.
var (
	firstDoubt = logFor(0.1)   // an unknown path may return this much power
	doubtCreep = logFor(0.012) // how much of a large error is put down to a change of path
	stepBoost  = logFor(2)     // makes up for the part of a step that falls outside the tail
	idleError  = logFor(50 * FrameSize)

	seen = logFor(float64(FrameSize) / fftSize) // the error covers only this much of the window
)

const (
	// Emphasis flattens speech, so that strong bins leak less into weak ones.
	emphasis, emphasisBits = 27, 5

	fineBits = 28 // of fraction in the learner's own taps, as most steps are tiny
	stepBits = 30 // and in a step's spectrum
)

// An echoLearner estimates the echo path with a Kalman filter for each
// frequency (after Enzner and Vary, Signal Processing 86, 2006).
//
// It keeps a doubt for each bin: the power by which the path may be wrong
// there. An error that doubt can explain moves the path a long way, and a
// larger one, which must be the near end talking, hardly at all. A tone
// settles only its own bins, and leaves the rest as ready to learn as before.
type echoLearner struct {
	path  echoPath
	fine  [echoTaps]int32
	doubt binLevels
	noise binLevels // recent power of the error

	far, step spectrum // room to work in
}

type binLevels [fftHalf + 1]logarithm

// restart begins from a path, in full doubt of it.
func (l *echoLearner) restart(from *echoPath) {
	l.path, l.noise = *from, binLevels{}
	for i, tap := range from {
		l.fine[i] = int32(tap) << (fineBits - tapBits)
	}
	l.doubtAll()
}

func (l *echoLearner) doubtAll() {
	for k := range l.doubt {
		l.doubt[k] = firstDoubt
	}
}

// learn corrects the path, given what it left of the last frame. Unease is 0
// when it has been leaving much, and ever further below as it leaves less.
// Where the error is more than mostReturned of what was played, it learns nothing.
func (l *echoLearner) learn(rest *residue, h *hearing, unease, mostReturned logarithm) {
	var samples [fftSize]int32
	var spare Frame
	emphasise(samples[fftSize-FrameSize+1:], h.hum.without(&rest.Frame, &spare)[:])
	l.step.analyse(samples[:], -emphasisBits)
	emphasise(samples[:], h.far[:])
	l.far.analyse(samples[:], -emphasisBits)

	l.weigh(&l.step, &l.far, unease, mostReturned)
	scale := l.step.synthesise(&samples)
	l.correct((*[echoTaps]int32)(samples[:]), scale+fineBits)
}

func emphasise(out []int32, in []int16) {
	before := int32(in[0])
	for i, s := range in[1:][:len(out)] {
		out[i], before = int32(s)<<emphasisBits-emphasis*before, int32(s)
	}
}

// correct adds an impulse response, times 2^scale, to the fine taps.
func (l *echoLearner) correct(by *[echoTaps]int32, scale int) {
	if scale < -31 {
		return
	}
	up, down := uint(max(scale, 0))&31, uint(max(-scale, 0))&31
	var width, all int32
	for i := range l.fine {
		l.fine[i] += by[echoTaps-1-i] << up >> down
		tap := rounded(l.fine[i], fineBits-tapBits)
		size := magnitude(tap)
		l.path[i], width, all = int16(tap), width+size, all|size
	}
	if width > widestPath || all >= 2<<tapBits {
		l.restart(&noEcho)
	}
}

// weigh turns the error's spectrum into that of the correction to the path.
func (l *echoLearner) weigh(e, x *spectrum, unease, mostReturned logarithm) {
	var played binLevels
	top, toPlayed, toError := idleError, x.level()+seen, e.level()
	for k := range played {
		played[k] = log32(x.bins[k].power()) + toPlayed
		l.noise[k] = l.noise[k].plus(log32(e.bins[k].power())+toError) - octave
		top = max(top, l.noise[k], l.doubt[k]+played[k])
	}

	// Sums are of plain numbers, in a unit that leaves them room. explained is
	// the error that doubt accounts for, with a margin for the blur below.
	unit := top - 22*octave
	var explained [len(played) + 4]uint32
	var noise [len(played)]uint32
	var allExplained, allNoise uint32
	for k := range played {
		explained[k+2], noise[k] = (l.doubt[k] + played[k] - unit).value(), (l.noise[k] - unit).value()
		allExplained, allNoise = allExplained+explained[k+2], allNoise+noise[k]
	}
	// Each bin allows for error leaking in from all the others, and for idle noise.
	floor := (allNoise/2+allExplained/16*5)/fftHalf + (idleError - unit).value()

	toStep := stepBoost + seen - unit + logarithm(e.scale+x.scale+stepBits)*octave
	creep := doubtCreep + unease
	pair := played[0] + octave
	for k := range played {
		below := pair
		pair = played[k].plus(played[min(k+1, fftHalf)])
		// So short a stretch of error blurs each bin into its neighbours.
		around := (*[5]uint32)(explained[k:])
		sum := (around[0]+around[4]+4*(around[1]+around[3])+6*around[2])/16 + noise[k] + floor
		total, doubt := log32(sum), l.doubt[k]
		if l.noise[k] > below.plus(pair)-2*octave+mostReturned {
			// More has come than a hybrid could return, so it is the line's own.
			e.bins[k] = bin{}
		} else {
			e.bins[k] = e.bins[k].times(x.bins[k].conj().scaled(toStep + doubt - total))
			doubt += log32(sum-around[2]/4) - total // less than theory says, as frames overlap
		}

		// suspect is how wrong the path would be if all the error were echo,
		// falling away again where too little was played to explain it.
		suspect := l.noise[k] + played[k] - 2*played[k].plus(max(l.noise[k], idleError))
		l.doubt[k] = min(firstDoubt, doubt.plus(creep+suspect))
	}
	e.scale = -stepBits
}

// scaled multiplies a bin of a spectrum by up to 2^15.
func (a bin) scaled(by logarithm) bin {
	const most = 15*octave - 1
	by = max(most-31*octave, min(by, most))
	factor, down := int32(antilogs[uint8(by)]>>17), uint(14-by>>octaveBits)&31
	return bin{a.re * factor >> down, a.im * factor >> down}
}
