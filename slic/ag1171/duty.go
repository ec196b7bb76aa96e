package ag1171

import (
	"time"

	"github.com/nga-t/ngata/dsp"
)

// RM may be high for at most 33 % of the time (8.1). The data sheet names no
// period, so ours is that of the longest cadence. Times are in frames.
const (
	dutyPeriod = 600
	// dutyLimit leaves 1 % for frames that come late.
	dutyLimit = dutyPeriod * 32 / 100
)

// A duty remembers for how long RM has been high. It goes by the system's
// clock, since the module grows no cooler when frames are lost.
type duty struct {
	epoch time.Time
	now   int64
	total [dutyPeriod]uint16 // of frames high up to each recent one, as a ring; it wraps
}

// advance accounts for the time since it was last called.
func (d *duty) advance(wasHigh bool) {
	now := int64(time.Since(d.epoch) / dsp.FrameTime)
	total := d.total[d.now%dutyPeriod]
	for frame := max(d.now, now-dutyPeriod) + 1; frame <= now; frame++ {
		if wasHigh {
			total++
		}
		d.total[frame%dutyPeriod] = total
	}
	d.now = now
}

// allows reports whether RM may be high for so many more frames.
func (d *duty) allows(frames int) bool {
	stillCounted := d.total[d.now%dutyPeriod] - d.total[(d.now+int64(frames))%dutyPeriod]
	return int(stillCounted)+frames <= dutyLimit
}
