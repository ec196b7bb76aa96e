package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/services"
)

const (
	// runOnTime is quicker than anyone begins a number after the last.
	runOnTime = 400 * time.Millisecond
	// maxDoubts is as many breaks as can be ignored: a third would be 111.
	maxDoubts = 2
	// breakSpread is more than one dial's breaks differ by, or one recall key's,
	// even where a driver times them only to 10 ms.
	breakSpread = 12 * time.Millisecond
)

// A dialler is what timing has shown since the handset was lifted. Recall and a
// dial's 1 are both a lone break, but each keeps to its own length.
type dialler struct {
	wanted        bool            // the machine is collecting digits
	last          time.Time       // of the latest digit
	pulse, recall time.Duration   // the break of the latest of each, if any
	doubts        []time.Duration // breaks before the first digit that were taken for recall
}

// outlasts reports whether a break is too long to have the same source as another.
func outlasts(long, short time.Duration) bool { return short > 0 && long-short >= breakSpread }

// dialled gives the machine a digit. A first one that looks like recall leaves
// the dial tone on, and counts only if pulses like it follow.
func (l *line) dialled(e audio.Event) {
	d := &l.dialler
	switch likeRecall := e.LikeRecall(audioSettings(l.config).Timing); {
	case likeRecall && outlasts(e.Break, d.pulse):
		l.recalled(e)
		return
	case likeRecall && d.last.IsZero() && len(d.doubts) < maxDoubts:
		d.doubts = append(d.doubts, e.Break)
		return
	}
	doubts, runsOn := d.doubts, time.Since(d.last) < runOnTime
	if d.last, d.doubts = time.Now(), nil; e.Key != '1' { // one break is too few to judge a dial by
		d.pulse = e.Break
	}
	for _, length := range doubts {
		if e.Pulse && !outlasts(length, e.Break) {
			l.step(services.Digit{Key: '1', Pulse: true})
		}
	}
	l.step(services.Digit{Key: e.Key, Pulse: e.Pulse, RunsOn: runsOn})
}

// recalled gives the machine recall, unless it wants digits and the break is that
// of a dial beside the recall key. So 112 can be pulsed in an enquiry.
func (l *line) recalled(e audio.Event) {
	d := &l.dialler
	one := audio.Event{Kind: audio.Digit, Key: '1', Pulse: true, Break: e.Break}
	if d.wanted && outlasts(d.recall, e.Break) && !one.LikeRecall(audioSettings(l.config).Timing) {
		l.dialled(one)
		return
	}
	d.recall = e.Break
	l.step(services.Recall{})
}
