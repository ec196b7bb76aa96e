package console

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/slic"
)

// The checks of the box itself.

const simulated = "sim"

// Where a warning begins.
const (
	clockTolerance = 2 * time.Minute
	firstYear      = 2026  // a clock that is earlier has not been set
	lateShare      = 0.001 // of frames
	fewLate        = 10    // frames, as any start may have
)

func checkClock(e evidence) finding {
	now, theirs := time.Now().In(e.box.Config.TimeZone), e.box.Registrar
	text := now.Format("2 Jan 2006 15:04 MST")
	const advice = "Calls are not affected, but the times in logs and caller display may be. Check the box's time server (NTP)."
	switch offset := now.Sub(theirs).Abs(); {
	case !theirs.IsZero() && offset > clockTolerance:
		return found(warning, "The clock is wrong: it says %s, and the provider's %s.", text, theirs.In(now.Location()).Format("2 Jan 2006 15:04")).so(advice)
	case !theirs.IsZero():
		return found(fine, "%s, like the provider's.", text)
	case now.Year() < firstYear:
		return found(warning, "The clock is not set: it says %s.", text).so(advice)
	}
	return found(unknown, "%s. The provider has given no time to compare.", text)
}

func checkSLIC(e evidence) finding {
	t, device := e.Totals, e.Driver+" on "+e.Device
	unusable, isSetting := errors.AsType[*config.Unusable](e.PortFailure)
	switch {
	case isSetting:
		return found(fault, "The telephone port cannot be opened: %v.", unusable.Err).
			so("Mend line.%d.%s, or give the box what it names. The port is tried again by itself.", e.Number, unusable.Key)
	case e.PortFailure != nil:
		return found(fault, "The telephone port has failed: %v.", e.PortFailure).
			so("Check line.%d.driver and line.%[1]d.device. If they are right, switch the box off and on; if it stays so, replace it.", e.Number)
	case !e.PortOpen:
		return found(fault, "%s is still starting.", device).so("Try again in a few seconds.")
	case e.stalled:
		return found(fault, "No sound passes through %s: its clock has stopped.", device).
			so("Switch the box off and on; if it stays so, replace it.")
	case t.PortFailures+t.PortFaults > 0:
		return found(warning, "%s works now, but has had %s.", device, count(int64(t.PortFailures+t.PortFaults), "fault")).
			so(`"events" shows what they were. Suspect the power supply or the wiring.`)
	case e.PortLimits != 0:
		return found(fine, "%s is running. It lacks %s.", device, strings.Join(e.PortLimits.Lacks(), ", "))
	}
	return found(fine, "%s is running.", device)
}

func checkLoop(e evidence) finding {
	const isolate = "Unplug the house wiring and try one telephone at the box's own socket, then add the rest back one by one."
	worst := func(v slic.Verdict) int {
		return slices.IndexFunc(e.tests, func(f slic.Finding) bool { return f.Verdict == v })
	}
	switch failed, doubtful := worst(slic.Failed), worst(slic.Doubtful); {
	case failed >= 0:
		return found(fault, "The %s test failed: %s", e.tests[failed].Check, e.tests[failed].Meaning).so(isolate)
	case e.LeftOff:
		return found(fault, "The line is off-hook and nobody is dialling, so callers get busy tone.").
			so("Replace every handset, and check alarms and extensions. If it stays so, the pair is shorted. " + isolate)
	case doubtful >= 0:
		return found(warning, "The %s test is doubtful: %s", e.tests[doubtful].Check, e.tests[doubtful].Meaning).
			so(`Check that a telephone is plugged in and on its rest, then type "ring %d".`, e.Number)
	case e.testErr != nil && !errors.Is(e.testErr, errors.ErrUnsupported):
		return found(warning, "The wiring could not be tested: %v.", e.testErr).so(`Type "test %d" when the line is free.`, e.Number)
	case e.OffHook:
		return found(fine, "Off-hook, %s.", e.State)
	case e.tests != nil:
		return found(fine, `On-hook, and the line tests pass. "test %d" also looks for a telephone.`, e.Number)
	case e.Driver != simulated:
		return found(unknown, `On-hook. The wiring was not tested; "ring %d" shows whether it reaches a telephone.`, e.Number)
	}
	return found(fine, "On-hook.")
}

// checkProcessor goes by frames of sound that were served late. A simulated line
// shares a computer with anything, and only what that does to a call matters.
func checkProcessor(e evidence) finding {
	t, advice := e.Totals, "Find what else is loading the box's processor."
	if e.Driver == simulated {
		advice = "This computer was too busy to keep the simulated line in time, which says nothing of the provider. Close other programs."
	}
	call, _ := e.lastCall()
	switch {
	case t.Frames == 0:
		return found(unknown, "No sound has passed yet.")
	case ranLate(call):
		return found(warning, "In the last call, %d of %d frames of sound were late, which is heard as clicks.", call.LateFrames, framesOf(call)).so("%s", advice)
	case !tooManyLate(t.LateFrames, t.Frames):
		return found(fine, "It keeps up: %d of %d frames were late.", t.LateFrames, t.Frames)
	case e.Driver == simulated:
		return found(unknown, "This computer has been busy: %d of %d frames of the simulated line were late. That matters only during a call.", t.LateFrames, t.Frames)
	}
	return found(warning, "%d of %d frames of sound were late, which is heard as clicks.", t.LateFrames, t.Frames).so("%s", advice)
}

func tooManyLate(late, all uint64) bool {
	return late > fewLate && float64(late) > lateShare*float64(all)
}

func framesOf(c adapter.Call) uint64 { return uint64(c.Duration / dsp.FrameTime) }

func ranLate(c adapter.Call) bool { return tooManyLate(c.LateFrames, framesOf(c)) }
