//go:build bench

package audio_test

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/machine"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

// A path is two lines that have just started, and the network between them.
type path struct {
	jitter            time.Duration
	ppm               int
	loss              float64
	redundancy        uint8
	alarmMode, events bool
	packetTime        time.Duration
}

// connect has one machine call the other, and returns when they have finished.
func (p path) connect(t *testing.T, random *rand.Rand, call machine.Call, longest time.Duration) {
	between := func(least, most time.Duration) time.Duration {
		return least + time.Duration(random.Int64N(int64(most-least)))
	}
	network := vnet.New(random.Uint64())
	network.Impair(vnet.Impairment{}, vnet.Impairment{Delay: between(5*time.Millisecond, 40*time.Millisecond), Jitter: p.jitter, Loss: p.loss})
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()

	var mu sync.Mutex
	var lines [2]*line
	var loops [2]*audio.Loop
	var streams [2]*media.Stream
	addresses, fast := [2]netip.Addr{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")}, random.IntN(2)
	for end, address := range addresses {
		l := &line{mu: &mu, end: machine.End(end), period: dsp.FrameTime, hybrid: pair.NewHybrid(12), late: silence(random.IntN(dsp.FrameSize))}
		if end == fast {
			l.period -= dsp.FrameTime / 1e6 * time.Duration(p.ppm)
		}
		stream, err := media.NewPool(network.Host(address.String()), media.PoolOptions{First: 16384, Last: 16385}).Open(address)
		if err != nil {
			t.Fatal(err)
		}
		defer stream.Close()
		lines[end], loops[end], streams[end] = l, audio.New(audio.Settings{EchoCanceller: true, AlarmMode: p.alarmMode}), stream
		running.Go(func() { _ = loops[end].Run(ctx, l) })
		time.Sleep(between(time.Microsecond, dsp.FrameTime))
	}
	locked := func(f func()) { mu.Lock(); defer mu.Unlock(); f() }

	locked(func() { lines[machine.Caller].current = slic.LoopClosed })
	time.Sleep(100 * time.Millisecond)
	// What the caller's canceller meets first: dial tone, a key, and often ringback.
	loops[machine.Caller].Play(dsp.Tone{{Hz: []float64{350, 440}, Level: -19, Time: 600 * time.Millisecond}}.Once(), 0)
	time.Sleep(570 * time.Millisecond)
	locked(func() { lines[machine.Caller].keyed = key('0', 80*ms) })
	time.Sleep(300 * time.Millisecond)
	ring := dsp.Burst{Hz: []float64{400, 450}, Level: -18, Time: 400 * time.Millisecond}
	loops[machine.Caller].Play(dsp.Tone{ring, {Time: 200 * time.Millisecond}, ring}.Once(), 0)
	time.Sleep(between(0, 1500*time.Millisecond))
	loops[machine.Caller].Play(nil, 0)
	locked(func() { lines[machine.Answerer].current = slic.LoopClosed })
	time.Sleep(100 * time.Millisecond)
	for end, stream := range streams {
		stream.Configure(media.Session{
			Remote: netip.AddrPortFrom(addresses[1-end], 16384), PayloadType: 8, PacketTime: p.packetTime, Send: true, Receive: true,
			Events: p.events, SendEventType: eventType, ReceiveEventType: eventType,
			Redundancy: p.redundancy, SendRedundantType: redundantType, ReceiveRedundantType: redundantType,
		})
		loops[end].Join(stream)
	}
	time.Sleep(between(200*time.Millisecond, 500*time.Millisecond))
	locked(func() { lines[machine.Caller].call, lines[machine.Answerer].call = call, call })
	for deadline, over := time.Now().Add(longest), false; !over && time.Now().Before(deadline); time.Sleep(400 * time.Millisecond) {
		locked(func() { over = call.Over() })
	}
}

// A line is a port with its own clock, a hybrid and a machine.
type line struct {
	mu      *sync.Mutex // for the next three
	current uint16
	keyed   []int16
	call    machine.Call

	end    machine.End
	period time.Duration
	hybrid pair.Hybrid
	played dsp.Frame
	late   []int16 // the machine's sound, which is out of step with our frames
}

func (l *line) Read(s *slic.Sense) error {
	time.Sleep(l.period)
	l.mu.Lock()
	defer l.mu.Unlock()
	heard, said := l.played, dsp.Frame{}
	if l.keyed = l.keyed[copy(said[:], l.keyed):]; l.call != nil {
		l.call.Exchange(l.end, &heard, &said)
	}
	l.late = append(l.late, said[:]...)
	l.late = append(l.late[:0], l.late[copy(s.Sound[:], l.late):]...)
	l.hybrid.Reflect(&l.played, &s.Sound)
	s.Loop = l.current
	return nil
}

func (l *line) Write(d *slic.Drive) error { l.played = d.Sound; return nil }
func (l *line) EchoDelay() time.Duration  { return dsp.FrameTime }
func (l *line) Close() error              { return nil }
