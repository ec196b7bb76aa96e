package proslic

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// writes returns the packets that write each pair of register and value.
func writes(b *Board, pairs ...byte) (packets [][]byte) {
	for i := 0; i < len(pairs); i += 2 {
		reg, value := pairs[i], pairs[i+1]
		if b.family.width == 1 {
			packets = append(packets, []byte{reg}, []byte{value})
		} else {
			packets = append(packets, []byte{0x20, reg}, []byte{value, value})
		}
	}
	return packets
}

// The drivers' tests rest on a model that objects.
func TestTheModelsRejectWrongFramingAndOrder(t *testing.T) {
	si3210 := func() *Board { return NewSi3210(Si3210Design{}) }
	si3228x := func() *Board { return NewSi3228x(1) }
	unlock := []byte{126, 2, 126, 8, 126, 14, 126, 0}
	for _, c := range []struct {
		board  func() *Board
		raw    [][]byte
		writes []byte
		want   string
	}{
		{si3210, [][]byte{{8, 0}}, nil, "chip select must rise"},
		{si3210, nil, []byte{14, 0}, "timing that would damage it"},
		{si3210, nil, []byte{92, 0xFF, 93, 0x19, 14, 0}, "indirect registers undefined"},
		{si3210, nil, []byte{30, 1, 30, 2}, "R31 is busy"},
		{si3210, nil, []byte{96, 0x5F}, "calibration without the battery"},
		{si3210, nil, []byte{8, 0, 64, 1}, "line fed before calibration"},
		{si3210, nil, []byte{8, 0, 64, 4}, "ringer not set up"},
		{si3228x, [][]byte{{0x20, 14, 1, 1}}, nil, "chip select must rise"},
		{si3228x, [][]byte{{0x20, 14}, {1, 0}}, nil, "data bytes differ"},
		{si3228x, nil, []byte{81, 0}, "while locked"},
		{si3228x, nil, append(append(unlock, unlock...), 81, 0), "while locked"},
		{si3228x, nil, append(unlock, 81, 1), "before it was loaded"},
		{si3228x, append(writes(si3228x(), unlock...), []byte{0x30, 82}, []byte{1, 1}), nil, "through the chip's second channel"},
		{si3228x, nil, append(unlock, 81, 1, 82, 1), "while a channel runs it"},
		{si3228x, nil, append(unlock, 5, 5<<5, 6, 0, 10, 1359&0xFF), "before all 16 jumps were zeroed"},
		{si3228x, nil, []byte{27, 0x40, 29, 0x80}, "before the impedance"},
		{si3210, nil, []byte{97, 1, 96, 0x40}, "after feeding the line"},
		{si3228x, nil, []byte{10, 3, 10, 3}, "R4 is busy"},
		{si3228x, nil, []byte{27, 0xC0, 28, 0x18, 29, 0x80}, "without the battery"},
	} {
		synctest.Test(t, func(t *testing.T) {
			b := c.board()
			conn, _ := b.Connect(physic.MegaHertz, spi.Mode3, 8)
			for _, packet := range append(c.raw, writes(b, c.writes...)...) {
				_ = conn.Tx(packet, nil)
			}
			if err := b.Err(); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%v: got %v, want %q", b, err, c.want)
			}
		})
	}
}

func TestTheModelsWantTheirModeAndClock(t *testing.T) {
	b := NewSi3210(Si3210Design{})
	if _, err := b.Connect(physic.MegaHertz, spi.Mode0, 8); err == nil {
		t.Error("accepted mode 0")
	}
	_ = b.Reset().Out(gpio.Low)
	time.Sleep(time.Microsecond)
	_ = b.Reset().Out(gpio.High)
	if err := b.Err(); !strings.Contains(err.Error(), "before the PCM clock") {
		t.Errorf("left reset without a clock: %v", err)
	}
}
