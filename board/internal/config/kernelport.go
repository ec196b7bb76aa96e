package config

import (
	"fmt"
	"time"
)

// These are the drivers whose chip the kernel runs, and whose sound comes with it.
func init() {
	drivers["dahdi"] = func() Table { return new(DAHDI) }
	drivers["airoha"] = func() Table { return new(Airoha) }
}

// Delays is the part of a table that says how long sound takes, out and back.
type Delays struct{ Buffer, Latency time.Duration }

func (d *Delays) keys(latency string) []Key {
	return []Key{
		{Name: "buffer", Value: durationValue(&d.Buffer, 20*ms, 100*ms), Default: "30ms"},
		{Name: "latency", Value: durationValue(&d.Latency, 0, 200*ms), Default: latency},
	}
}

func (d *Delays) check(fault func(key, problem string)) { checkBuffer(d.Buffer, fault) }

// DAHDI is the [line.dahdi] table. The line's device is /dev/dahdi/channel.
type DAHDI struct {
	Channel int
	Delays
}

// Keys implements [Table].
func (d *DAHDI) Keys() []Key {
	return append([]Key{{Name: "channel", Value: integerValue(&d.Channel, 1, 4096), Default: "1"}}, d.keys("0s")...)
}

func (d *DAHDI) place() string { return fmt.Sprint("channel ", d.Channel) }

// Airoha is the [line.airoha] table. The line's device is /dev/en75xx-fxsN.
type Airoha struct{ Delays }

// Keys implements [Table]. The latency is a frame short of the modules' DMA
// ring, as the echo canceller cannot look earlier than it is told.
func (a *Airoha) Keys() []Key { return a.keys("140ms") }
