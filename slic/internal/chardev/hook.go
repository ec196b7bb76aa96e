package chardev

// unseenBreak is the most frames of a stall that are taken to be part of a
// break. So a stall cannot stretch a recall into the end of the call.
const unseenBreak = 3

// A Hook puts sightings of the loop beside the sound of the same moment.
//
// The kernel tells only how the loop is now, while a reader that is late gets
// frames from the past. Were each given the loop of now, a break would last for
// all the frames that were caught up during it.
type Hook struct {
	looped bool   // when last seen
	coming uint64 // bit n is the loop n frames on
	known  int    // how many bits
}

// Looped reports the last sighting.
func (h *Hook) Looped() bool { return h.looped }

// Frame takes a sighting, made when backlog frames were waiting behind the one
// just read. It returns the loop during that one.
func (h *Hook) Frame(looped bool, backlog int) bool {
	if unseen := backlog - h.known; unseen >= 0 {
		before := unseen - min(unseen/2, unseenBreak) // frames before any change
		if looped {
			before = unseen - before
		}
		h.add(h.looped, before)
		h.add(looped, unseen-before+1)
		h.looped = looped
	}
	then := h.coming&1 != 0
	h.coming, h.known = h.coming>>1, h.known-1
	return then
}

func (h *Hook) add(looped bool, frames int) {
	if looped {
		h.coming |= (1<<frames - 1) << h.known
	}
	h.known += frames
}
