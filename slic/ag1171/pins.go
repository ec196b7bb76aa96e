package ag1171

import (
	"errors"
	"fmt"
	"time"

	"periph.io/x/conn/v3/gpio"
)

// Pins are the module's control pins, by their names in the data sheet.
type Pins struct {
	RM  gpio.PinOut // ring mode: high raises the battery for ringing
	FR  gpio.PinOut // forward when high, reverse when low
	SHK gpio.PinIn  // switch hook: high while loop current flows
	// PD powers the module down when low, and is never driven high. It may be
	// nil, but then the feed cannot be removed to signal the end of a call.
	PD gpio.PinIO
}

const (
	// transientTime is how long F/R is high before RM falls. After less than
	// 10 ms the module meets an over-voltage (3.3).
	transientTime = 12 * time.Millisecond
	// settleTime is how long SHK means nothing after a reversal, or after PD is
	// released.
	settleTime = 50 * time.Millisecond
)

// StopRinging takes a module from any state to normal feed on its lower battery,
// in the order that its data sheet demands. It is for one that no port has open.
// RM is lowered even if F/R fails, since to ring on is worse.
func StopRinging(rm, fr gpio.PinOut) error {
	err := pinError("F/R", fr.Out(gpio.High))
	time.Sleep(transientTime)
	return errors.Join(err, pinError("RM", rm.Out(gpio.Low)))
}

// rest writes every pin, whatever it is thought to be.
func (p Pins) rest() error { return errors.Join(StopRinging(p.RM, p.FR), p.power(true)) }

func (p Pins) power(on bool) error {
	switch {
	case p.PD == nil:
		return nil
	case on:
		return pinError("PD", p.PD.In(gpio.Float, gpio.NoEdge))
	default:
		return pinError("PD", p.PD.Out(gpio.Low))
	}
}

func pinError(name string, err error) error {
	if err != nil {
		return fmt.Errorf("ag1171: pin %s: %w", name, err)
	}
	return nil
}

// levels are what the three outputs are told.
type levels struct{ ringMode, forward, powered bool }

// outputs moves the pins only in an order that is safe.
type outputs struct {
	levels
	pins   Pins
	raised time.Time // when F/R last went high
}

// approach goes as far towards want as it can without waiting. It stops at a
// pin that fails, as the next may be safe only after it.
func (o *outputs) approach(want levels) (err error) {
	if o.ringMode && !want.ringMode && (!o.forward || time.Since(o.raised) < transientTime) {
		want = levels{ringMode: true, forward: true, powered: true}
	}
	if want.ringMode != o.ringMode {
		err, o.ringMode = pinError("RM", o.pins.RM.Out(gpio.Level(want.ringMode))), want.ringMode
	}
	if want.forward != o.forward && err == nil {
		err, o.forward = pinError("F/R", o.pins.FR.Out(gpio.Level(want.forward))), want.forward
		if o.forward {
			o.raised = time.Now()
		}
	}
	if want.powered != o.powered && err == nil {
		err, o.powered = o.pins.power(want.powered), want.powered
	}
	return err
}
