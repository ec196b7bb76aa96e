package kernel

import (
	"encoding/binary"
	"syscall"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// A Span is a kind of DAHDI hardware.
type Span uint8

// The kinds differ in polarity and on-hook sound.
const (
	// Card has both, as wctdm24xxp does, and rests in a state that passes no
	// sound on-hook.
	Card Span = iota
	// Astribank has both, and forgets them whenever ringing or a break ends.
	Astribank
	// Digital has neither request, and always passes sound. So does a looped span.
	Digital
)

// The signalling that dahdi_cfg gives a channel.
const (
	FXOKS = 0x1020
	FXOLS = 0x1008
	FXSKS = 0x2004
)

// DAHDI is /dev/dahdi/channel, with one channel behind it, numbered 1. Its
// hardware works in mu-law, as cards do unless told otherwise.
type DAHDI struct {
	Signalling        int32 // zero if it is not configured
	NoToneZone, InUse bool
	Alarm, Unplugged  bool

	device
	span           Span
	chosen, linear bool
	block          int32 // samples
	toneOn         bool

	events    queue
	flashTime int32 // ms for which a break is not yet on-hook
	flashLeft int32

	state     txState
	timer     int32 // ms left of the state
	burst     int32 // ms
	tripped   bool
	reversed  bool
	soundLeft int32 // ms of on-hook sound
}

type txState uint8

const (
	onHook txState = iota
	offHook
	ringing
	open
	afterOpen
)

// NewDAHDI returns a device that has just been opened, with fxoks signalling.
func NewDAHDI(span Span, phone pair.Telephone) *DAHDI {
	m := &DAHDI{Signalling: FXOKS, span: span, block: 1024, burst: 400, events: make(queue, 0, 64), flashTime: 1250}
	m.start(phone, 32, m.pass)
	return m
}

func (m *DAHDI) pass() {
	m.toLine.takeFrame(&m.drive.Sound, binary.NativeEndian)
	compand(&m.drive.Sound)
	m.drive.Feed, m.drive.Ringing = m.feed(), m.state == ringing && !m.tripped
	if m.toneOn {
		m.object("DAHDI's own tone was left on")
	}
	was := m.looped
	m.exchange(m.span == Digital || m.soundLeft > 0)
	compand(&m.sense.Sound)
	m.fromLine.putFrame(&m.sense.Sound, binary.NativeEndian)
	m.noteHook(was)
	m.tripped = m.tripped || m.looped && m.span != Digital
	if m.soundLeft = max(m.soundLeft-10, 0); m.looped { // however briefly
		m.soundLeft = 0
	}

	if m.timer -= 10; m.timer <= 0 && m.state == open {
		m.state, m.timer = afterOpen, 300
		m.events.put([]byte{eventDone})
	} else if m.timer <= 0 && m.state == afterOpen {
		m.state = onHook
	} else if m.timer <= 0 && m.state == ringing { // DAHDI's cadence takes over
		m.state = offHook
	}
}

// Events.
const (
	eventOnHook  = 1
	eventOffHook = 2
	eventDone    = 12
	eventPulse   = 14
)

// noteHook queues an event for a break that outlasts the flash time, and for the
// make that ends it. A shorter break is DAHDI's to interpret.
func (m *DAHDI) noteHook(was bool) {
	switch {
	case m.looped && !was && m.flashLeft > 0:
		m.flashLeft = 0
		m.events.put([]byte{eventPulse})
	case m.looped && !was:
		m.events.put([]byte{eventOffHook})
	case !m.looped && was && m.state != open && m.state != afterOpen:
		m.flashLeft = m.flashTime
	case m.flashLeft > 0:
		if m.flashLeft -= 10; m.flashLeft <= 0 {
			m.events.put([]byte{eventOnHook})
		}
	}
}

func compand(f *dsp.Frame) {
	var codes [dsp.FrameSize]byte
	dsp.EncodeMuLaw(codes[:], f[:])
	dsp.DecodeMuLaw(f[:], codes[:])
}

func (m *DAHDI) feed() slic.Feed {
	switch {
	case m.state == open:
		return slic.FeedNone
	case m.reversed:
		return slic.FeedReversed
	}
	return slic.FeedNormal
}

// Control implements ioctl.
func (m *DAHDI) Control(request uint32, argument []int32) syscall.Errno {
	m.catchUp()
	switch request = m.known(request, argument); {
	case m.Unplugged:
		return syscall.ENODEV
	case request == 0x4004DA26:
		return m.choose(argument[0])
	case !m.chosen:
		return syscall.ENOSYS
	}
	switch request {
	case 0x4004DA03:
		m.flush(argument[0])
	case 0xC088DA05:
		argument[3], argument[5], argument[33] = m.Signalling, bit(m.looped && !m.Alarm), bit(m.Alarm)<<3
		argument[28] = m.flashTime
	case 0x4088DA05:
		m.flashTime = argument[28]
	case 0x4004DA07:
		return m.hook(argument[0])
	case 0x8004DA08:
		var event [1]byte
		m.events.take(event[:])
		argument[0] = int32(event[0])
	case 0x4004DA15:
		if argument[0] != -1 && m.NoToneZone {
			return syscall.ENODATA
		}
		m.toneOn = argument[0] != -1
	case 0x4018DA1B:
		m.block = argument[3]
	case 0x4004DA28:
		m.linear = argument[0] != 0
	case 0x4040DA2A:
		m.burst = argument[0]
	case 0x4004DA33, 0x4004DA5C:
		return m.askCard(request, argument[0])
	case 0x4004DA5B:
		return syscall.ENOSYS
	default:
		m.object("request %#x is not modelled", request)
		return syscall.ENOTTY
	}
	return 0
}

func bit(set bool) int32 {
	if set {
		return 1
	}
	return 0
}

func (m *DAHDI) choose(channel int32) syscall.Errno {
	switch {
	case channel != 1:
		return syscall.EINVAL
	case m.Signalling == 0:
		return syscall.ENXIO
	case m.InUse:
		return syscall.EBUSY
	}
	m.chosen = true
	return 0
}

func (m *DAHDI) flush(which int32) {
	if which&1 != 0 {
		m.fromLine = m.fromLine[:0]
	}
	if which&2 != 0 {
		m.toLine = m.toLine[:0]
	}
}

func (m *DAHDI) hook(action int32) syscall.Errno {
	switch {
	case action == 0 && m.state != onHook && m.looped && m.Signalling == FXOKS:
		m.flush(3)
		m.state, m.timer = open, 500
	case action == 0:
		m.flush(3)
		m.state = onHook
	case action == 1 && m.state != open && m.state != afterOpen:
		m.state = offHook
	case action == 5 && m.NoToneZone:
		return syscall.ENODATA
	case action == 5 && m.state == onHook:
		m.state, m.timer, m.tripped = ringing, m.burst, false
		return syscall.EINPROGRESS
	case action == 6:
		if m.span == Astribank && m.state != onHook {
			m.reversed, m.soundLeft = false, 0
		}
		m.state = onHook
	default:
		return syscall.EBUSY
	}
	return 0
}

func (m *DAHDI) askCard(request uint32, value int32) syscall.Errno {
	switch {
	case m.span == Digital:
		return syscall.ENOTTY
	case request == 0x4004DA33:
		m.soundLeft = value
	case m.state == ringing || m.state == open:
		m.object("the polarity was set while ringing or without feed")
		return syscall.EINVAL
	default:
		m.reversed = value != 0
	}
	return 0
}

// ready is what reading and writing both check.
func (m *DAHDI) ready() syscall.Errno {
	switch m.catchUp(); {
	case m.Unplugged:
		return syscall.ENODEV
	case !m.linear || m.block != dsp.FrameSize:
		m.object("sound was moved in blocks of %d, and linear is %v", m.block, m.linear)
		return syscall.EINVAL
	case len(m.events) > 0:
		return 500
	}
	return 0
}

// Read gives one block, and drops what of it does not fit.
func (m *DAHDI) Read(p []byte, wait bool) (int, syscall.Errno) {
	errno := m.ready()
	if errno == 0 {
		errno = m.await(wait)
	}
	if errno == 0 {
		errno = m.ready()
	}
	if errno != 0 {
		return 0, errno
	}
	var block [frameBytes]byte
	return copy(p, block[:m.fromLine.take(block[:])]), 0
}

// Write takes one block.
func (m *DAHDI) Write(p []byte) (int, syscall.Errno) {
	if errno := m.ready(); errno != 0 {
		return 0, errno
	}
	if n := m.toLine.put(p[:min(len(p), frameBytes)]); n > 0 {
		return n, 0
	}
	return 0, syscall.EAGAIN
}

// Close leaves the line as it is, so that Err can judge the driver's own care.
func (m *DAHDI) Close() error {
	m.closed = true
	return nil
}

// SavesPower reports whether the line is out of on-hook transmission.
func (m *DAHDI) SavesPower() bool { return m.soundLeft == 0 }

// Err returns the rules that were broken. One is to close the device with the
// line at rest.
func (m *DAHDI) Err() error { return m.verdict(m.feed(), m.state == ringing) }
