package proslic

import (
	"context"
	"fmt"
	"time"

	"github.com/nga-t/ngata/slic"
)

const (
	examineEvery = 250 * time.Millisecond

	// A chip is given this long to come out of a dip in its supply.
	examineTries = 10
	examinePause = 20 * time.Millisecond

	// After an alarm the transistors get time to cool. A fault that keeps
	// coming back fails the port rather than cook them.
	coolingTime  = 200 * time.Millisecond
	maxFaults    = 10
	forgiveEvery = 10 * time.Second
)

// trustedStatus returns the status of a chip that is known to be in order,
// mending it first if need be.
func (k *keeper) trustedStatus(ctx context.Context, want demand) (Status, error) {
	status, err := k.chip.Status()
	if err == nil && !k.needsExamining(status, want) {
		return status, nil
	}
	for try := 1; ; try++ {
		var fault slic.Fault
		if status, fault, err = k.examine(); err == nil && fault == "" {
			return status, nil
		}
		switch {
		case err == nil:
			err, try = k.mend(ctx, fault), 0
		case try < examineTries:
			err = sleep(ctx, examinePause)
		}
		if err != nil {
			return Status{}, err
		}
	}
}

func (k *keeper) needsExamining(s Status, want demand) bool {
	// A reset does not show in the status of an open line.
	leavingOpen := k.applied == Open && want.feed() != slic.FeedNone
	// A failing battery looks like a hang-up, and so can a neighbour that has
	// been reset and answers out of turn.
	hookMoved := k.hold == holdNone && s.offHook() != k.offHook
	return k.suspect(s) || leavingOpen || hookMoved || time.Since(k.examined) >= examineEvery
}

func (k *keeper) suspect(s Status) bool {
	return s.garbled() || k.applied != Open && s.Requested == Open
}

func (k *keeper) examine() (Status, slic.Fault, error) {
	k.examined = time.Now()
	if fault, err := k.chip.Examine(); fault != "" || err != nil {
		return Status{}, fault, err
	}
	status, err := k.chip.Status()
	if err != nil || !k.suspect(status) {
		return status, "", err
	}
	// The fault may have come only now, so ask again what it was.
	fault, err := k.chip.Examine()
	switch {
	case fault != "" || err != nil:
		return Status{}, fault, err
	case status.garbled():
		return Status{}, "", ErrNoAnswer
	default:
		return Status{}, slic.FaultPowerAlarm, nil
	}
}

// mend recovers from a fault, and leaves the line open.
func (k *keeper) mend(ctx context.Context, fault slic.Fault) error {
	if now := time.Now(); k.forgiven.Before(now) {
		k.forgiven = now
	}
	k.forgiven = k.forgiven.Add(forgiveEvery)
	if time.Until(k.forgiven) > maxFaults*forgiveEvery {
		return fmt.Errorf("repeated %s: check the wiring for a short or an earth, and the board's supply", fault)
	}
	report(k.faults, fault)
	if err := k.suspend(); err != nil {
		return err
	}
	if fault == slic.FaultPowerAlarm {
		return sleep(ctx, coolingTime)
	}
	if k.calibration == calibrationGood { // some chips cannot keep theirs
		k.calibration = calibrationUnproven
	}
	if err := k.chip.Start(ctx, false); err != nil {
		return fmt.Errorf("after a %s: %w", fault, err)
	}
	return nil
}
