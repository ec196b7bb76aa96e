package proslic

import (
	"math"
	"time"

	"github.com/nga-t/ngata/slic"
)

// Linefeed states, which both families number alike.
const (
	open = iota
	forwardActive
	forwardOnHook
	tipOpen
	ringing
	reverseActive
	reverseOnHook
	ringOpen
)

const (
	rampPerMilli = 0.5   // V that a converter gains
	holdPerMilli = 0.998 // of its charge that a stopped one keeps
	ringCycle    = 40    // ms
	handsetOhms  = 300
)

// A chip is the registers in front of a line.
type chip interface {
	// shift takes a byte from the bus, and returns 0xFF unless it answers.
	shift(in byte) byte
	reset()
	alarm()
	register(address int) byte
	// passesSound reports whether the codec is set up for a time slot.
	passesSound(start int) bool
	// debounce returns the detectors' delays in ms.
	debounce() (loop, ringTrip int)
}

// A Line is the analogue side of one channel, and the wiring beyond it.
type Line struct {
	board *Board
	chip  chip
	// chipLines are this line and any other of the same chip.
	chipLines []*Line
	now       time.Time

	state    State
	target   float64 // V that the converter aims at
	request  byte
	reversed bool // the last DC state's polarity
	phase    int  // ms into a cycle of ringing
	lastFed  time.Time
	wiring   Wiring
	defects  uint // a bit for each lasting Fault

	hook     uint32 // the telephone's loop for the coming ms, lowest bit first
	detected bool
	tripped  bool
	differed int // ms for which the detector in use has been out of date
}

// State is what could be measured at a line, and what it has been through.
type State struct {
	Linefeed  byte // the actual state, by the chip's code
	Converter bool
	Battery   float64 // V

	RingHz, RingVolts float64 // RMS; the Si3228x model has neither
	LoopLimit         float64 // mA

	Resets, Calibrations int
	// RangLifted counts the bursts begun with a lifted handset detected.
	RangLifted  int
	MeterPulses []time.Duration // at 16 kHz
}

// Safe reports that the line is open and the converter stopped.
func (s State) Safe() bool { return s.Linefeed == open && !s.Converter }

// Resting reports that the line is fed, in the state that takes least power.
func (s State) Resting() bool { return s.Linefeed == forwardActive || s.Linefeed == reverseActive }

// Wiring is what is connected besides the telephone's hook. A zero is nothing.
type Wiring struct {
	RingerOhms          float64
	LoopOhms            float64
	TipEarth, RingEarth float64 // Ω
	ForeignVolts        float64
	// HoldsCharge is for how long the ringers keep the feed's voltage on an open line.
	HoldsCharge time.Duration
}

// A Fault afflicts one line.
type Fault uint8

// The first two happen once; the others last until [Line.Mend].
const (
	PowerAlarm Fault = iota
	SpontaneousReset
	DeadConverter
	RunawayConverter
	LeakyBattery
	StuckCalibration
	BadMemory // one bit of indirect memory or patch RAM is stuck
	Overload  // a power alarm whenever the line is fed

	StuckGainCalibration // the Si3210's automatic one never ends
	WeakConverter        // it reaches two thirds of its target
	UnsteadyClock        // the Si3228x answers, but says so in R3
)

// Inject makes a fault happen now.
func (l *Line) Inject(fault Fault) {
	l.board.lock()
	defer l.board.mu.Unlock()
	switch fault {
	case PowerAlarm:
		l.chip.alarm()
	case SpontaneousReset:
		for _, channel := range l.chipLines {
			channel.reset()
		}
	default:
		l.defects |= 1 << fault
	}
}

// Mend ends every lasting fault.
func (l *Line) Mend() {
	l.board.lock()
	defer l.board.mu.Unlock()
	l.defects = 0
}

// Wire replaces the wiring, which at first has one ringer and no faults.
func (l *Line) Wire(w Wiring) {
	l.board.lock()
	defer l.board.mu.Unlock()
	l.wiring = w
}

// State returns the line's present state.
func (l *Line) State() State {
	l.board.lock()
	defer l.board.mu.Unlock()
	return l.state
}

// Register returns a direct register, without a bus access.
func (l *Line) Register(address int) byte {
	l.board.lock()
	defer l.board.mu.Unlock()
	return l.chip.register(address)
}

func (b *Board) addLine(newChip func(*Line) chip) {
	l := &Line{board: b, now: time.Now(), wiring: Wiring{RingerOhms: 7000}}
	l.chip, l.chipLines = newChip(l), []*Line{l}
	l.chip.reset()
	b.lines = append(b.lines, l)
}

func (l *Line) has(fault Fault) bool { return l.defects&(1<<fault) != 0 }

