package si3210

import (
	"context"
	"errors"
	"time"

	"github.com/nga-t/ngata/slic/internal/proslic"
)

const (
	calibrationLimit    = 2 * time.Second
	gainSettle          = 40 * time.Millisecond
	middleGain, maxGain = 0x10, 0x1F
	primingTime         = 100 * time.Millisecond

	peakSettle                  = 10 * time.Millisecond
	minPeak, maxPeak, usualPeak = 2, 13, 8
)

// Steps are the two control registers, which choose what to calibrate.
type steps struct{ first, second byte }

var (
	withGains    = steps{0x5F, 0x1E}
	withoutGains = steps{0x47, 0x1E}
	balanceOnly  = steps{0x40, 0x01}
)

// calibrate trims the line interface and the converter, and keeps the results.
func (c *chip) calibrate(ctx context.Context) {
	// The chip cannot trim an Si3201's gains by itself, and may fail to with
	// transistors. They must be right before the balance is.
	if c.options.LineDriver == si3201 || !c.tryCalibration(ctx, withGains) {
		c.runCalibration(ctx, withoutGains)
		c.write(regRingGain, middleGain)
		c.write(regTipGain, middleGain)
		c.trimGain(ctx, regRingGain, regQ5Current)
		c.trimGain(ctx, regTipGain, regQ6Current)
	}
	c.calibrateBalance(ctx)

	c.write(regConverterOffTime, calibrateConverter|byte(c.options.ConverterOffTime))
	c.Sleep(ctx, peakSettle)
	if peak := c.read(regConverterPeak); peak < minPeak || peak > maxPeak {
		c.write(regConverterPeak, usualPeak)
	}

	for reg := byte(regCalibration); reg <= regConverterPeak; reg++ {
		c.calibration = append(c.calibration, c.read(reg))
	}
}

// calibrateBalance first feeds the line for a moment, as the drivers that have
// met real chips do.
func (c *chip) calibrateBalance(ctx context.Context) {
	c.write(regLinefeed, byte(proslic.ForwardActive))
	c.Sleep(ctx, primingTime)
	c.write(regLinefeed, byte(proslic.Open))
	c.write(regBalanceEnable, balanceError)
	c.runCalibration(ctx, balanceOnly)
	c.write(regBalanceEnable, 0)
}

func (c *chip) tryCalibration(ctx context.Context, s steps) (finished bool) {
	c.write(regCalibrate2, s.second)
	c.write(regCalibrate1, s.first)
	return c.Await(ctx, calibrationLimit, func() bool { return c.read(regCalibrate1) == 0 })
}

// runCalibration tries once more if the steps do not finish.
func (c *chip) runCalibration(ctx context.Context, s steps) {
	for range 2 {
		if c.tryCalibration(ctx, s) {
			return
		}
	}
	c.Fail(errors.New("calibration does not finish: put the handset down, and check that neither wire is earthed"))
}

// trimGain lowers a gain until its transistor carries no idle current.
func (c *chip) trimGain(ctx context.Context, gain, current byte) {
	for value := maxGain; value >= 0; value-- {
		c.write(gain, byte(value))
		c.Sleep(ctx, gainSettle)
		if c.read(current) == 0 {
			return
		}
	}
	c.Fail(errors.New("the line driver's gain cannot be trimmed: check line_driver, and that neither wire is earthed"))
}

func (c *chip) restoreCalibration() {
	for i, value := range c.calibration {
		c.write(regCalibration+byte(i), value)
	}
}
