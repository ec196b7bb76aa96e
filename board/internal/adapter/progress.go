package adapter

import (
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

// Early media may be packets of silence, which the network side cannot tell from
// sound. An emergency caller is given ringback then, so as not to give up.
const (
	longestHush = 5 * time.Second // more than the gap in any ringing tone
	hushEvery   = 250 * time.Millisecond
)

func (l *line) progressed(leg services.Leg, e sip.Progress) {
	c := l.calls[leg]
	c.delivered = true
	c.hush.Stop()
	p := services.Progress{Leg: leg, Ringback: e.Ringback, Stalled: e.Stalled}
	if c.emergency && !p.Ringback {
		l.listenForHush(c, p, 0)
	}
	l.step(p)
}

// listenForHush measures the early media, which has been silent for so long.
func (l *line) listenForHush(c *call, p services.Progress, hushed time.Duration) {
	speech := new(audio.Speech)
	l.audio.Measure(c.Media(), speech)
	c.hush = l.adapter.loop.After(hushEvery, func() {
		if hushed += hushEvery; speech.Heard.Level().Active > 0 {
			hushed = 0
		}
		changed := p.Ringback != (hushed >= longestHush)
		p.Ringback = hushed >= longestHush
		if l.listenForHush(c, p, hushed); changed {
			l.step(p)
		}
	})
}
