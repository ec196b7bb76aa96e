package audio

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// Recall is known only once no pulse has followed it, and digits are collected
// a little later still. A quick user's first key comes before that.
const (
	recallDelay  = 150 * time.Millisecond // from the end of the break to the event
	collectDelay = 100 * time.Millisecond // from the event to the command, on a busy box
)

// hurried is the keys that may prove to have followed recall.
type hurried struct {
	keys  [2]Event // no more fit into recallDelay; the latest last
	at    [2]uint64
	until uint64 // the frame up to which keys are reported unasked
}

func (l *Loop) reportKey(key dsp.KeyReport) {
	h, now := &l.hurried, l.frames.Load()
	e := Event{Kind: Digit, Key: key.Key, Level: key.Level}
	if l.collecting() || now < h.until {
		l.events.put(e)
		return
	}
	h.keys, h.at = [2]Event{h.keys[1], e}, [2]uint64{h.at[1], now}
	if e.ForShow = true; l.monitoring {
		l.events.put(e)
	}
}

// recall reports it, and then the keys that have overtaken it.
func (l *Loop) recall(length time.Duration) {
	l.events.put(Event{Kind: Recall, Break: length})
	now := l.frames.Load()
	for i, e := range l.hurried.keys {
		if e.Kind == Digit && now-l.hurried.at[i] <= uint64(frameCount(recallDelay)) {
			l.events.put(e)
		}
	}
	l.hurried = hurried{until: now + uint64(frameCount(collectDelay))}
}
