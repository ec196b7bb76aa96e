package ag1171

import (
	"errors"
	"time"

	"periph.io/x/conn/v3/gpio"
)

var errUnplugged = errors.New("no such device")

// A pin is a GPIO line wired to the module. It has the traps of periph's
// gpioioctl: the first Out goes low first, and Read spoils an output.
type pin struct {
	gpio.PinIO
	m       *Module
	name    string
	drive   func(high bool) // nil if the module drives it
	release func()          // nil if it must not float
	output  bool
}

func (p *pin) String() string { return p.name }

func (p *pin) Out(level gpio.Level) error {
	p.m.mu.Lock()
	defer p.m.mu.Unlock()
	switch {
	case p.m.faults.Unplugged:
		return errUnplugged
	case p.drive == nil:
		p.m.reject("%s is the module's output, and was driven", p.name)
		return nil
	case !p.output:
		p.output = true
		p.drive(false)
	}
	p.drive(bool(level))
	p.m.detect()
	return nil
}

func (p *pin) In(pull gpio.Pull, _ gpio.Edge) error {
	p.m.mu.Lock()
	defer p.m.mu.Unlock()
	switch {
	case p.m.faults.Unplugged:
		return errUnplugged
	case p.release == nil || pull != gpio.Float:
		p.m.reject("%s was made an input with %v", p.name, pull)
	default:
		p.output = false
		p.release()
	}
	return nil
}

func (p *pin) Read() gpio.Level {
	_ = p.In(gpio.PullUp, gpio.NoEdge)
	return gpio.High
}

type hookPin struct{ pin }

func (p *hookPin) In(_ gpio.Pull, edge gpio.Edge) error {
	p.m.mu.Lock()
	defer p.m.mu.Unlock()
	if p.m.faults.Unplugged || p.m.faults.NoInterrupts && edge != gpio.NoEdge {
		return errUnplugged
	}
	return nil
}

func (p *hookPin) Read() gpio.Level {
	p.m.mu.Lock()
	defer p.m.mu.Unlock()
	return gpio.Level(p.m.hook)
}

func (p *hookPin) WaitForEdge(timeout time.Duration) bool {
	if timeout <= 0 {
		p.m.mu.Lock()
		defer p.m.mu.Unlock()
		p.m.reject("a time-out of %v means different things to different GPIO drivers", timeout)
		return false
	}
	select {
	case <-p.m.edges:
		return true
	case <-time.After(timeout):
		return false
	}
}

// NextEdge gives the oldest edge that it has not yet given, as a GPIO character device does.
func (p *hookPin) NextEdge() (to gpio.Level, at time.Time, ok bool) {
	select {
	case e := <-p.m.history:
		return e.to, e.at, true
	default:
		return gpio.Low, time.Time{}, false
	}
}
