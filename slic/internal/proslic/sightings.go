package proslic

import (
	"time"

	"github.com/nga-t/ngata/slic/internal/hooklog"
)

// heldUp is a gap between looks that only a stalled process explains.
const heldUp = 20 * time.Millisecond

// How a dial moves the loop.
const (
	usualBreak, longestBreak = 66 * time.Millisecond, 95 * time.Millisecond
	shortestBreak            = 45 * time.Millisecond
	leastMake, usualMake     = 20 * time.Millisecond, 34 * time.Millisecond
)

// sightings turns looks at the loop into its history. The chip keeps none, so
// what happened in a gap between looks is taken to be what a dial would have
// done. That holds while the gap is too short to hide a whole break.
type sightings struct {
	log     *hooklog.Log
	offHook bool
	moved   time.Time // when offHook last changed
	looked  time.Time
	unseen  time.Time // when a make may have begun within this break, or zero
}

func (s *sightings) see(offHook bool) {
	before, now := s.looked, time.Now()
	late := now.Sub(before) >= heldUp
	s.looked = now
	switch {
	case offHook != s.offHook && late:
		s.move(offHook, between(before, s.dueToMove(now), now))
	case offHook != s.offHook:
		s.move(offHook, now)
	case !offHook && late && before.Sub(s.moved) < longestBreak && now.Sub(s.moved) >= shortestBreak+leastMake:
		s.unseen = between(before, s.dueToMove(now), now.Add(-leastMake))
	}
	if made := s.unseen; !made.IsZero() && now.Sub(s.moved) > longestBreak {
		s.move(true, made)
		s.move(false, made.Add(leastMake))
	}
}

// dueToMove is when a dial would next change the loop. The first break of a digit
// may come at any time, and is dated so as to be neither a crackle nor recall.
func (s *sightings) dueToMove(now time.Time) time.Time {
	switch {
	case !s.offHook:
		return s.moved.Add(usualBreak)
	case now.Sub(s.moved) < longestBreak:
		return s.moved.Add(usualMake)
	}
	return now.Add(-heldUp)
}

func (s *sightings) move(offHook bool, at time.Time) {
	s.offHook, s.moved, s.unseen = offHook, at, time.Time{}
	s.log.Record(offHook, at)
}

// between is the time from earliest to latest that is nearest to t.
func between(earliest, t, latest time.Time) time.Time {
	return earliest.Add(min(max(t.Sub(earliest), 0), latest.Sub(earliest)))
}
