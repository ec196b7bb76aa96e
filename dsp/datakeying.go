package dsp

import "math/bits"

// Limits on timbre.spread.
const (
	oneTone   = unity / 50 // with noise 15 dB down
	slowShift = unity / 22 // V.21 and Baudot; V.23 has twice this
	fastShift = unity / 7  // V.23; white noise has a half
)

// A band is a range of timbre.cosine.
type band struct{ least, most int32 }

func between(lowHz, highHz float64) band { return band{cosineOf(highHz), cosineOf(lowHz)} }

// holds reports whether a frame's sound lies in the band, and is spread no more
// widely than this.
func (b band) holds(t *timbre, spread int32) bool {
	return t.audible() && t.cosine >= b.least && t.cosine <= b.most && t.spread <= spread
}

// A keyingRule describes the frequency-shift keying of a textphone (V.18), which
// may begin with no answer tone and no steady carrier.
type keyingRule struct {
	band
	centre                  band  // that its pitch must cross, again and again
	leastSpread, mostSpread int32 // of a frame with a change of pitch in it
	frames, crossings       int
	sign                    dataSign
}

// v21Channels is how many of the rules, from the first, are V.21's.
const v21Channels = 2

var keyingRules = [...]keyingRule{
	// V.21 also carries a fax's messages, and a fast modem's menus (V.8).
	{between(940, 1220), between(1050, 1090), 0, slowShift, 30, 6, dataSign{machine: TextphoneV21, vague: true}},
	{between(1610, 1890), between(1720, 1760), 0, slowShift, 30, 6, dataSign{machine: TextphoneV21, vague: true}},
	// V.23, flat out or as it is typed. Caller display is the same, but is over sooner.
	{between(1260, 2140), between(1340, 1420), slowShift, fastShift, 120, 6, dataSign{machine: TextphoneV23}},
	{between(1260, 2140), between(1640, 1700), slowShift, fastShift, 120, 6, dataSign{machine: TextphoneV23}},
	// 1400 and 1800 Hz, within 5 %.
	{between(1320, 1900), between(1490, 1690), 0, slowShift, 20, 4, dataSign{machine: TextphoneBaudot}},
}

// leastShift is about 25 Hz in V.21's bands: what part of one bit does to a frame.
const leastShift = unity / 64

// A keyingTracker follows a sound of steady level that shifts between two pitches.
type keyingTracker struct {
	frames, crossings int
	low               bool  // the side of the centre that it was last on
	doubt             int   // frames that did not fit, less a share of those that did
	cosine            int32 // of the last that did
	shifted           bool  // its pitch has moved at all
}

func (t *keyingTracker) listen(rule *keyingRule, sound *timbre) dataSign {
	const twist, misfit, tooMany = 3 * decibel / 2, 4, 4 * (toneDropout + 1)
	if !rule.holds(sound, rule.mostSpread) || max(sound.level-sound.before, sound.before-sound.level) > twist {
		if t.doubt += misfit; t.doubt > tooMany || t.frames < t.doubt/misfit {
			*t = keyingTracker{}
		}
		return dataSign{}
	}
	t.shifted, t.cosine = t.shifted || t.frames > 0 && magnitude(sound.cosine-t.cosine) > leastShift, sound.cosine
	t.frames, t.doubt = min(t.frames+1, rule.frames), max(0, t.doubt-1)
	crossed := t.low && sound.cosine < rule.centre.least || !t.low && sound.cosine > rule.centre.most
	if !crossed || t.low && rule.leastSpread > 0 && sound.spread < rule.leastSpread {
		return dataSign{}
	}
	t.low, t.crossings = !t.low, min(t.crossings+1, rule.crossings)
	if t.frames < rule.frames || t.crossings < rule.crossings {
		return dataSign{}
	}
	return rule.sign
}

// flagCycle is how many frames hold exactly three HDLC flags at 300 bit/s.
const flagCycle = 8

var (
	flagBand            = between(1600, 1900)
	flagMark, flagSpace = cosineOf(1650), cosineOf(1850) // V.21 channel 2
)

// A flagTracker finds the second of flags that opens each T.30 message, as V.21
// whose pitch repeats every flagCycle frames.
type flagTracker struct {
	cosines [flagCycle]int32
	at, run int
}

func (t *flagTracker) listen(sound *timbre) dataSign {
	shift := flagMark - flagSpace
	t.at = (t.at + 1) % flagCycle
	change := sound.cosine - t.cosines[t.at]
	t.cosines[t.at] = sound.cosine
	if !flagBand.holds(sound, slowShift) || magnitude(change) > shift/5 {
		t.run = 0
		return dataSign{}
	}
	if t.run = min(t.run+1, 3*flagCycle); t.run < 3*flagCycle {
		return dataSign{}
	}
	// A flag is 20 ms of mark and 6.7 ms of space, so each third of the cycle has both.
	marks, spaces := 0, 0
	for _, cosine := range t.cosines {
		if cosine > flagMark-shift/5 {
			marks++
		} else if cosine < flagMark-shift/4 {
			spaces++
		}
	}
	if marks < 2 || spaces < 3 {
		return dataSign{}
	}
	return dataSign{machine: Fax, mode: Data} // also when V.8 has failed and a plain fax follows
}

// The tones of an alarm receiver's handshake, within 3 % (SIA DC-05).
var handshakeLow, handshakeHigh = between(1350, 1450), between(2220, 2380)

const (
	mostOfTone = 6 // frames
	// The frames back to each part of a handshake, from near its end.
	sinceSecond, sincePause, sinceFirst = 1<<11 - 1, 1<<14 - 1, 1<<34 - 1
)

// A handshakeTracker finds 100 ms each of 1400 Hz, silence and 2300 Hz. It
// counts frames, so that a lost packet does not hide it.
type handshakeTracker struct {
	low, high uint64 // bit n: the frame that is n old held that tone
}

func (t *handshakeTracker) listen(sound *timbre) dataSign {
	t.low, t.high = t.low<<1, t.high<<1
	if handshakeLow.holds(sound, oneTone) {
		t.low++
	}
	if !handshakeHigh.holds(sound, oneTone) {
		return dataSign{}
	}
	t.high++
	const stray = 2 // frames of the first tone's echo
	if bits.OnesCount64(t.high&sinceSecond) < mostOfTone ||
		bits.OnesCount64(t.low&sincePause) > stray || bits.OnesCount64(t.low&sinceFirst&^sincePause) < mostOfTone {
		return dataSign{}
	}
	return dataSign{machine: Alarm}
}

// begun reports whether the first tone may be sounding, or has just been heard.
func (t *handshakeTracker) begun() bool {
	const echoing, tooLong = 1<<3 - 1, 15
	frames := bits.OnesCount64(t.low & sinceFirst)
	return (t.low&echoing != 0 || frames >= mostOfTone) && frames < tooLong
}
