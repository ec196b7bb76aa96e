// Package ag1171 models the Ag1171 module at its pins, with a telephone on its
// line. It is for tests. It may import slic, dsp and internal/pair, but not the
// driver.
package ag1171

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/slic"
)

// The data sheet gives no figures for these; they are chosen to be awkward.
const (
	wakeTime      = 50 * time.Millisecond
	tripPulseTime = 12 * time.Millisecond // of SHK, once a cycle, when answered during a burst
)

// Ringing is at 20 to 25 Hz; half a cycle may be a little out.
const (
	minHalfCycle = 18 * time.Millisecond
	maxHalfCycle = 27 * time.Millisecond
)

// Faults are the ways in which a module and its wiring can be difficult.
type Faults struct {
	ChargeTime   time.Duration // SHK is falsely high for this long after each edge of F/R
	NoInterrupts bool          // SHK cannot be set to report edges
	LostEdges    bool          // it can, but never does
	Unplugged    bool          // every write to a pin fails
}

// A Module is one Ag1171.
type Module struct {
	RM, FR, SHK, PD gpio.PinIO

	mu     sync.Mutex
	faults Faults
	broken []error

	ringMode, forward bool
	resting           slic.Feed // the polarity before this burst
	down              bool
	awake             time.Time // when the hook detector works again
	turned            time.Time // the last edge of F/R
	loop, hook        bool
	edges             chan struct{}
}

// New returns a module as it powers up, with its inputs pulled low.
func New(f Faults) *Module {
	m := &Module{faults: f, resting: slic.FeedReversed, edges: make(chan struct{}, 16)}
	m.RM = &pin{PinIO: gpio.INVALID, m: m, name: "RM", drive: m.driveRM}
	m.FR = &pin{PinIO: gpio.INVALID, m: m, name: "F/R", drive: m.driveFR}
	m.PD = &pin{PinIO: gpio.INVALID, m: m, name: "PD", drive: m.drivePD, release: m.releasePD}
	m.SHK = &hookPin{pin{PinIO: gpio.INVALID, m: m, name: "SHK"}}
	return m
}

// Inject replaces the module's faults.
func (m *Module) Inject(f Faults) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.faults = f
}

// Err returns every rule of the data sheet that has been broken.
func (m *Module) Err() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return errors.Join(m.broken...)
}

// Safe reports whether the battery is at its lower voltage.
func (m *Module) Safe() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return !m.ringMode
}

func (m *Module) reject(format string, args ...any) {
	m.broken = append(m.broken, fmt.Errorf(format, args...))
}

func (m *Module) driveRM(high bool) {
	if high && m.down {
		m.reject("RM was raised while the module was powered down")
	}
	if high && !m.ringMode {
		m.resting, m.turned = m.polarity(), time.Time{}
	}
	m.ringMode = high
}

func (m *Module) driveFR(high bool) {
	if high == m.forward {
		return
	}
	if half := time.Since(m.turned); m.ringMode && !m.turned.IsZero() && (half < minHalfCycle || half > maxHalfCycle) {
		m.reject("half a cycle of ringing took %v", half)
	}
	m.forward, m.turned = high, time.Now()
	m.after(m.faults.ChargeTime, nil)
	m.after(tripPulseTime, nil)
}

func (m *Module) drivePD(high bool) {
	if high {
		m.reject("PD was driven high")
	}
	m.down = !high
}

func (m *Module) releasePD() {
	if m.down {
		m.down, m.awake = false, time.Now().Add(wakeTime)
		m.after(wakeTime, nil)
	}
}

// after makes a change, if there is one, and looks at the hook again.
func (m *Module) after(d time.Duration, change func()) {
	time.AfterFunc(d, func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		if change != nil {
			change()
		}
		m.detect()
	})
}

func (m *Module) detect() {
	sinceTurn := time.Since(m.turned)
	current := m.loop && (!m.ringMode || m.forward && sinceTurn < tripPulseTime)
	hook := !m.down && !time.Now().Before(m.awake) && (current || sinceTurn < m.faults.ChargeTime)
	if hook != m.hook && !m.faults.LostEdges && len(m.edges) < cap(m.edges) {
		m.edges <- struct{}{}
	}
	m.hook = hook
}

func (m *Module) polarity() slic.Feed {
	if m.forward {
		return slic.FeedNormal
	}
	return slic.FeedReversed
}

// line is what a telephone finds on the pair.
func (m *Module) line() (feed slic.Feed, ringing bool) {
	switch {
	case m.down:
		return slic.FeedNone, false
	case m.ringMode:
		return m.resting, time.Since(m.turned) <= maxHalfCycle
	}
	return m.polarity(), false
}
