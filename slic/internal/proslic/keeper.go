package proslic

import (
	"context"
	"time"

	"github.com/nga-t/ngata/slic"
)

// Each look at the hook costs a wake-up and two system calls, so the rate
// follows the need. The first edge of a digit or a recall is timed to 5 ms
// and the rest to 2 ms; the shortest make of a dial is over 20 ms.
const (
	pollOnHook  = 10 * time.Millisecond
	pollOffHook = 5 * time.Millisecond
	pollMoving  = 2 * time.Millisecond
	movingFor   = 250 * time.Millisecond
)

const (
	// settleTime is how long the detectors are not believed after ringing
	// or an interruption, while the telephone's capacitors charge.
	settleTime = 30 * time.Millisecond
	// stallLimit is how long ringing may outlive the audio loop.
	stallLimit = 250 * time.Millisecond
)

// A keeper runs one line. See the package comment.
type keeper struct {
	*Port
	applied Linefeed // what the chip was last told
	spent   bool     // this burst has been cut short, and must not resume
	jobErr  error

	sightings
	hold    hold
	settled time.Time // when the detectors can next be believed

	frames   uint32
	lastSeen time.Time // when frames last changed

	calibration calibration
	busy        time.Time // when the line was last anything but idle

	examined time.Time
	forgiven time.Time // when the faults so far will all have been forgiven
}

// A hold is a reason to report the hook as it last was.
type hold uint8

const (
	holdNone      hold = iota
	holdSuspended      // the line is open for our own reasons
	holdSettling       // until settled
)

func (k *keeper) run(ctx context.Context) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for k.jobErr == nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case job := <-k.jobs:
			job(ctx, k)
		case <-k.wake:
		case <-timer.C:
		}
		if err := k.step(ctx); err != nil {
			return err
		}
		timer.Reset(k.pollInterval())
	}
	return k.jobErr
}

func (k *keeper) pollInterval() time.Duration {
	switch {
	case time.Since(k.moved) < movingFor:
		return pollMoving
	case k.offHook:
		return pollOffHook
	default:
		return pollOnHook
	}
}

// step looks at the line once, and brings it to what the audio loop wants.
func (k *keeper) step(ctx context.Context) error {
	want := k.wanted()
	status, err := k.trustedStatus(ctx, want)
	if err != nil {
		return err
	}
	k.observe(status)
	if k.calibrationDue(want) {
		return k.recalibrate(ctx)
	}

	next := k.choose(want, status)
	if next == k.applied && !drifted(status, next) {
		return nil
	}
	if k.applied == Ringing || k.applied == Open {
		k.settled = time.Now().Add(settleTime)
	}
	if k.applied == Ringing || k.hold == holdSuspended {
		k.hold = holdSettling
	}
	k.applied = next
	return k.chip.SetLinefeed(next)
}

// wanted returns the audio loop's demand, less any ringing if it has stalled.
func (k *keeper) wanted() demand {
	want := demand(k.demand.Load())
	if frames := k.written.Load(); frames != k.frames {
		k.frames, k.lastSeen = frames, time.Now()
	}
	if time.Since(k.lastSeen) > stallLimit {
		want &^= demandRinging
	}
	if !want.ringing() {
		k.spent = false
	}
	return want
}

// observe passes the hook on to the audio loop.
func (k *keeper) observe(s Status) {
	offHook := s.offHook()
	if k.applied == Ringing && (offHook || s.Requested != Ringing) {
		// Ring trip. The loop detector takes a moment to agree.
		k.spent, k.hold, offHook = true, holdNone, true
	}
	if k.hold == holdSettling && !time.Now().Before(k.settled) {
		k.hold = holdNone
	}
	if k.hold != holdNone {
		offHook = k.offHook
	}
	k.see(offHook)
}

// choose returns the state for the line. It never rings a lifted handset.
func (k *keeper) choose(want demand, s Status) Linefeed {
	lifted := k.offHook || s.offHook()
	// Until feed has been on for a while, a lifted handset cannot be seen.
	blind := k.applied == Open || time.Now().Before(k.settled)
	reversed, active := want.feed() == slic.FeedReversed, lifted || want&demandSound == 0
	switch {
	case want.feed() == slic.FeedNone:
		return Open
	case want.ringing() && !k.spent && !lifted && !blind:
		return Ringing
	case active && reversed:
		return ReverseActive
	case active:
		return ForwardActive
	case reversed:
		return ReverseOnHook
	default:
		return ForwardOnHook
	}
}

// drifted reports that the chip has left a state by itself. It goes active
// on any flicker of current, such as a caller display unit's wetting pulse,
// and would then pass no sound. Ringing is never asked for twice, as the
// second request could undo a ring trip.
func drifted(s Status, state Linefeed) bool {
	return state != Ringing && (s.Requested != state || s.Actual != state && s.Actual != Ringing)
}

// suspend opens the line, without that looking like the end of a call.
func (k *keeper) suspend() error {
	k.applied, k.spent, k.hold = Open, true, holdSuspended
	return k.chip.SetLinefeed(Open)
}
