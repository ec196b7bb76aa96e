package dsp

// A DataMode says what a call is carrying.
type DataMode uint8

const (
	// Voice is speech, or anything else that has not announced itself.
	Voice DataMode = iota
	// Data is fax, a slow modem, a textphone or an alarm. It needs a path that
	// alters nothing but the echo, so no non-linear processor or DTMF relay.
	Data
	// DataWithReversals is a modem that cancels its own echo and has asked
	// for ours to be switched off as well (V.25, G.168 clause 7).
	DataWithReversals
)

func (m DataMode) String() string {
	return [...]string{"voice", "data", "data with reversals"}[m]
}

// A Machine is what a [DataDetector] takes to be on a call.
type Machine uint8

// The machines. One whose answer tone is all that is known of it is a modem.
const (
	NoMachine Machine = iota
	Modem
	Fax
	Alarm // with the handshake of Contact ID and Fast Format
	TextphoneV21
	TextphoneV23
	TextphoneBaudot
)

func (m Machine) String() string {
	return [...]string{"", "modem", "fax", "alarm", "V.21 textphone", "V.23 textphone", "Baudot textphone"}[m]
}

// dataSilence is the frames of silence that end a fax's or a modem's data. G.168
// lets go after 250 ms, but a fax is silent for 3 s between calling tones and
// for up to 7 s awaiting a reply (T.30, T2). The other machines wait for people,
// so no silence is too long for them.
const dataSilence = 750

// dataFloor is the weakest signal that a fax or modem must receive (V.21).
var dataFloor = logOf(energyAt(-43))

// A DataDetector listens to both directions of a call for the signals with
// which machines begin, and then for the silence or speech that shows them to
// have finished. The zero value is ready to use.
type DataDetector struct {
	sides   [2]dataSide
	mode    DataMode
	machine Machine
	silence int
	speech  speechTracker
}

// Reset returns to Voice and forgets all that has been heard.
func (d *DataDetector) Reset() { *d = DataDetector{} }

// Machine returns the machine that is on the call: none while the mode is Voice.
func (d *DataDetector) Machine() Machine { return d.machine }

// TakesTurns reports whether the call suits [EchoTakeTurns]: it is an alarm's, or
// what may be an alarm's handshake is passing.
func (d *DataDetector) TakesTurns() bool {
	return d.machine == Alarm || d.machine == NoMachine && (d.sides[0].handshake.begun() || d.sides[1].handshake.begun())
}

// Suspects reports whether the line has begun to send what may prove to be text.
// Speech does so rarely, and for a few frames.
func (d *DataDetector) Suspects() bool {
	const onset = 4 // frames that may not fit as text begins; in speech, other sound comes first
	line := &d.sides[0]
	for i, k := range line.keyings[:v21Channels] {
		if k.shifted && min(line.loudFor, keyingRules[i].frames) <= k.frames+onset {
			return true
		}
	}
	return false
}

// Process listens to the next frame in each direction.
func (d *DataDetector) Process(fromLine, toLine *Frame) DataMode {
	for i, f := range [...]*Frame{fromLine, toLine} {
		if sign := d.sides[i].listen(f); sign.machine != NoMachine {
			d.heed(sign)
		}
		if d.sides[i].restsOn(v23Forward) && d.sides[1-i].restsOn(v23Back) {
			d.heed(dataSign{machine: TextphoneV23})
		}
	}
	if d.mode != Voice && d.ended() {
		d.mode, d.machine = Voice, NoMachine
	}
	return d.mode
}

func (d *DataDetector) heed(sign dataSign) {
	d.mode, d.silence, d.speech = max(d.mode, Data), 0, speechTracker{}
	if sign.mode != Voice {
		d.mode = sign.mode
	}
	// A centre that gets no reply to its handshake goes on to a modem's tones.
	if d.machine == NoMachine || d.machine == Alarm || d.machine != Fax && !sign.vague {
		d.machine = sign.machine
	}
}

// ended judges the direction that has lately been louder, as the other may hold
// only an echo, or what a canceller leaves of one.
func (d *DataDetector) ended() bool {
	level := d.sides[0].level
	if d.sides[1].peak > d.sides[0].peak {
		level = d.sides[1].level
	}
	if d.silence = min(d.silence+1, dataSilence); level >= dataFloor {
		d.silence = 0
	}
	return d.speech.listen(level) || d.silence == dataSilence && (d.machine == Fax || d.machine == Modem)
}

// A dataSign is something heard that announces a machine, or as its zero value
// nothing.
type dataSign struct {
	machine Machine
	vague   bool     // other machines make it too
	mode    DataMode // that it calls for; Voice if either kind of data will do
}

// or prefers the sign that says more.
func (s dataSign) or(other dataSign) dataSign {
	if s.machine == NoMachine || s.vague && other.machine != NoMachine && s.mode == Voice {
		return other
	}
	return s
}

// A dataSide listens to one direction.
type dataSide struct {
	timbre
	lowCut    lowCut
	peak      logarithm // of its level, falling by 25 dB a second
	loudFor   int       // frames since that leapt
	tones     [len(toneRules)]toneTracker
	keyings   [len(keyingRules)]keyingTracker
	flags     flagTracker
	handshake handshakeTracker
}

func (s *dataSide) listen(sound *Frame) dataSign {
	f := new(Frame)
	s.lowCut.filter(f, sound)
	s.measure(f)
	if s.loudFor = min(s.loudFor+1, dataSilence); s.level > s.peak+6*decibel {
		s.loudFor = 0
	}
	s.peak = max(s.level, s.peak-decibel/4)
	sign := s.flags.listen(&s.timbre).or(s.handshake.listen(&s.timbre))
	for i := range s.tones {
		sign = sign.or(s.tones[i].listen(&toneRules[i], f, &s.timbre))
	}
	for i := range s.keyings {
		sign = sign.or(s.keyings[i].listen(&keyingRules[i], &s.timbre))
	}
	return sign
}

func (s *dataSide) restsOn(tone int) bool { return s.tones[tone].fits(&toneRules[tone]) }

// A timbre is a frame's level, and where its sound lies in the band. Three
// inner products give it, and it rules out nearly all speech.
type timbre struct {
	level, before logarithm // of this frame and the last
	// The mean and variance, over the frame's spectrum, of the cosine of the
	// turn in a sample. Both are gains, and not known of a frame under dataFloor.
	cosine, spread int32
}

// cosineOf returns a tone's timbre.cosine, which falls as the pitch rises.
func cosineOf(hz float64) int32 { return advance(hz).cos() }

func (t *timbre) audible() bool { return t.level >= dataFloor }

// measure uses the fact that the mean of a sample's neighbours is, for a tone,
// that sample times the cosine.
func (t *timbre) measure(f *Frame) {
	if t.before, t.level = t.level, logOf(f.energy()); !t.audible() {
		return
	}
	var neighbours [FrameSize - lanes]int16
	for i := range neighbours {
		neighbours[i] = int16((int32(f[i]) + int32(f[i+2])) >> 1)
	}
	middle := f[1:][:len(neighbours)]
	energy, alike := inner(middle, middle), inner(neighbours[:], middle)
	t.cosine = min(fraction(magnitude(alike), energy), unity)
	t.spread = fraction(inner(neighbours[:], neighbours[:]), energy) - t.cosine*t.cosine>>unityBits
	if alike < 0 {
		t.cosine = -t.cosine
	}
}
