package proslic

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

const (
	busSpeed = physic.MegaHertz // a twelfth of the slowest chip's limit, for long wires

	resetPulse  = time.Millisecond       // the Si3228x needs 200 µs
	resetSettle = 100 * time.Millisecond // for the PLL to lock to PCLK

	// maxPackets is the most that periph can send without allocating.
	maxPackets = 4
)

// A Bus is one chip select and one reset line, shared by the lines on them.
type Bus struct {
	reset   gpio.PinOut
	width   int // bytes between rises of chip select
	batch   int // bytes in one message
	chained bool

	// claimed holds the set of addresses in use. Taking it out locks it.
	claimed chan uint32

	mu      sync.Mutex
	conn    spi.Conn
	out, in [maxPackets]byte
	packets [maxPackets]spi.Packet
}

// NewBus connects to chips that want chip select raised every width bytes.
// Reset may be nil. Chained chips must be sent something while they answer.
func NewBus(port spi.Port, reset gpio.PinOut, width int, chained bool) (*Bus, error) {
	b := &Bus{reset: reset, width: width, chained: chained, batch: maxPackets, claimed: make(chan uint32, 1)}
	b.claimed <- 0
	var refusal, err error
	if b.conn, refusal = port.Connect(busSpeed, spi.Mode3, 8); refusal == nil {
		return b, nil
	}
	if chained {
		return nil, fmt.Errorf("a daisy chain needs SPI mode 3 and full duplex; connecting to %s: %w", port, refusal)
	}
	// Mode 0 samples on the same edge, and is all that an MT7621 has. Nor can that
	// raise chip select within a message. A chip that does not follow fails its
	// probe, before anything is switched on.
	if b.conn, err = port.Connect(busSpeed, spi.Mode0, 8); err != nil {
		return nil, fmt.Errorf("connecting to %s: %w", port, errors.Join(refusal, err))
	}
	b.batch = width
	return b, nil
}

// transfer sends bytes with no other line's in between. When it asks, the last
// packet is the chip's to fill, and it returns the last byte of that.
func (b *Bus) transfer(data []byte, ask bool) (reply byte, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(data) > 0 {
		n := copy(b.out[:b.batch], data)
		packets := b.packets[:n/b.width]
		for i := range packets {
			packets[i] = spi.Packet{W: b.out[i*b.width : (i+1)*b.width]}
		}
		if data = data[n:]; ask && len(data) == 0 {
			last := &packets[len(packets)-1]
			if last.R = b.in[:b.width]; !b.chained {
				last.W = nil // not every controller can do both at once
			}
		}
		if err := b.conn.TxPackets(packets); err != nil {
			return 0, err
		}
	}
	return b.in[b.width-1], nil
}

// claim reserves an address. It resets the chips, and says so, only when no
// other line would suffer.
func (b *Bus) claim(address int) (fresh bool, err error) {
	claimed := <-b.claimed
	defer func() { b.claimed <- claimed }()
	if claimed&(1<<address) != 0 {
		return false, fmt.Errorf("another line already uses position %d of this bus", address)
	}
	fresh = claimed == 0 && b.reset != nil
	if fresh {
		if err := b.driveReset(gpio.Low, resetPulse); err != nil {
			return false, err
		}
		if err := b.driveReset(gpio.High, resetSettle); err != nil {
			return false, err
		}
	}
	claimed |= 1 << address
	return fresh, nil
}

// release gives an address back. The last line out holds the chips in reset,
// which is safe even if the bus has failed or the clock now stops.
func (b *Bus) release(address int) error {
	claimed := <-b.claimed &^ (1 << address)
	defer func() { b.claimed <- claimed }()
	if claimed != 0 || b.reset == nil {
		return nil
	}
	return b.driveReset(gpio.Low, 0)
}

func (b *Bus) driveReset(level gpio.Level, hold time.Duration) error {
	if err := b.reset.Out(level); err != nil {
		return fmt.Errorf("driving the reset line: %w", err)
	}
	time.Sleep(hold)
	return nil
}
