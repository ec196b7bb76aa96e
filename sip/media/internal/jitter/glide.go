package jitter

import "github.com/nga-t/ngata/dsp"

// Speeds are in dsp.GlideUnit gained with each frame, of which 5 are about one
// part in a million.
const (
	ppm = dsp.GlideUnit * frame / 1000000

	// A modem hears a glide as the far end's clock being off, which it is, and
	// follows that so long as it is slight and changes slowly.
	fastestGlide = 250 * ppm
	slowestGlide = 25 * ppm
	glideGain    = 75 * ppm // for each frame by which the delay is wrong
	glideSlew    = 1
)

// A glide plays a frozen buffer at the sender's pace rather than ours, from
// between its samples. It is for a modem that never pauses, on a clock that has
// drifted so far that the only other choice is a slip.
type glide struct {
	place int32 // past the head, from 0 to dsp.GlideUnit
	speed int32
	urged int // for how long the delay has been wrong
}

func (g *glide) moving() bool { return g.speed != 0 }

// glideWanted returns the speed that suits the delay.
func (b *Buffer) glideWanted() int32 {
	var wrong int64
	switch lead, high := b.lead(b.slowest.recent()), b.margin()+frozenSlack; {
	case lead < b.low(), lead < b.low()+frame && b.glide.speed < 0:
		wrong = lead - b.low() - frame
	case lead > high, lead > high-frame && b.glide.speed > 0:
		wrong = lead - high + frame
	default:
		return 0
	}
	return max(-fastestGlide, min(int32(max(wrong, -maxLead))*glideGain/frame, fastestGlide))
}

// steerGlide starts a glide once the delay has been wrong for long enough, and
// eases its speed towards what is wanted.
func (b *Buffer) steerGlide() {
	g, wanted := &b.glide, b.glideWanted()
	if g.urged = min(g.urged+frame, patience); wanted == 0 {
		g.urged = 0
	}
	switch {
	case !g.moving() && g.urged < patience:
	case wanted < 0 && g.speed <= 0:
		g.speed = approach(g.speed, min(wanted, -slowestGlide))
	case wanted > 0 && g.speed >= 0:
		g.speed = approach(g.speed, max(wanted, slowestGlide))
	case g.speed < 0: // it is no longer wanted, and coasts to the next whole sample
		g.speed = approach(g.speed, -slowestGlide)
	default:
		g.speed = approach(g.speed, slowestGlide)
	}
	if next := g.place + g.speed; g.urged == 0 && magnitude(g.speed) <= slowestGlide && (next <= 0 || next >= dsp.GlideUnit) {
		b.head += int64(max(0, next) / dsp.GlideUnit)
		*g = glide{}
	}
}

func approach(speed, wanted int32) int32 {
	return speed + max(-glideSlew, min(wanted-speed, glideSlew))
}

// glideOn replaces the frame at the head.
func (b *Buffer) glideOn(f *dsp.Frame) {
	g := &b.glide
	var sound [frame + 2*dsp.GlideMargin]int16
	b.tape.read(b.head-dsp.GlideMargin, sound[:])
	dsp.Glide(f, &sound, g.place, g.place+g.speed)
	switch g.place += g.speed; {
	case g.place < 0:
		g.place, b.head = g.place+dsp.GlideUnit, b.head-1
	case g.place >= dsp.GlideUnit:
		g.place, b.head = g.place-dsp.GlideUnit, b.head+1
	}
}
