package dsp

// The keypad of ITU-T Q.23: four row tones, four column tones and the keys
// where they cross.
var keypadHz = [8]float64{697, 770, 852, 941, 1209, 1336, 1477, 1633}

const keypadKeys = "123A456B789C*0#D"

// Each limit lies between what ETSI ES 201 235-3 says must be accepted and
// what it, or ITU-T Q.24, says must be refused.
const (
	keyTolerance = 40            // one part in this: accept 1.5 % + 2 Hz, refuse 3.5 %
	keyTwist     = 9 * decibel   // accept 6 either way, and Q.24's 8
	keyFloor     = -38           // dBm0 each; accept -28
	keyFrames    = 3             // accept 40 ms, refuse 20 ms
	keyGap       = 3 * FrameSize // 40 ms ends a key, 20 ms must not
)

// What percentage of the sound, dial tone apart, must be the two tones.
const (
	framePurity = 55 // in one frame, measured at the nominal frequencies
	keyPurity   = 88 // over keyFrames, measured at the true ones; allows noise 10 dB down
)

// DTMFDelay is how many frames a relay must hold back so that a key's first
// sample is still in hand when [KeyReport.Pressed] announces it.
const DTMFDelay = keyFrames

// A KeyReport is what a [DTMFReceiver] knows at the end of a frame.
type KeyReport struct {
	// Key is one of "0123456789*#ABCD", from the frame in which it is
	// Pressed to that in which it is Released, and otherwise 0.
	Key               byte
	Pressed, Released bool // never both
	// Level is that of the two tones together, in dBm0.
	Level float64
	// Age counts samples from the tone's true start to the end of this
	// frame, and Duration from its start to where it was last heard. Once
	// Released, Duration is final and the tone ended Age-Duration samples ago.
	Age, Duration int
}

// A DTMFReceiver finds keys in sound that may also hold dial tone and noise.
// The zero value is ready to use.
//
// Each frame is correlated with the eight tones. When three in a row favour
// one key, the turn of phase between them gives both true frequencies, and
// the key stands only if steady sines at those explain nearly all of the
// 30 ms. Speech seldom holds so still. A frame that a tone only partly fills
// correlates in proportion, which places each edge to about a millisecond.
type DTMFReceiver struct {
	notch  dialToneNotch
	sound  [keyFrames]Frame        // after the notch
	frames [keyFrames + 1]keyFrame // newest last
	held   heldKey
}

// A keyFrame is one frame's likeness to the keypad's tones.
type keyFrame struct {
	tones  [len(keypadHz)]phasor
	energy int64
	best   tonePair
	pure   bool
}

// A tonePair indexes a row and a column in keypadHz.
type tonePair [2]uint8

func (p tonePair) key() byte { return keypadKeys[4*p[0]+p[1]-4] }

// A heldKey follows a confirmed key until it is released.
type heldKey struct {
	report KeyReport
	pair   tonePair
	full   [2]logarithm // each tone's power in a frame that it fills
	heard  bool         // whether it filled most of the last frame
}

var (
	keypadProbes   = newProbes(keypadHz[:]...)
	keyFloorEnergy = energyAt(keyFloor)

	keypadAdvance = func() (steps [len(keypadHz)]angle) {
		for i, hz := range keypadHz {
			steps[i] = advance(hz)
		}
		return steps
	}()
)

// Process listens to the next frame.
func (r *DTMFReceiver) Process(f *Frame) KeyReport {
	copy(r.sound[:], r.sound[1:])
	copy(r.frames[:], r.frames[1:])
	x, now := &r.sound[keyFrames-1], &r.frames[keyFrames]
	r.notch.filter(x, f)
	now.measure(x)

	if r.held.report.Released {
		r.held = heldKey{}
	}
	if r.held.report.Key != 0 {
		r.held.follow(now)
	} else if r.steady() {
		r.confirm(now.best)
	}
	return r.held.report
}

func (k *keyFrame) measure(x *Frame) {
	*k = keyFrame{energy: x.energy()}
	if k.energy*notchLoss < keyFloorEnergy {
		return
	}
	// Speech mostly has next to nothing at the columns, and then neither need the rows.
	second, column := k.strongest(4, x)
	if 128*column < k.energy {
		return
	}
	first, row := k.strongest(0, x)
	const widestTwist = 25 // 14 dB: in so short a time each tone leaks into the other
	k.best = tonePair{first, second}
	k.pure = 100*(row+column) > framePurity*k.energy && widestTwist*min(row, column) > max(row, column)
}

