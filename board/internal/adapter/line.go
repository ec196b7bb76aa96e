package adapter

import (
	"context"
	"log/slog"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/internal/loop"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
)

// A line is one telephone port with its subscription.
type line struct {
	adapter *Adapter
	number  int // from 1, as in the file
	config  config.Line
	log     *slog.Logger

	machine *services.Machine
	network *attachment
	audio   *audio.Loop
	port    *port

	open context.Context // ends when the line is closed
	shut context.CancelFunc

	// What the network has said.
	registered bool
	excluded   bool
	profile    services.Profile
	messages   sip.Messages

	// What is under way.
	offHook  bool
	offered  *call // while the machine decides on it
	calls    [services.Legs]*call
	signal   services.Signal
	sound    uint32 // counts sounds, so that the end of an earlier one is ignored
	timer    *loop.Timer
	lampSet  bool
	ended    *sip.Call // the last to be refused, which the next may continue
	displays displays
	dialler  dialler
	meter    meter
	rescue   rescue

	// For the console.
	test    *test
	keyed   bool // the last thing done at the telephone was a digit
	history history
}

func newLine(a *Adapter, number int, c config.Line) *line {
	l := &line{adapter: a, number: number, config: c, log: a.log.With("line", number)}
	l.open, l.shut = context.WithCancel(a.running)
	l.machine = services.New(l.serviceSettings(), l.provision())
	l.audio = audio.New(audioSettings(c))
	l.network = &attachment{line: l}
	l.network.follow(config.Line{})
	l.network.review()
	l.openPort()
	go l.forwardTelephoneEvents()
	return l
}

func (l *line) configure(number int, c config.Line) {
	was := l.config
	l.number, l.config, l.log = number, c, l.adapter.log.With("line", number)
	l.reviewMessages(was)
	l.audio.Configure(audioSettings(c))
	l.network.follow(was)
	l.provide()
}

// provision is the services in force.
func (l *line) provision() services.Provision {
	p := l.profile.Over(defaultServices(l.config.Services), l.adapter.sounds.profile.Standard)
	p.SpecialDialTone = p.SpecialDialTone || l.messages.Waiting // ND1033 table A.1.3
	return p
}

func (l *line) provide() {
	l.machine.Configure(l.serviceSettings(), l.provision())
	l.network.provide()
}

// step gives the machine an event and does what it says.
func (l *line) step(e services.Event) {
	if l.open.Err() != nil {
		return
	}
	before := l.machine.State()
	for _, action := range l.machine.Step(e) {
		l.perform(action)
	}
	if now := l.machine.State(); now != before {
		l.log.Debug("state changed", "from", before, "to", now)
	}
	l.settle()
}

// settle does what was waiting for the line to be free.
func (l *line) settle() {
	if !l.needsPort() && !samePort(l.port.config, l.config) {
		l.openPort()
	}
	l.network.review()
	l.reviewRescue()
	l.showDisplays()
	l.retireIfFree()
	l.adapter.panel.show(l.adapter.lines)
}

func (l *line) inCall() bool { return l.calls != [services.Legs]*call{} }

// needsPort reports whether a change of port must wait. A handset that has been
// left off does not count: a shorted pair or a wrong hook pin looks the same,
// and the change may be the mend.
func (l *line) needsPort() bool { return l.inCall() || l.offHook && !l.machine.LeftOff() }

// close releases the port, clears any calls and de-registers.
func (l *line) close(done func()) {
	l.shut()
	l.endTest("the line was closed")
	l.timer.Stop()
	l.displays.stop()
	l.rescue.timer.Stop()
	l.meter.stop()
	l.network.Close(done)
}

// forwardTelephoneEvents waits for the control loop, so that the audio loop
// need not.
func (l *line) forwardTelephoneEvents() {
	for {
		select {
		case e := <-l.audio.Events():
			l.adapter.loop.Post(func() { l.fromTelephone(e) })
		case <-l.open.Done():
			return
		}
	}
}

func (l *line) fromTelephone(e audio.Event) {
	if l.rescues(e) {
		return
	}
	if l.observeTelephone(e); e.ForShow {
		return
	}
	switch e.Kind {
	case audio.OffHook:
		l.offHook, l.dialler = true, dialler{}
		l.notify(journal.Notice{Event: "off-hook"})
		l.step(services.OffHook{})
	case audio.OnHook:
		l.offHook = false
		l.notify(journal.Notice{Event: "on-hook"})
		l.step(services.OnHook{})
	case audio.Recall:
		l.recalled(e)
	case audio.Digit:
		l.dialled(e)
	case audio.Shown:
		l.shown(e.Display)
	case audio.DataBegan:
		l.protectData()
	case audio.SoundEnded:
		if e.Tag == l.sound {
			l.step(services.Announced{})
		}
	}
}
