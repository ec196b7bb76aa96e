package media

import (
	"cmp"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
)

// DataStats are what became of a machine's signal. They count the frames, of
// 10 ms, during which the stream was transparent.
type DataStats struct {
	Machine dsp.Machine // the last to be recognised
	Frames  uint64
	// Frames that never came in time, even by redundancy, or could not be sent;
	// and how many of those were mended from the sound on either side.
	Lost, Mended uint64
	// Frames in either direction that we changed: retimed to follow the far
	// end's clock, remade from an event, muted, or covered by a sound of our own.
	Altered uint64
}

const (
	// lossNotice is how long before a gap is played its loss can come to light.
	lossNotice = jitter.MaxDelay*sampleTime + 10*dsp.FrameTime
	// recognition is how long a machine may have been sending before it is known.
	recognition = 1500 * time.Millisecond
	// outage is the frames of a gap that is not just the far end hanging up.
	outage = 100
	// habit is the pauses that show a far end to send nothing in silence. One may
	// be only the answer, after early media.
	habit = 2
)

// A ledger keeps the DataStats. It judges a gap once sound resumes, because one
// with no packet missing was the far end's own pause.
type ledger struct {
	DataStats
	missed   uint64        // packets lost or discarded, at the last frame
	lossSeen time.Duration // when sound last went astray; 0 for never
	pauses   int
	begun    bool // the first packet has played
	gap      gap  // that is playing
	early    gap  // the last to break a sound while no machine was known
}

type gap struct {
	began          time.Duration
	frames, mended uint64
	data           bool // some of it fell while the stream was transparent
}

func (l *ledger) note(b *jitter.Buffer, transparent bool, missed uint64, now time.Duration) {
	c := b.Last
	if missed > l.missed {
		l.lossSeen = now
	}
	l.missed = missed
	if l.begun = l.begun || c != jitter.Missing; !l.begun {
		return
	}
	if transparent {
		if l.early.frames > 0 && now-l.early.began < recognition {
			l.Frames += l.early.frames
			l.lose(l.early)
		}
		l.Frames, l.early = l.Frames+1, gap{}
	}
	if c >= jitter.Mended {
		l.gap.extend(c, transparent, now)
		return
	}
	switch {
	case l.gap.frames == 0:
	case l.lossSeen <= max(0, l.gap.began-lossNotice):
		l.pauses++
	case l.gap.data:
		l.lose(l.gap)
	case b.Sounding():
		l.early = l.gap
	}
	if l.gap = (gap{}); transparent && c == jitter.Altered {
		l.Altered++
	}
}

func (g *gap) extend(c jitter.Condition, transparent bool, now time.Duration) {
	switch {
	case g.data && !transparent:
		return
	case g.frames == 0 || transparent && !g.data:
		*g = gap{began: cmp.Or(g.began, now), data: transparent}
	}
	if g.frames++; c == jitter.Mended {
		g.mended++
	}
}

func (l *ledger) lose(g gap) { l.Lost, l.Mended = l.Lost+g.frames, l.Mended+g.mended }

// stats includes a gap from which sound may never resume.
func (l *ledger) stats() DataStats {
	s := l.DataStats
	if l.gap.data && l.gap.frames >= outage && l.pauses < habit {
		s.Lost += l.gap.frames
	}
	return s
}
