//go:build bench

package benchmark

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/vnet"
)

// TestDelay times a click through the whole adapter, in virtual time, as it goes
// to the bench's echo test and back. The network's own delay is stepped so that
// packets arrive at each millisecond of a frame.
func TestDelay(t *testing.T) {
	var toLine, toNetwork []time.Duration
	for phase := time.Duration(0); phase < dsp.FrameTime; phase += time.Millisecond {
		synctest.Test(t, func(t *testing.T) {
			transit := phase + time.Microsecond // never at the very instant of a poll
			c := sendClick(t, transit)
			toNetwork = append(toNetwork, c.packets[0].Sub(c.spoken))
			toLine = append(toLine, c.heard.Sub(c.packets[1].Add(transit)))
		})
	}
	report := func(name string, delays []time.Duration, target time.Duration) {
		least, most := slices.Min(delays).Round(time.Millisecond), slices.Max(delays).Round(time.Millisecond)
		if fmt.Printf("Delay from %s: %v to %v; target at most %v\n", name, least, most, target); most > target {
			t.Error("MISSED")
		}
	}
	report("network to line", toLine, 40*time.Millisecond)
	report("line to network", toNetwork, 20*time.Millisecond)
}

// A click is one loud frame, and the times at which its first sample passed.
type click struct {
	sync.Mutex
	spoken, heard time.Time
	packets       []time.Time
}

func sendClick(t *testing.T, transit time.Duration) *click {
	network := vnet.New(1)
	network.Impair(vnet.Impairment{}, vnet.Impairment{Delay: transit})
	b, err := live.Start(network.Host(live.Loopback.String()), 1)
	must(t, err)
	defer b.Close()
	phone := b.Phones[0]
	time.Sleep(time.Second)
	phone.Lift()
	time.Sleep(time.Second)
	must(t, phone.Dial("17070", telephone.KeyTime, telephone.KeyTime))
	time.Sleep(2 * time.Second)

	c := new(click)
	network.Filter(c.watch)
	phone.Tap(c.listen)
	phone.Speak(c)
	time.Sleep(time.Second)
	c.Lock()
	defer c.Unlock()
	if len(c.packets) != 2 || c.heard.IsZero() {
		t.Fatalf("the click was in %d packets, and was heard at %v", len(c.packets), c.heard)
	}
	return c
}

const loud = 8000

// Fill is called when the frame is over, as a codec would hand it in.
func (c *click) Fill(f *dsp.Frame) bool {
	c.Lock()
	defer c.Unlock()
	if *f = (dsp.Frame{}); c.spoken.IsZero() {
		f[0], c.spoken = 2*loud, time.Now().Add(-dsp.FrameTime)
	}
	return true
}

// listen is given a frame one period after it was written, which stands for the
// frame that a codec keeps queued.
func (c *click) listen(f *dsp.Frame) {
	c.Lock()
	defer c.Unlock()
	if slices.Max(f[:]) > loud && c.heard.IsZero() {
		c.heard = time.Now()
	}
}

func (c *click) watch(p vnet.Packet) bool {
	const rtpHeader = 12
	if p.Media && p.To.Port()%2 == 0 {
		samples := make([]int16, len(p.Data)-rtpHeader)
		if dsp.DecodeALaw(samples, p.Data[rtpHeader:]); slices.Max(samples) > loud {
			c.Lock()
			defer c.Unlock()
			c.packets = append(c.packets, time.Now())
		}
	}
	return true
}
