package hooklog

import (
	"math/bits"
	"testing"
	"testing/synctest"
	"time"
)

func TestABreakKeepsItsLengthWhenFramesComeInBursts(t *testing.T) {
	for _, burst := range []int{1, 2, 4, 7} {
		synctest.Test(t, func(t *testing.T) {
			h := New()
			h.Record(true, time.Now())
			time.AfterFunc(503*time.Millisecond, func() { h.Record(false, time.Now()) })
			time.AfterFunc(570*time.Millisecond, func() { h.Record(true, time.Now()) })
			open := 0
			for frame := range 80 {
				if frame%burst == 0 {
					time.Sleep(time.Duration(burst) * 10 * time.Millisecond)
				}
				open += 10 - bits.OnesCount16(h.Frame())
			}
			if open != 67 {
				t.Errorf("in bursts of %d, a break of 67 ms took %d", burst, open)
			}
		})
	}
}

func TestASlowPCMClockDoesNotDelayTheHook(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := New()
		for range 500 {
			time.Sleep(10100 * time.Microsecond)
			h.Frame()
		}
		h.Record(true, time.Now())
		time.Sleep(10 * time.Millisecond)
		if loop := h.Frame(); loop != 0x3FF {
			t.Errorf("the next frame is %#x", loop)
		}
	})
}
