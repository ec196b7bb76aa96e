package proslic

import (
	"context"
	"fmt"
	"time"

	"github.com/nga-t/ngata/slic"
)

// A chip is calibrated with its line open, when a lifted handset spoils the
// result and cannot be seen. So it is served at once regardless, and the
// calibration is judged by what the feed then finds.
type calibration uint8

const (
	calibrationUnproven calibration = iota
	calibrationGood
	calibrationSpoilt
)

// idleTime outlasts the pause in any cadence.
const idleTime = 10 * time.Second

// calibrationDue reports that a spoilt calibration can now be made again in
// nobody's way.
func (k *keeper) calibrationDue(want demand) bool {
	now := time.Now()
	if k.offHook || want&^demandSound != demand(slic.FeedNormal) || k.applied != ForwardOnHook && k.applied != ForwardActive {
		k.busy = now
	}
	switch {
	case k.calibration != calibrationUnproven:
	case k.offHook:
		k.calibration = calibrationSpoilt
	case k.applied != Open && k.hold == holdNone && now.After(k.settled):
		k.calibration = calibrationGood
	}
	return k.calibration == calibrationSpoilt && now.Sub(k.busy) >= idleTime && want&demandSound == 0
}

func (k *keeper) recalibrate(ctx context.Context) error {
	if err := k.suspend(); err != nil {
		return err
	}
	k.calibration = calibrationUnproven
	if err := k.chip.Recalibrate(ctx); err != nil {
		return fmt.Errorf("calibrating again: %w", err)
	}
	return nil
}
