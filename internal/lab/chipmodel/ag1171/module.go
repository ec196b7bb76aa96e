// Package ag1171 models the Ag1171 module at its pins, with a telephone on its
// line. It is for tests. It may import slic, dsp and internal/pair, but not the
// driver.
package ag1171

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/nga-t/ngata/slic"
)

// From the data sheet, V1.6.
const (
	wakeTime      = 50 * time.Millisecond // in which SHK means nothing; here it is high
	reversalTime  = 50 * time.Millisecond // for loop current to settle; here there is none
	transientTime = 10 * time.Millisecond // F/R must be high for longer before RM falls (3.3)
	maxDuty       = 33                    // per cent of the time that RM is high (8.1)
)

// The data sheet gives no figures for these.
const (
	tripPulseTime = 12 * time.Millisecond // of SHK, once a cycle, when answered during a burst
	dutyTime      = 6 * time.Second       // over which the duty is judged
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
	awake             time.Time     // when the hook detector works again
	turned            time.Time     // the last edge of F/R
	lowHalf           time.Duration // of the cycle of ringing in progress
	raised            time.Time     // when F/R last went high
	settled           time.Time     // when current flows again after a reversal
	bursts            []burst
	loop, hook        bool
	edges             chan struct{} // that end a wait
	history           chan edge     // as the kernel keeps it
}

type edge struct {
	to gpio.Level
	at time.Time
}

// A burst is a time for which RM was high. The last may have no end yet.
type burst struct{ start, end time.Time }

// New returns a module as it powers up, with its inputs pulled low.
func New(f Faults) *Module {
	m := &Module{faults: f, resting: slic.FeedReversed, edges: make(chan struct{}, 16), history: make(chan edge, 64)}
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
	return errors.Join(errors.Join(m.broken...), m.checkDuty())
}

// Safe reports whether the battery is at its lower voltage.
func (m *Module) Safe() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return !m.ringMode
}

func (m *Module) reject(format string, args ...any) {
	if len(m.broken) < 10 {
		m.broken = append(m.broken, fmt.Errorf(format, args...))
	}
}

func (m *Module) driveRM(high bool) {
	if high && (m.down || time.Now().Before(m.awake)) {
		m.reject("RM was raised while the module was powered down or waking")
	}
	if high && !m.ringMode {
		m.resting, m.turned, m.lowHalf = m.polarity(), time.Time{}, 0
		m.bursts = append(m.bursts, burst{start: time.Now()})
	}
	if !high && m.ringMode {
		if !m.forward || time.Since(m.raised) <= transientTime {
			m.reject("RM fell before F/R had been high for %v", transientTime)
		}
		m.bursts[len(m.bursts)-1].end = time.Now()
	}
	m.ringMode = high
}

// checkDuty tries each stretch that ends with a burst, as the worst must.
func (m *Module) checkDuty() error {
	for i, last := range m.bursts {
		end := cmp.Or(last.end, time.Now())
		var high time.Duration
		for _, b := range m.bursts[:i+1] {
			ago := func(t time.Time) time.Duration { return min(end.Sub(t), dutyTime) }
			high += ago(b.start) - ago(cmp.Or(b.end, end))
		}
		if high > dutyTime*maxDuty/100 {
			return fmt.Errorf("RM was high for %v in %v", high, dutyTime)
		}
	}
	return nil
}

func (m *Module) driveFR(high bool) {
	if high == m.forward {
		return
	}
	switch {
	case !m.ringMode:
		m.settled = time.Now().Add(reversalTime)
		m.after(reversalTime, nil)
	case m.turned.IsZero():
	case high: // which may cut a half cycle short, to end the burst
		m.lowHalf = time.Since(m.turned)
	default:
		m.checkHalfCycle(time.Since(m.turned))
		m.checkHalfCycle(cmp.Or(m.lowHalf, minHalfCycle))
	}
	if m.forward, m.turned = high, time.Now(); high {
		m.raised = m.turned
	}
	m.after(m.faults.ChargeTime, nil)
	m.after(tripPulseTime, nil)
}

func (m *Module) checkHalfCycle(took time.Duration) {
	if took < minHalfCycle || took > maxHalfCycle {
		m.reject("half a cycle of ringing took %v", took)
	}
}

func (m *Module) drivePD(high bool) {
	if high {
		m.reject("PD was driven high")
	}
	if !high && m.ringMode {
		m.reject("the module was powered down while RM was high")
	}
	m.down = !high
}

func (m *Module) releasePD() {
	if m.down {
		m.down, m.awake = false, time.Now().Add(wakeTime)
		m.after(wakeTime, nil)
		m.detect()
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
	current := m.loop && !time.Now().Before(m.settled) && (!m.ringMode || m.forward && sinceTurn < tripPulseTime)
	hook := !m.down && (current || sinceTurn < m.faults.ChargeTime || time.Now().Before(m.awake))
	if hook != m.hook && !m.faults.LostEdges && !m.faults.NoInterrupts {
		if len(m.edges) < cap(m.edges) {
			m.edges <- struct{}{}
		}
		if len(m.history) < cap(m.history) {
			m.history <- edge{gpio.Level(hook), time.Now()}
		}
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
