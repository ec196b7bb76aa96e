package media

import (
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip/media/internal/jitter"
)

// DataStats are what became of a machine's signal. They count the frames, of
// 10 ms, during which the stream was transparent.
type DataStats struct {
	Machine dsp.Machine // the last to be recognised
	Frames  uint64
	// Frames to the line that never came in time, even by redundancy; and how
	// many of those were mended from the sound on either side.
	Lost, Mended uint64
	// Frames in either direction that we changed: retimed to follow the far
	// end's clock, or muted or covered by a sound of our own.
	Altered uint64
}

// lossNotice is how long before a gap is played its loss can come to light.
const lossNotice = jitter.MaxDelay*sampleTime + 10*dsp.FrameTime

// A ledger keeps the DataStats. It judges a gap once sound resumes, because one
// with no packet missing was the far end's own pause.
type ledger struct {
	DataStats
	missed      uint64        // packets lost or discarded, at the last frame
	lossSeen    time.Duration // when that last rose; 0 for never
	gap, mended uint64        // frames of the gap that is playing
	gapBegan    time.Duration
}

func (l *ledger) note(c jitter.Condition, missed uint64, now time.Duration) {
	if missed > l.missed {
		l.lossSeen = now
	}
	l.missed = missed
	if l.Frames == 0 && c == jitter.Missing { // the first packet has yet to play
		return
	}
	l.Frames++
	if c >= jitter.Mended {
		if l.gap++; l.gap == 1 {
			l.gapBegan = now
		}
		if c == jitter.Mended {
			l.mended++
		}
		return
	}
	if l.lossSeen > max(0, l.gapBegan-lossNotice) {
		l.Lost, l.Mended = l.Lost+l.gap, l.Mended+l.mended
	}
	if l.gap, l.mended = 0, 0; c == jitter.Altered {
		l.Altered++
	}
}

// skip passes over a frame of speech.
func (l *ledger) skip(missed uint64) { l.missed, l.gap, l.mended = missed, 0, 0 }
