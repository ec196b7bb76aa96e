package dsp

import "math/bits"

const (
	// mostPoles is more than the four that two tones need. The rest hold their pitch
	// steady against the codec's noise.
	mostPoles = 10
	// A predictor learns from at most the longest of these stretches, and at
	// least the shortest, which is less than a bit at 300 bit/s.
	longestLesson, shortestLesson = 128, 20
	// lessonBits is the size to which a sound is scaled. It leaves room for the
	// lattice's errors, which can exceed it.
	lessonBits = 13
)

// A predictor carries a sound on from its end, with a lattice fitted by Burg's
// method. That is always stable: tones ring on, and anything else dies away.
type predictor struct {
	poles      int
	reflection [mostPoles]int32
	backward   [mostPoles + 1]int32 // the lattice's state
	scale      int                  // bits by which the sound was raised, or if negative lowered

	power  logarithm // of a sample, before scaling
	unsure logarithm // the share of that which it could not predict
}

// learnEnd returns a predictor for the end of x. A change of pitch or level
// spoils any stretch that holds it, so shorter ones are tried, and taken if they
// are much better understood. x has at least shortestLesson samples.
func learnEnd(x []int16) predictor {
	const understood, muchBetter = -30 * decibel, 4 * decibel
	x = x[max(0, len(x)-longestLesson):]
	best := learn(x)
	for len(x) > shortestLesson && best.unsure > understood {
		x = x[len(x)-max(len(x)*3/8, shortestLesson):]
		if p := learn(x); p.power+p.unsure < best.power+best.unsure-muchBetter {
			best = p
		}
	}
	return best
}

func learn(x []int16) predictor {
	var peak int32
	for _, s := range x {
		peak |= magnitude(int32(s))
	}
	p := predictor{poles: min(mostPoles, len(x)/5), scale: lessonBits - bits.Len32(uint32(peak))}
	var errors [2][longestLesson]int16
	forward, backward := errors[0][:len(x)], errors[1][:len(x)]
	for i, s := range x {
		forward[i] = int16(int32(s) << lessonBits >> (lessonBits - p.scale))
	}
	copy(backward, forward)
	power := meanPower(forward)
	for m := range p.poles {
		p.backward[m] = int32(backward[len(backward)-1])
		forward, backward = forward[1:], backward[:len(backward)-1]
		p.reflection[m] = takeReflection(forward, backward)
	}
	// A fit flatters itself by as much as it has poles for each sample (Akaike).
	flattery := log32(uint32(len(x)+p.poles)) - log32(uint32(len(x)-p.poles))
	p.power, p.unsure = power-2*logarithm(p.scale)*octave, meanPower(forward)+flattery-power
	return p
}

func meanPower(x []int16) logarithm { return logOf(inner(x, x)) - log32(uint32(len(x))) }

// arch tapers the ends of a lesson, whose phase would otherwise pull the pitch.
var arch = func() (half [256]int32) {
	for i := range half {
		half[i] = (angle(i) * (halfTurn / 256)).sin()
	}
	return half
}()

// takeReflection takes from each kind of error what the other explains of it, and
// returns that share.
func takeReflection(forward, backward []int16) int32 {
	var tapered [2][longestLesson]int16
	f, b := tapered[0][:len(forward)], tapered[1][:len(forward)]
	step := uint32(len(arch)<<8) / uint32(len(f)+1)
	backward = backward[:len(forward)]
	for i, at := 0, step; i < len(forward); i, at = i+1, at+step {
		weight := arch[uint8(at>>8)]
		f[i], b[i] = int16(weight*int32(forward[i])>>unityBits), int16(weight*int32(backward[i])>>unityBits)
	}
	k := int32(2 * inner(f, b) << unityBits / (inner(f, f) + inner(b, b) + 1))
	reflectErrors(forward, backward, k)
	return k
}

func reflectErrors(forward, backward []int16, k int32) {
	for i, sample := range backward[:len(forward)] {
		f, b := int32(forward[i]), int32(sample)
		forward[i], backward[i] = clamp(f-k*b>>unityBits), clamp(b-k*f>>unityBits)
	}
}

// carryOn overwrites dst with the sound's next samples.
func (p *predictor) carryOn(dst []int16) {
	for i := range dst {
		var f int32
		for m := p.poles - 1; m >= 0; m-- {
			k, b := p.reflection[m], p.backward[m]
			f = int32(clamp(f + k*b>>unityBits))
			p.backward[m+1] = int32(clamp(b - k*f>>unityBits))
		}
		p.backward[0] = f
		dst[i] = clamp(f << (lessonBits - p.scale) >> lessonBits)
	}
}