func (l *Line) reset() {
	l.force(open)
	l.state.Converter = false
	l.state.Resets++
	l.chip.reset()
}

// force is the chip changing state by itself.
func (l *Line) force(state byte) { l.request, l.state.Linefeed = state, state }

// setLinefeed takes effect at once, except that a cycle of ringing is finished.
func (l *Line) setLinefeed(state byte) {
	l.request = state
	if state == ringing && l.state.Linefeed != ringing {
		l.phase, l.tripped, l.differed = 0, false, 0
		if l.detected {
			l.state.RangLifted++
		}
	}
	if l.state.Linefeed != ringing || state == open {
		l.state.Linefeed = state
	}
	if state != ringing && state != open {
		l.reversed = state > ringing
	}
}

func (l *Line) advance(now time.Time) {
	if l.state.Safe() && l.state.Battery < 0.1 && now.Sub(l.now) > time.Second {
		l.now = now.Add(-time.Second)
	}
	for ; now.Sub(l.now) >= time.Millisecond; l.now = l.now.Add(time.Millisecond) {
		l.convert()
		if l.state.Linefeed != open {
			l.lastFed = l.now
		}
		if l.has(Overload) && l.state.Linefeed != open {
			l.chip.alarm()
		}
		if l.state.Linefeed == ringing {
			l.ring()
		} else {
			l.detectLoop()
		}
		l.hook = uint32(int32(l.hook) >> 1) // the last state lingers
	}
}

func (l *Line) convert() {
	s := &l.state
	switch {
	case s.Converter && l.has(RunawayConverter):
		s.Battery += 4 * rampPerMilli
	case s.Converter && l.has(WeakConverter):
		s.Battery = min(s.Battery+rampPerMilli, l.target*2/3)
	case s.Converter && !l.has(DeadConverter):
		s.Battery = min(s.Battery+rampPerMilli, l.target)
	case l.has(LeakyBattery) || l.has(DeadConverter):
		s.Battery /= 2
	default:
		s.Battery *= holdPerMilli
	}
}

func (l *Line) ring() {
	_, delay := l.chip.debounce()
	l.phase++
	if l.differed++; l.current() < 10 {
		l.differed = 0
	}
	// The ringer's own current fools the loop detector.
	l.detected = l.wiring.RingerOhms != 0 && l.phase%(ringCycle/2) > 5
	switch {
	case l.differed > delay:
		l.force(l.active())
		l.tripped, l.detected, l.differed = true, false, 0
	case l.request != ringing && l.phase%(ringCycle/2) == 0:
		l.state.Linefeed, l.differed = l.request, 0
	}
}

func (l *Line) detectLoop() {
	delay, _ := l.chip.debounce()
	if l.differed++; l.detected == (l.current() >= 10) {
		l.differed = 0
	}
	if l.differed > delay {
		l.detected, l.tripped, l.differed = !l.detected, false, 0
		if state := l.state.Linefeed; l.detected && (state == forwardOnHook || state == reverseOnHook) {
			l.force(l.active())
		}
	}
}

func (l *Line) active() byte {
	if l.reversed {
		return reverseActive
	}
	return forwardActive
}

// ohms returns the resistance through which the present state drives DC.
func (l *Line) ohms() float64 {
	siemens := func(ohms float64) float64 {
		if ohms == 0 {
			return 0
		}
		return 1 / ohms
	}
	switch {
	case l.state.Linefeed == open:
		return math.Inf(1)
	case l.state.Linefeed == tipOpen:
		return 1 / siemens(l.wiring.RingEarth)
	case l.state.Linefeed == ringOpen:
		return 1 / siemens(l.wiring.TipEarth)
	case l.hook&1 != 0:
		return 1 / (siemens(l.wiring.LoopOhms) + siemens(handsetOhms))
	default:
		return 1 / siemens(l.wiring.LoopOhms)
	}
}

// current is in mA, from a constant voltage behind 160 Ω, up to the limit.
func (l *Line) current() float64 {
	return min(1000*min(48, l.state.Battery)/(160+l.ohms()), l.state.LoopLimit)
}

// feed is what a telephone finds on the line.
func (l *Line) feed() slic.Feed {
	switch state := l.state.Linefeed; {
	case state == open || state == tipOpen || state == ringOpen || l.state.Battery < 20:
		return slic.FeedNone
	case l.reversed:
		return slic.FeedReversed
	default:
		return slic.FeedNormal
	}
}

// transmits reports whether the line drivers pass sound.
func (l *Line) transmits() bool {
	switch l.state.Linefeed {
	case forwardOnHook, reverseOnHook:
		return true
	case forwardActive, reverseActive:
		return l.detected
	default:
		return false
	}
}

func bit(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}
