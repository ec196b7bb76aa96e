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
)

// A dialler is what the timing of the digits so far has shown.
type dialler struct {
	last   time.Time // of the latest digit
	doubts int       // breaks at the first dial tone that were taken for recall
}

// dialled gives the machine a digit. A first one that looks like recall leaves
// the dial tone on, and counts only if pulses follow it.
func (l *line) dialled(e audio.Event) {
	d := &l.dialler
	if d.last.IsZero() && d.doubts < maxDoubts && l.machine.Dialling() && e.LikeRecall(audioSettings(l.config).Timing) {
		d.doubts++
		return
	}
	doubts, runsOn := d.doubts, time.Since(d.last) < runOnTime
	*d = dialler{last: time.Now()}
	for ; doubts > 0 && e.Pulse; doubts-- {
		l.step(services.Digit{Key: '1', Pulse: true})
	}
	l.step(services.Digit{Key: e.Key, Pulse: e.Pulse, RunsOn: runsOn})
}
