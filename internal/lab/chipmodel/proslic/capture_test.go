package proslic

import (
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
)

// A script speaks to one channel of an Si3228x, with nothing of the driver's.
type script struct {
	*testing.T
	conn    spi.Conn
	channel byte
}

func (s script) access(control, reg, value byte) byte {
	var reply [2]byte
	_ = s.conn.TxPackets([]spi.Packet{{W: []byte{control | s.channel, reg}}, {W: []byte{value, value}, R: reply[:]}})
	return reply[1]
}

func (s script) write(first byte, values ...byte) {
	for i, value := range values {
		s.access(0x20, first+byte(i), value)
	}
}

func (s script) expect(reg, want byte) {
	if got := s.access(0x60, reg, 0); got != want {
		s.Errorf("R%d reads %#x on channel %#x, not %#x", reg, got, s.channel, want)
	}
}

func (s script) store(address int, value uint32) {
	s.write(5, byte(address>>8)<<5, byte(value<<3), byte(value>>5), byte(value>>13), byte(value>>21), byte(address))
	time.Sleep(time.Millisecond)
}

func (s script) load(address int) (value uint32) {
	s.write(5, byte(address>>8)<<5)
	s.write(10, byte(address))
	time.Sleep(time.Millisecond)
	for i := range byte(4) {
		value |= uint32(s.access(0x60, 6+i, 0)) << (8 * i)
	}
	return value >> 3
}

func (s script) calibrate(steps ...byte) {
	s.write(26, steps...)
	time.Sleep(time.Second)
}

// The order is that in which a Zyxel EX5601's own firmware starts its Si32282,
// by the capture in hitech95/ProSlic_py_userspace. The patch and values are made up.
func TestTheModelAcceptsTheCapturedOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewSi3228x(2)
		conn, _ := b.Connect(physic.MegaHertz, spi.Mode3, 8)
		first, second := script{t, conn, 0x00}, script{t, conn, 0x10}
		both := []script{first, second}
		for _, s := range both {
			s.expect(0, 0xCB)
			s.write(3, 0xFF)
			s.expect(3, 0x1F)
			if s.store(449, 0x1234); s.load(449) != 0x1234 {
				t.Error("RAM 449 does not keep its value")
			}
		}

		first.expect(126, 2)
		for _, key := range []byte{2, 8, 14, 0} {
			first.write(126, key)
		}
		second.expect(126, 3)
		first.write(81, 0)
		second.write(81, 0)
		first.write(82, make([]byte, 16)...)
		for address := 1597; address <= 1604; address++ {
			first.store(address, 0)
		}
		first.store(1358, 0)
		first.store(1359, 7<<9)
		first.write(82, 1, 2)
		first.store(1597, 3)
		first.store(448, 4)
		first.store(1358, 0)
		if first.store(1575, 5); first.load(1359) != 7<<9 || second.load(1575) != 5 {
			t.Error("the patch does not read back, or RAM 1575 is not shared")
		}

		for _, s := range both {
			s.store(800, 6)
			s.write(81, 1)
			s.store(767, 0x3C00000)
			s.calibrate(0x00, 0x00, 0x01, 0x80)
			s.write(47, 0)
			s.store(1538, 0x700000)
			s.store(1555, 0x100000)
			s.store(1538, 0x600000)
			time.Sleep(time.Second)
			s.store(1551, 0)
			s.store(1538, 0x400000)
			s.calibrate(0x00, 0xC0, 0x18, 0x80)
			for _, address := range []int{634, 844, 653} {
				s.store(address, 1)
			}
			s.calibrate(0x00, 0x40, 0x00, 0x80)
			s.write(30, 1)
			s.expect(30, 0x11)
		}
		if err := b.Err(); err != nil {
			t.Error(err)
		}
	})
}
