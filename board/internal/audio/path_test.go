//go:build bench

package audio_test

import (
	"context"
	"math"
	"math/rand/v2"
	"net/netip"
	"sync"
	"testing"
	"time"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/machine"
	"github.com/nga-t/ngata/internal/lab/vnet"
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

	duplication float64
	lostInARow  int                      // packets that each loss takes, if more than one
	wire        func(*rand.Rand) *wiring // of each line, if not the usual
}

// A wiring is what lies between a machine and its port.
type wiring struct {
	response    []float64 // of the hybrid, after the port's delay
	frames      int       // that the port delays its sound
	attenuation float64   // of what the machine sends, in dB
	hum         []int16   // or any other sound, over and over
}

func hybrid(model int, loss float64, late int) []float64 {
	response := append(make([]float64, late), machine.EchoPath(model)...)
	for i := range response {
		response[i] *= math.Pow(10, -loss/20)
	}
	return response
}

// loseInRuns starts a run of losses with this chance, in each direction by itself.
func loseInRuns(network *vnet.Network, seed uint64, chance float64, length int) {
	type direction struct {
		random *rand.Rand
		left   int
	}
	var mu sync.Mutex
	directions := map[netip.AddrPort]*direction{}
	network.Filter(func(p vnet.Packet) bool {
		mu.Lock()
		defer mu.Unlock()
		if directions[p.From] == nil {
			directions[p.From] = &direction{random: rand.New(rand.NewPCG(seed, uint64(p.From.Addr().As4()[3])))}
		}
		d := directions[p.From]
		if d.left--; d.left < -length && d.random.Float64() < chance {
			d.left = length
		}
		return d.left <= 0
	})
}

// connect has one machine call the other, and returns when they have finished.
func (p path) connect(t *testing.T, random *rand.Rand, call machine.Call, longest time.Duration) {
	between := func(least, most time.Duration) time.Duration {
		return least + time.Duration(random.Int64N(int64(most-least)))
	}
	network := vnet.New(random.Uint64())
	impairment := vnet.Impairment{Delay: between(5*time.Millisecond, 40*time.Millisecond), Jitter: p.jitter, Loss: p.loss, Duplication: p.duplication}
	if p.lostInARow > 1 {
		impairment.Loss = 0
		loseInRuns(network, random.Uint64(), p.loss/float64(p.lostInARow), p.lostInARow)
	}
	network.Impair(vnet.Impairment{}, impairment)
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
		l := &line{mu: &mu, end: machine.End(end), period: dsp.FrameTime, late: silence(random.IntN(dsp.FrameSize))}
		w := &wiring{response: hybrid(0, 12, 0)}
		if p.wire != nil {
			w = p.wire(random)
		}
		l.hybrid, l.gain, l.hum, l.played = dsp.NewFilter(w.response), dsp.NewGain(-w.attenuation), w.hum, make([]dsp.Frame, 1+w.frames)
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
	hybrid *dsp.Filter
	gain   dsp.Gain
	hum    []int16
	at     int         // in that
	played []dsp.Frame // oldest first
	late   []int16     // the machine's sound, which is out of step with our frames
}

func (l *line) Read(s *slic.Sense) error {
	time.Sleep(l.period)
	l.mu.Lock()
	defer l.mu.Unlock()
	heard, said := l.played[0], dsp.Frame{}
	if l.keyed = l.keyed[copy(said[:], l.keyed):]; l.call != nil {
		l.call.Exchange(l.end, &heard, &said)
	}
	l.gain.Apply(&said)
	l.late = append(l.late, said[:]...)
	l.late = append(l.late[:0], l.late[copy(s.Sound[:], l.late):]...)
	for i := 0; i < dsp.FrameSize && l.hum != nil; i, l.at = i+1, (l.at+1)%len(l.hum) {
		s.Sound[i] += l.hum[l.at]
	}
	l.hybrid.Add(&s.Sound, &l.played[0])
	s.Loop = l.current
	return nil
}

func (l *line) Write(d *slic.Drive) error {
	l.played = append(l.played[1:], d.Sound)
	return nil
}

func (l *line) EchoDelay() time.Duration { return time.Duration(len(l.played)) * dsp.FrameTime }
func (l *line) Close() error             { return nil }
