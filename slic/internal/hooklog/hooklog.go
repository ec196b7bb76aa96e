// Package hooklog carries a driver's sightings of the hook from the system's
// clock to the PCM clock. It imports nothing else of ngata.
package hooklog

import (
	"math"
	"sync"
	"time"
)

// Times are in milliseconds.
const (
	frame   = 10
	maxLag  = 300  // that frames may trail the log, after the process has been held up
	catchUp = 1000 // of steady hook, after which lag can be shed unnoticed
	kept    = 512  // more than maxLag and a frame
)

// A Log gives frames consecutive stretches of the hook's past, so a pulse keeps
// its length even when the audio loop runs late and then reads several frames
// at once. Its methods may be called from any goroutine, and do not allocate.
type Log struct {
	mu     sync.Mutex
	epoch  time.Time
	closed [kept]bool // the loop in each millisecond since then, as a ring

	now, taken int64
	moving     int64 // until when lag must be kept
}

// New returns the log of a line that has been on-hook.
func New() *Log {
	// The first frame may be long in coming, and should not lag for that.
	return &Log{epoch: time.Now().Add(-kept * time.Millisecond), taken: math.MaxInt32}
}

// Record notes that the loop has been in a state since a time. If frames have
// already passed that, they go back to it, so that the state keeps its length.
func (l *Log) Record(closed bool, since time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.advance()
	from := max(since.Sub(l.epoch).Milliseconds(), l.now-maxLag)
	for t := from; t <= l.now; t++ {
		l.closed[t%kept] = closed
	}
	l.taken, l.moving = min(l.taken, from), l.now+catchUp
}

// Frame returns the next 10 ms, as the Loop of a slic.Sense.
func (l *Log) Frame() (loop uint16) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.advance()
	l.taken = min(max(l.taken+frame, l.now-maxLag), l.now)
	if l.now >= l.moving {
		l.taken = l.now
	}
	for n := range int64(frame) {
		if l.closed[(l.taken-frame+n)%kept] {
			loop |= 1 << n
		}
	}
	return loop
}

// advance extends the last known state to the present.
func (l *Log) advance() {
	last, now := l.closed[l.now%kept], time.Since(l.epoch).Milliseconds()
	for t := max(l.now, now-kept) + 1; t <= now; t++ {
		l.closed[t%kept] = last
	}
	l.now = now
}
