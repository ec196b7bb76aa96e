package alsa

import (
	"math"
	"math/bits"
	"testing"
)

// The numbers follow from sound/asound.h and each architecture's ioctl.h. Each holds
// the size of its structure.
func TestRequestNumbers(t *testing.T) {
	want := map[int]map[string]requests{
		32: {
			"arm":    {0xC25C4110, 0xC25C4111, 0xC0684113, 0x80044121, 0x4140, 0x4142, 0x4143, 0x40044149, 0x400C4150, 0x800C4151},
			"mipsle": {0xC25C4110, 0xC25C4111, 0xC0684113, 0x40044121, 0x20004140, 0x20004142, 0x20004143, 0x80044149, 0x800C4150, 0x400C4151},
		},
		64: {
			"arm64": {0xC2604110, 0xC2604111, 0xC0884113, 0x80084121, 0x4140, 0x4142, 0x4143, 0x40084149, 0x40184150, 0x80184151},
		},
	}
	for arch, want := range want[bits.UintSize] {
		if got := requestsFor(arch); got != want {
			t.Errorf("%s: got %#x, want %#x", arch, got, want)
		}
	}
}

func TestAnyParamsLeaveWhatIsReservedAlone(t *testing.T) {
	const firstReserved = 12 // SNDRV_PCM_HW_PARAM_SAMPLE_BITS to TICK_TIME come before
	for i, got := range anyParams().intervals {
		if open := got.max == math.MaxUint32; open != (i < firstReserved) {
			t.Errorf("interval %d is %+v", i, got)
		}
	}
}
