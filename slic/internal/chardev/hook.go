package chardev

// Times are in frames.
const (
	// The kernel has counted a change, or never will, by this long after it.
	countLag = 15
	// What a Line needs to count a pulse, and what a dial usually gives it.
	leastBreak, usualBreak = 3, 6
	// longestMake is more than a dial's, and well short of what ends a digit.
	longestMake = 8
)

// A Hook puts sightings of the loop beside the sound of the same moment.
//
// The kernel tells only how the loop is now, while a reader that is late gets
// frames from the past, in which a dial may have sent whole pulses. But the
// kernel also counts the loop's changes. A Hook fills the frames that nobody saw
// with as many, timed as a dial would time them.
type Hook struct {
	looped bool // when last seen
	age    int  // frames since it changed, as far as matters
	owed   int  // changes counted and not yet shown; negative while the count lags

	coming uint64 // bit n is the loop n frames on
	known  int    // how many bits
}

// Looped reports the last sighting.
func (h *Hook) Looped() bool { return h.looped }

// Frame takes a sighting, made when backlog frames were waiting behind the one
// just read, and how many changes the kernel had newly counted just before it.
// It returns the loop during that frame.
func (h *Hook) Frame(looped bool, counted, backlog int) bool {
	if h.age >= countLag {
		h.owed = max(h.owed, 0)
	}
	h.owed += counted
	if frames := backlog + 1 - h.known; frames > 0 {
		h.fill(frames, looped)
	}
	then := h.coming&1 != 0
	h.coming, h.known = h.coming>>1, h.known-1
	return then
}

// fill adds the frames up to a sighting.
func (h *Hook) fill(frames int, looped bool) {
	// The count may be one behind, which the sighting shows. What cannot fit
	// was bounce.
	changes := min(max(h.owed, 0), frames-1)
	if (changes%2 == 1) != (looped != h.looped) {
		changes++
	}
	h.owed = min(h.owed-changes, 0)

	var room [MaxBacklog + 2]int
	spans := room[:changes+1]
	h.share(frames, spans)
	for i, length := range spans {
		if i > 0 {
			h.looped, h.age = !h.looped, 0
		}
		if h.looped {
			h.coming |= (1<<length - 1) << h.known
		}
		h.known, h.age = h.known+length, min(h.age+length, countLag)
	}
}

// share divides frames among the spans between changes. The first goes on from
// the last sighting, and the last has only begun. Breaks get what makes them
// count and no more, so that a stall cannot turn the digit 1 into recall, or
// recall into the end of the call.
func (h *Hook) share(frames int, spans []int) {
	last, begun := len(spans)-1, min((frames+1)/2, leastBreak)
	for i := range last {
		spans[i+1], frames = 1, frames-1
	}
	for _, want := range [...]struct{ broken, made int }{{leastBreak, 0}, {usualBreak, 0}, {0, longestMake}} {
		for i := range spans {
			length := want.broken
			if made := h.looped == (i%2 == 0); made {
				length = want.made
			} else if i == last {
				length = min(length, begun)
			}
			if i == 0 {
				length -= h.age
			}
			more := min(max(length-spans[i], 0), frames)
			spans[i], frames = spans[i]+more, frames-more
		}
	}
	// The rest is the pause before a digit, or after it.
	if h.looped && (last%2 == 1 || h.age >= longestMake) {
		last = 0
	}
	spans[last] += frames
}
