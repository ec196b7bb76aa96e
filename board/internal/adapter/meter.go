package adapter

import (
	"errors"
	"time"

	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// The shape of a metering pulse is left to the gateway (1 TR 126 C.2.5.2.2).
const (
	pulseLength  = 150 * time.Millisecond
	pulseSpacing = 400 * time.Millisecond
	maxOwed      = 1000 // pulses; a tariff that outruns the line is cut here
)

// A meter turns advice of charge into 16 kHz pulses.
type meter struct {
	owed    map[*sip.Call]int
	spacing *loop.Timer
	tariffs map[*sip.Call]*loop.Timer
}

// charge applies a call's new tariff. It replaces the old one at once (D.4).
func (l *line) charge(c sip.Charge) {
	if l.owe(c.Call, c.Burst); c.AddOn {
		return
	}
	l.meter.tariffs[c.Call].Stop()
	if c.Every <= 0 {
		return
	}
	if l.meter.tariffs == nil {
		l.meter.tariffs = map[*sip.Call]*loop.Timer{}
	}
	c.Burst = c.Repeat
	l.meter.tariffs[c.Call] = l.adapter.loop.After(max(c.Every, pulseSpacing), func() { l.charge(c) })
}

func (l *line) owe(c *sip.Call, pulses int) {
	if pulses <= 0 {
		return
	}
	if l.meter.owed == nil {
		l.meter.owed = map[*sip.Call]int{}
	}
	l.meter.owed[c] = min(l.meter.owed[c]+min(pulses, maxOwed), maxOwed)
	if !l.meter.spacing.Running() {
		l.pulse()
	}
}

// pulse sends one that any call owes. Those of a party left on hold are given
// up while the handset is down.
func (l *line) pulse() {
	device, able := l.port.device.(slic.Meter)
	if !able || !l.offHook {
		clear(l.meter.owed)
	}
	for c := range l.meter.owed {
		if err := device.MeterPulse(pulseLength); err != nil && !errors.Is(err, errors.ErrUnsupported) {
			l.log.Warn("metering pulse not sent", "error", err)
		}
		if l.meter.owed[c]--; l.meter.owed[c] == 0 {
			delete(l.meter.owed, c)
		}
		l.meter.spacing = l.adapter.loop.After(pulseSpacing, l.pulse)
		return
	}
}

// forget ends the metering of a call that is over.
func (m *meter) forget(c *sip.Call) {
	m.tariffs[c].Stop()
	delete(m.tariffs, c)
	delete(m.owed, c)
}

func (m *meter) stop() {
	m.spacing.Stop()
	for c := range m.tariffs {
		m.forget(c)
	}
}
