package board

import (
	"slices"
	"syscall"
	"testing"

	"periph.io/x/conn/v3/physic"
	"periph.io/x/conn/v3/spi"
	"periph.io/x/conn/v3/spi/spitest"
)

// The library's fake, like its port, can be connected only once.
func TestTheSPIModeIsOneByteAndCanBeTriedAgain(t *testing.T) {
	var asked []byte
	port := &spidev{PortCloser: new(spitest.Playback), setMode: func(mode *byte) error {
		if asked = append(asked, *mode); *mode != 0 {
			return syscall.EINVAL
		}
		return nil
	}}
	_, refusal := port.Connect(physic.MegaHertz, spi.Mode3, 8)
	conn, err := port.Connect(physic.MegaHertz, spi.Mode0, 8)
	if refusal == nil || err != nil || conn == nil || !slices.Equal(asked, []byte{3, 0}) {
		t.Errorf("asked for modes %v, which gave %v and %v", asked, refusal, err)
	}
}
