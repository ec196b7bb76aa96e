package slic

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// A sequence is what must happen on the line for a telephone to take a message.
type sequence struct {
	seizure, marks int // bits before the message
	steps          []step
}

// A step lasts for its time, or until what its act waits for.
type step struct {
	act  act
	time time.Duration
}

type act uint8

const (
	pause       act = iota // silence
	settle                 // silence before ringing, which may overtake sound
	turnRound              // silence after the telephone's answer
	awaitFeed              // until the feed has been steady for the time
	reverse                // turn the polarity over, and pause
	alert                  // the alert tone
	send                   // the message
	awaitPause             // ring, until the cadence's last pause
	awaitBurst             // leave the call as it is
	awaitAnswer            // until the telephone acknowledges; give up after the time
)

const ms = time.Millisecond

// The comments give the limits that each time was chosen within.
var (
	// BT SIN 227, on-hook.
	afterReversal = sequence{seizure: 300, marks: 80, steps: []step{
		{awaitFeed, 200 * ms}, // or the reversal would not be seen as one
		{reverse, 200 * ms},   // at least 100
		{alert, 100 * ms},     // 88-110
		{pause, 100 * ms},     // at least 45
		{act: send},
		{settle, 300 * ms}, // at least 200
	}}
	// ETSI EN 300 659-1, during ringing.
	betweenRings = sequence{seizure: 300, marks: 180, steps: []step{
		{act: awaitPause},
		{pause, 700 * ms}, // 500-2000
		{act: send},
		{settle, 300 * ms}, // at least 200
	}}
	// ETSI EN 300 659-1, with the dual tone alerting signal.
	afterAlert = sequence{seizure: 300, marks: 180, steps: []step{
		{awaitFeed, 200 * ms},
		{alert, 100 * ms}, // 90-110
		{pause, 100 * ms}, // 45-500
		{act: send},
		{settle, 300 * ms}, // 200-500
	}}
	// ETSI EN 300 659-2 and BT SIN 227, off-hook.
	duringCall = sequence{marks: 80, steps: []step{
		{awaitBurst, 120 * ms}, // the call waiting tone comes first
		{pause, 50 * ms},       // 0-150
		{alert, 80 * ms},       // 80-85
		{awaitAnswer, answerTime},
		{turnRound, 130 * ms}, // 55-200 from the end of a key that has about 30 left
		{act: send},
		{pause, 100 * ms}, // 40-120; the echo dies meanwhile
	}}
)

const (
	acknowledgement = 'D'
	answerTime      = 300 * ms // 160, then up to 150 before speech returns
	// lateAnswer is how long after we have given up a D is still the telephone's.
	lateAnswer = 700 * ms

	messageLevel = -14 // dBm0
	messageTail  = 10  // marks, so that the checksum clears the telephone's filters
)

// alertTone is made once, as a Line may not allocate.
var alertTone = func() (tone [10]dsp.Frame) {
	source := dsp.Tone{{Hz: []float64{2130, 2750}, Level: -16, Time: time.Second}}.Repeat()
	for i := range tone {
		source.Fill(&tone[i])
	}
	return tone
}()

// A path is what a sequence must allow for in the port.
type path struct {
	limits Limits
	lag    time.Duration // of sound, out and back, beyond usualDelay
}

// usualDelay is the echo delay that the sequences' own margins cover.
const usualDelay = 50 * ms

// sequence picks the nearest to a style that the port can carry.
func (p path) sequence(style Style, c Cadence) *sequence {
	switch {
	case style == AfterReversal && p.limits&(NoPolarity|NoOnHookSound|NoReversedSound) == 0:
		return &afterReversal
	case (style == BetweenRings || p.limits&NoOnHookSound != 0) && c.pauses():
		return &betweenRings
	}
	return &afterAlert
}

// frames is how long a step must last here to have its time at the telephone.
func (p path) frames(s step) int {
	switch s.act {
	case settle, awaitAnswer:
		return frames(s.time + p.lag)
	case turnRound:
		return frames(s.time - p.lag)
	}
	return frames(s.time)
}

// A sender takes one display through its sequence. The zero value is idle.
type sender struct {
	display *Display
	purpose purpose
	path    path
	steps   []step // this one and those to come
	elapsed int    // frames of this one
	modem   dsp.FSK
}

type purpose uint8

const (
	idle purpose = iota
	beforeCall
	withoutCall
	inCall
)

func (p path) sender(d *Display, why purpose, c Cadence) sender {
	s := &duringCall
	if why != inCall {
		s = p.sequence(d.style, c)
	}
	modem := dsp.FSK{Seizure: s.seizure, Marks: s.marks, Data: d.message, Tail: messageTail, Level: messageLevel}
	return sender{display: d, purpose: why, path: p, steps: s.steps, modem: modem}
}

func (s *sender) at(a act) bool { return s.purpose != idle && s.steps[0].act == a }

func (s *sender) advance() {
	s.steps, s.elapsed = s.steps[1:], 0
	if len(s.steps) == 0 {
		*s = sender{}
	}
}

// play gives the next frame of the sequence, if there is one. It is told for
// how many frames the line has had its resting feed, and whether the ringing
// has reached its last pause.
func (s *sender) play(sound *dsp.Frame, rested int, paused bool) {
	for s.purpose != idle && !s.perform(sound, rested, paused) {
		if s.at(awaitAnswer) {
			*s = sender{}
		} else {
			s.advance()
		}
	}
	s.elapsed++
}

// perform spends a frame on the present step, or returns false if that is over.
func (s *sender) perform(sound *dsp.Frame, rested int, paused bool) bool {
	now := s.steps[0]
	going := s.elapsed < s.path.frames(now)
	switch now.act {
	case awaitBurst:
		return going
	case send:
		return s.modem.Fill(sound)
	case awaitFeed:
		going = rested < frames(now.time)
	case awaitPause:
		going = !paused
	}
	if going && now.act == alert {
		*sound = alertTone[s.elapsed]
	} else if going {
		*sound = dsp.Frame{}
	}
	return going
}
