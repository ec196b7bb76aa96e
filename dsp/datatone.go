package dsp

// A toneRule describes an announcing tone. One with a longest time counts
// only when it stops, which tells it from a test tone of the same pitch.
type toneRule struct {
	tuning
	shortest, longest int // frames
	reverses          bool
	sign              dataSign
}

// A tuning is a tone's pitch, in the forms that finding it takes.
type tuning struct {
	probe           *probe
	cosine          int32
	turn, tolerance angle // in a frame
}

func tuned(hz float64, tolerance angle) tuning {
	return tuning{&newProbes(hz)[0], cosineOf(hz), advance(hz) * FrameSize, tolerance * frameHertz}
}

var answers = dataSign{machine: Modem, vague: true}

var toneRules = [...]toneRule{
	{tuning: tuned(2100, 30), shortest: 30, reverses: true, sign: answers},             // ANS and CED (V.25), ANSam (V.8)
	{tuning: tuned(2225, 30), shortest: 30, sign: answers},                             // Bell 103 and SIA; V.22 unscrambled ones
	{tuning: tuned(1100, 42), shortest: 39, longest: 62, sign: dataSign{machine: Fax}}, // CNG: 38 Hz, 0.5 s within 15 % (T.30)
	{tuning: tuned(1300, 22), shortest: 46, longest: 74, sign: answers},                // calling tone: 15 Hz, 0.5 to 0.7 s (V.25)

	// The carriers on which V.21 rests. They outlast any information tone, and
	// 6 Hz, the most that a sender may be out, keeps clear of the nearest notes.
	{tuning: tuned(980, 7), shortest: 45, sign: dataSign{machine: TextphoneV21}},
	{tuning: tuned(1650, 7), shortest: 45, sign: dataSign{machine: TextphoneV21}},

	// Those of V.23 count only together: one is also a test tone, and one a note.
	v23Forward: {tuning: tuned(1300, 16), shortest: 20},
	v23Back:    {tuning: tuned(390, 6), shortest: 20},
}

const v23Forward, v23Back = 6, 7 // in toneRules

const (
	reversalEvery, reversalSlack = 45, 4        // frames: 450 ms within 25 (V.25)
	reversalAngle                = 132 * degree // accept 155, refuse 110 (G.168 clause 7)

	tonePurity  = -7 * decibel / 2 // of a frame; a tone 38 Hz off correlates at -2.2 dB
	toneDropout = 3                // frames that a reversal or a lost packet may spoil
	toneSettled = 10               // frames after which its phase can be foretold
	toneAged    = 1 << 30          // frames; it is then counted afresh
)

// A toneTracker follows the phase of one tone from frame to frame.
type toneTracker struct {
	age      int       // frames from the tone's first to its latest
	missed   int       // frames since its latest
	phase    angle     // its latest
	excess   angle     // average of the turn that it makes in a frame, less the nominal
	turns    int32     // in that average, up to toneSettled
	strays   int       // frames whose phase was not as foretold, less those that were
	reversed int       // its age at the last reversal
	share    logarithm // its part in the last frame's energy
}

func (t *toneTracker) listen(rule *toneRule, f *Frame, sound *timbre) dataSign {
	const near = unity / 4 // allows for noise, and the other direction's echo
	if sound.audible() && magnitude(sound.cosine-rule.cosine) < near {
		if p := rule.probe.measure(f); t.fills(logOf(p.power()) - sound.level) {
			return t.present(rule, p.phase())
		}
	}
	return t.absent(rule)
}

// fills reports whether the tone runs through a frame in which it has this
// share. A sudden dip is a reversal or an end, and its phase would mislead.
func (t *toneTracker) fills(share logarithm) bool {
	dipped := t.age > toneSettled && t.missed == 0 && share < t.share-decibel
	t.share = share
	return share > tonePurity && !dipped
}

func (t *toneTracker) present(rule *toneRule, phase angle) dataSign {
	const wander = 30 * degree // a voice or an instrument drifts further
	frames := t.missed + 1
	surprise := phase - t.phase - (rule.turn+t.excess)*angle(frames)
	t.age, t.missed, t.phase = t.age+frames, 0, phase
	switch {
	case t.age == 1:
	case t.age <= toneSettled, surprise.size() < wander:
		t.strays = max(0, t.strays-1)
		if frames == 1 {
			t.turns = min(t.turns+1, toneSettled)
			t.excess += angle(int32(surprise) / t.turns)
		}
	default:
		t.strays += 2
	}
	if t.strays > 2*toneDropout || t.age > toneAged {
		*t = toneTracker{}
	}
	if rule.longest != 0 || !t.fits(rule) {
		return dataSign{}
	}
	sign := rule.sign
	if rule.reverses && surprise.size() > reversalAngle && t.reverse() {
		sign.mode = DataWithReversals
	}
	return sign
}

// reverse notes a reversal and reports whether it came on time after another.
// A single one may be a slip in the network.
func (t *toneTracker) reverse() bool {
	second := t.reversed != 0 && magnitude(t.age-t.reversed-reversalEvery) <= reversalSlack
	t.reversed = t.age
	return second
}

func (t *toneTracker) absent(rule *toneRule) (sign dataSign) {
	if t.age == 0 {
		return sign
	}
	if t.missed++; t.missed <= toneDropout && t.age > toneSettled {
		return sign
	}
	if t.age <= rule.longest && t.fits(rule) {
		sign = rule.sign
	}
	*t = toneTracker{}
	return sign
}

// fits reports whether the tone is in tune and has lasted long enough.
func (t *toneTracker) fits(rule *toneRule) bool {
	return t.age >= rule.shortest && t.excess.size() <= rule.tolerance
}
