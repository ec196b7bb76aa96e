package kernel

import (
	"cmp"
	"encoding/binary"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// The chips that an Airoha port can have, by the names that it gives.
const (
	// Si32192 passes sound on-hook only in standby.
	Si32192 = "Si32192"
	// Le9642 passes sound only when active, and never reverses.
	Le9642 = "le9642"
)

const dmaRing = 15 // frames

// AirohaLatency is how long the DMA ring holds sound up.
const AirohaLatency = dmaRing * dsp.FrameTime

// The feeds.
const (
	feedOpen = iota
	feedStandby
	feedActive
	feedReversed
)

// Airoha is /dev/en75xx-fxsN.
type Airoha struct {
	Version, Rate, Abilities int32
	// Old is a release of the modules that has no level control.
	Old bool
	// Piecemeal makes every read and write a short one.
	Piecemeal bool

	device
	chip         string
	ring         [dmaRing]dsp.Frame
	frames       int
	levelControl bool
	feed         int32
	burstLeft    int32 // ms
	polled       bool  // the hook, as the module finds it every 20 ms
	hookChanges  uint64
}

// NewAiroha returns a device that has just been opened. Its last user
// crashed in a break, and left sound queued.
func NewAiroha(chip string, phone pair.Telephone) *Airoha {
	m := &Airoha{Version: 1, Rate: dsp.Rate, Abilities: 0xF, chip: chip, levelControl: true, feed: feedOpen, hookChanges: 1000}
	m.start(phone, 25, m.pass)
	m.toLine.putFrame(&dsp.Frame{0: 20000}, binary.LittleEndian)
	m.fromLine.putFrame(&dsp.Frame{0: 20000}, binary.LittleEndian)
	return m
}

func (m *Airoha) pass() {
	slot := &m.ring[m.frames%dmaRing]
	m.frames++
	m.drive = slic.Drive{Feed: m.polarity(), Ringing: m.burstLeft > 0, Sound: *slot}
	m.toLine.takeFrame(slot, binary.LittleEndian)
	if m.chip == Le9642 && m.feed != feedActive {
		m.drive.Sound = dsp.Frame{}
	}
	m.exchange(m.chip == Le9642 || m.feed == feedStandby)
	if m.frames%2 == 0 && m.polled != m.looped {
		m.polled = m.looped
		m.hookChanges++
	}
	if m.levelControl && !m.Old {
		m.object("level control was left on")
	}
	m.fromLine.putFrame(&m.sense.Sound, binary.LittleEndian)
	if m.burstLeft > 0 && (m.looped || m.burstLeft <= 10) {
		m.burstLeft, m.feed = 0, feedActive
	}
	m.burstLeft = max(m.burstLeft-10, 0)
}

func (m *Airoha) polarity() slic.Feed {
	switch {
	case m.feed == feedOpen:
		return slic.FeedNone
	case m.feed == feedReversed && m.chip != Le9642:
		return slic.FeedReversed
	}
	return slic.FeedNormal
}

// Control implements ioctl.
func (m *Airoha) Control(request uint32, argument []int32) syscall.Errno {
	m.catchUp()
	switch request = m.known(request, argument); request {
	case 0x80405600:
		copy(argument, []int32{m.Version, 0, 0, m.Rate, 16, dsp.FrameSize, m.Abilities, 0})
		name := append([]byte(m.chip), make([]byte, 32)...)
		for i := range argument[8:] {
			argument[8+i] = int32(binary.NativeEndian.Uint32(name[4*i:]))
		}
	case 0x80105601:
		argument[0] = bit(m.looped)
	case 0x40105602:
		if m.burstLeft = 0; argument[0] != 0 {
			m.burstLeft = cmp.Or(argument[1], int32(time.Second/time.Millisecond))
		} else {
			m.feed = feedActive
		}
	case 0x40045603:
		if m.Abilities&4 == 0 {
			return syscall.EOPNOTSUPP
		}
		m.feed, m.burstLeft = argument[0], 0
	case 0x80305605:
		var count [8]byte
		binary.NativeEndian.PutUint64(count[:], m.hookChanges)
		argument[8], argument[9] = int32(binary.NativeEndian.Uint32(count[:])), int32(binary.NativeEndian.Uint32(count[4:]))
	case 0x5604:
		m.toLine, m.fromLine = m.toLine[:0], m.fromLine[:0]
	case 0x40045607:
		if m.Old {
			return syscall.ENOTTY
		}
		m.levelControl = argument[0] != 0
	default:
		m.object("request %#x is not modelled", request)
		return syscall.ENOTTY
	}
	return 0
}

func (m *Airoha) piece(p []byte) []byte {
	if m.Piecemeal {
		return p[:min(len(p), 50)]
	}
	return p
}

// Read gives whatever is queued.
func (m *Airoha) Read(p []byte, wait bool) (int, syscall.Errno) {
	m.catchUp()
	if errno := m.await(wait); errno != 0 {
		return 0, errno
	}
	return m.fromLine.take(m.piece(p)), 0
}

// Write takes whatever there is room for.
func (m *Airoha) Write(p []byte) (int, syscall.Errno) {
	m.catchUp()
	if n := m.toLine.put(m.piece(p)); n > 0 {
		return n, 0
	}
	return 0, syscall.EAGAIN
}

// Close leaves the line as it is, so that Err can judge the driver's own care.
func (m *Airoha) Close() error {
	m.closed = true
	return nil
}

// SavesPower reports whether the line is out of on-hook transmission.
func (m *Airoha) SavesPower() bool { return m.feed == feedActive }

// Err returns the rules that were broken. One is to close the device with the
// line at rest.
func (m *Airoha) Err() error { return m.verdict(m.polarity(), m.burstLeft > 0) }
