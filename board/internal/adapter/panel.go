package adapter

import (
	"log/slog"

	"github.com/nga-t/ngata/board/internal/box"
	"github.com/nga-t/ngata/board/internal/config"
)

// A panel is the box's LEDs, which speak for all of its lines.
type panel struct {
	config                     config.Box
	registered, inUse, message *box.LED
}

func (p *panel) configure(c config.Box, log *slog.Logger) {
	if c == p.config {
		return
	}
	open := func(name string) *box.LED {
		led, err := box.OpenLED(name, log)
		if err != nil {
			log.Warn("LED not available", "error", err)
		}
		return led
	}
	p.close()
	*p = panel{c, open(c.LEDRegistered), open(c.LEDInUse), open(c.LEDMessage)}
}

func (p *panel) show(lines []*line) {
	registered, inUse, message := box.Off, box.Off, box.Off
	for _, l := range lines {
		switch {
		case !l.config.InService():
		case !l.registered:
			registered = box.Blinking
		case registered == box.Off:
			registered = box.On
		}
		if l.offHook {
			inUse = box.On
		} else if l.inCall() && inUse == box.Off {
			inUse = box.Blinking
		}
		if l.messages.Waiting {
			message = box.Blinking
		}
	}
	p.registered.Set(registered)
	p.inUse.Set(inUse)
	p.message.Set(message)
}

func (p *panel) close() {
	p.registered.Close()
	p.inUse.Close()
	p.message.Close()
}
