package jitter

import (
	"math"

	"github.com/nga-t/ngata/dsp"
)

const (
	// silence is the mean size of a sample at about -45 dBm0.
	silence = 76
	// pause is the silence after which the head moves freely. It outlasts the
	// gaps that carry meaning: between an alarm's digits, or a fax's signals.
	// So does a tone that has been steady for as long, which is then an answer
	// tone or a carrier at rest.
	pause = 200 * ms

	// With no pause for as long as patience, which outlasts an alarm's
	// message, a steady sound is lengthened or shortened by whole periods.
	// After lastResort any sound is, at the best match there is.
	patience   = 3000 * ms
	lastResort = 8000 * ms
	spliceGap  = 100 * ms
	minPeriod  = 5 * ms
	maxPeriod  = 15 * ms
	// How unlike two frames may be, in sixteenths of the size of one.
	steady, pure = 7, 3

	// frozenSlack is the surplus that a frozen buffer leaves alone.
	frozenSlack = 150 * ms
)

// adapt moves the head if the delay is wrong and the moment is right. f is the
// frame at the head, and is replaced by one that leads to the new place.
func (b *Buffer) adapt(f *dsp.Frame, whole bool) {
	if b.quiet = min(b.quiet+frame, pause); !silent(f) {
		b.quiet = 0
	}
	if spare := b.lead(b.slowest.recent()); spare > maxLead {
		b.move(f, spare-b.startingLead())
		b.slowest.reset(b.clock, b.slowest.recent())
		b.Overruns++
		b.alter()
		return
	}
	surplus := b.surplus()
	if surplus == 0 || b.quiet >= pause {
		b.waited = 0
	}
	switch {
	case b.quiet >= pause:
		if b.glide = (glide{}); surplus != 0 {
			b.moveInSilence(f, surplus)
		}
	case b.frozen:
		b.adaptFrozen(f, surplus)
	case whole && (surplus < 0 || surplus >= frame):
		b.moveInSound(f, surplus)
	}
}

// Sounding reports whether the frame last played was more than silence.
func (b *Buffer) Sounding() bool { return b.quiet == 0 }

// surplus returns how much delay should go, or if negative, be added.
func (b *Buffer) surplus() int64 {
	surplus := b.lead(min(b.slowest.max, b.slowest.recent()+maxLate)) - b.margin()
	if !b.frozen {
		return surplus
	}
	lead := b.lead(b.slowest.recent())
	switch b.cushioned = lead >= b.cushion() || b.cushioned && lead >= b.low(); {
	case !b.cushioned:
		return min(surplus, lead-b.cushion())
	case surplus > 0:
		return max(0, surplus-frozenSlack)
	}
	return surplus
}

func (b *Buffer) moveInSilence(f *dsp.Frame, surplus int64) {
	by := max(-frame, min(surplus, frame))
	var there dsp.Frame
	if b.tape.read(b.head+by, there[:]); silent(&there) {
		b.move(f, by)
	}
}

// adaptFrozen never cuts into data. It waits for a tone that carries none.
func (b *Buffer) adaptFrozen(f *dsp.Frame, surplus int64) {
	if b.steerGlide(); b.glide.moving() {
		b.glideOn(f)
		b.alter()
	} else if surplus != 0 && b.quiet == 0 {
		if by := b.period(f, surplus, size(f)*pure/16); by != 0 && b.hasRepeated(magnitude(by)) {
			b.move(f, by)
		}
	}
}

// hasRepeated reports whether the sound has had this period for as long as a pause.
func (b *Buffer) hasRepeated(period int64) bool {
	var now, before dsp.Frame
	for at := b.head; at > b.head-pause; at -= frame {
		b.tape.read(at, now[:])
		b.tape.read(at-period, before[:])
		if limit := size(&now) * pure / 16; unlikeness(&now, &before, limit) >= limit {
			return false
		}
	}
	return true
}

func (b *Buffer) moveInSound(f *dsp.Frame, surplus int64) {
	if b.waited += frame; b.waited < patience || b.waited%spliceGap != 0 {
		return
	}
	limit := size(f) * steady / 16
	if b.waited >= lastResort {
		b.waited, limit = lastResort, math.MaxInt32
	}
	if by := b.period(f, surplus, limit); by != 0 {
		b.move(f, by)
		b.alter()
	}
}

// period returns the stretch to skip, or if negative to repeat, after which the
// sound is most like itself. It is 0 if none is less unlike than the limit.
func (b *Buffer) period(f *dsp.Frame, surplus int64, limit int32) (best int64) {
	first, last := int64(minPeriod), min(maxPeriod, surplus+margin/2)
	if surplus < 0 {
		first, last = -maxPeriod, -minPeriod
	}
	var sound [maxPeriod - minPeriod + frame]int16
	b.tape.peek(b.head+first, sound[:])
	for i := range min(int(last-first), run(sound[:], false)-frame) + 1 {
		if u := unlikeness(f, (*dsp.Frame)(sound[i:]), limit); u < limit {
			best, limit = first+int64(i), u
		}
	}
	return best
}

// move shifts the head, and fades f into the frame at the new place.
func (b *Buffer) move(f *dsp.Frame, by int64) {
	b.head += by
	var there dsp.Frame
	b.tape.read(b.head, there[:])
	for i := range f {
		f[i] += int16((int(there[i]) - int(f[i])) * (i + 1) / frame)
	}
}

func silent(f *dsp.Frame) bool { return unlikeness(f, &dsp.Frame{}, silence*frame) < silence*frame }

func size(f *dsp.Frame) int32 { return unlikeness(f, &dsp.Frame{}, math.MaxInt32) }

// unlikeness adds up the differences between two frames, as far as a limit.
func unlikeness(a, b *dsp.Frame, limit int32) (sum int32) {
	for i := 0; i < frame && sum < limit; i++ {
		sum += magnitude(int32(a[i]) - int32(b[i]))
	}
	return sum
}

func magnitude[T int32 | int64](x T) T { return max(x, -x) }