// strongest measures the group of four tones that begins at first.
func (k *keyFrame) strongest(first uint8, x *Frame) (best uint8, power int64) {
	best = first
	for tone := first; tone < first+4; tone++ {
		k.tones[tone] = keypadProbes[tone].measure(x)
		if p := k.tones[tone].power(); p > power {
			best, power = tone, p
		}
	}
	return best, power
}

// steady reports whether the last keyFrames frames all favour one key.
func (r *DTMFReceiver) steady() bool {
	for i := 1; i <= keyFrames; i++ {
		if k := &r.frames[i]; !k.pure || k.best != r.frames[keyFrames].best {
			return false
		}
	}
	return true
}

// confirm presses the key if its tones are within the limits.
func (r *DTMFReceiver) confirm(pair tonePair) {
	var steps [2]angle
	for i, tone := range pair {
		off := r.mistuning(tone)
		if off.size() > keypadAdvance[tone]/keyTolerance {
			return
		}
		steps[i] = keypadAdvance[tone] + off
	}
	row, column := r.sineEnergies(steps)
	var all int64
	for i := range keyFrames {
		all += r.frames[1+i].energy
	}
	if 100*(row+column) < keyPurity*all {
		return
	}
	rowLevel, columnLevel := logOf(row/keyFrames)-notchGain[pair[0]], logOf(column/keyFrames)-notchGain[pair[1]]
	weaker, stronger := min(rowLevel, columnLevel), max(rowLevel, columnLevel)
	if weaker < logOf(keyFloorEnergy) || stronger-weaker > keyTwist {
		return
	}

	h := &r.held
	h.pair, h.heard = pair, true
	for i, tone := range pair {
		h.full[i] = logOf((r.frames[keyFrames-1].tones[tone].power() + r.frames[keyFrames].tones[tone].power()) / 2)
	}
	fitted := (keyFrames-1)*FrameSize + h.filled(&r.frames[1])
	share, age := logOf(int64(fitted))-logOf(keyFrames*FrameSize), fitted+h.filled(&r.frames[0])
	level := rowLevel.plus(columnLevel) - 2*share - milliwatt
	h.report = KeyReport{Key: pair.key(), Pressed: true, Level: level.inDecibels(), Age: age, Duration: age}
}

// mistuning returns how much further than is nominal a tone turns in a sample.
func (r *DTMFReceiver) mistuning(tone uint8) angle {
	var turn phasor
	for i := 2; i <= keyFrames; i++ {
		turn = turn.plus(r.frames[i].tones[tone].since(r.frames[i-1].tones[tone]))
	}
	return angle(int32(turn.phase()-keypadAdvance[tone]*FrameSize) / FrameSize)
}

// sineEnergies returns the energy in the sound of two steady sines, by
// Goertzel's recurrence.
func (r *DTMFReceiver) sineEnergies(steps [2]angle) (a, b int64) {
	const toTwice = unityBits - 1
	ca, cb := int64(steps[0].cos()), int64(steps[1].cos())
	var a1, a2, b1, b2 int64
	for i := range r.sound {
		for _, s := range &r.sound[i] {
			a1, a2 = int64(s)-a2+ca*a1>>toTwice, a1
			b1, b2 = int64(s)-b2+cb*b1>>toTwice, b1
		}
	}
	const half = keyFrames * FrameSize / 2
	return (a1*a1 + a2*a2 - ca*a1>>toTwice*a2) / half, (b1*b1 + b2*b2 - cb*b1>>toTwice*b2) / half
}

// filled estimates how many of a frame's samples hold the key.
func (h *heldKey) filled(k *keyFrame) int {
	var sizes [2]uint32 // against the full tone's
	for i, tone := range h.pair {
		sizes[i] = (min(logOf(k.tones[tone].power())-h.full[i], 4*octave)/2 + unityBits*octave).value()
	}
	return int(FrameSize * min((sizes[0]+sizes[1])/2, 2*sizes[0], 2*sizes[1], unity) / unity)
}

// follow extends the key by a frame, and releases it after a long enough gap.
func (h *heldKey) follow(now *keyFrame) {
	r := &h.report
	r.Pressed = false
	r.Age += FrameSize
	filled, wasHeard := h.filled(now), h.heard
	// A pure frame of less than the full level means that the key has faded.
	h.heard = now.best == h.pair && (filled > FrameSize*6/10 || now.pure && filled > FrameSize/5)
	switch {
	case h.heard:
		r.Duration = r.Age - FrameSize + filled
	case wasHeard:
		r.Duration += filled
	default:
		r.Released = r.Age-r.Duration >= keyGap
	}
}
