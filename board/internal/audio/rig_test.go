package audio_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/sip/media"
	"github.com/nga-t/ngata/slic"
)

const (
	ms            = dsp.Rate / 1000 // samples
	eventType     = 101
	redundantType = 96
)

var (
	defaults     = audio.Settings{EchoCanceller: true}
	errUnplugged = errors.New("unplugged")
)

// A port lets a test turn the loop by one frame.
type port struct {
	sense chan *slic.Sense
	drive chan *slic.Drive
}

func (p port) Read(s *slic.Sense) error {
	next, ok := <-p.sense
	if !ok {
		return errUnplugged
	}
	*s = *next
	return nil
}

func (p port) Write(d *slic.Drive) error { p.drive <- d; return nil }
func (p port) EchoDelay() time.Duration  { return dsp.FrameTime }
func (p port) Close() error              { close(p.sense); return nil }

// A voice is what one party has still to say, and all that it has heard.
type voice struct{ says, heard []int16 }

func (v *voice) say(sounds ...[]int16) { v.says = append(v.says, slices.Concat(sounds...)...) }

func (v *voice) next(samples []int16) {
	clear(samples)
	v.says = v.says[copy(samples, v.says):]
}

// A rig is a loop with a telephone on one side and a network on the other.
type rig struct {
	*testing.T
	*audio.Loop
	user    voice
	current uint16  // the telephone's loop current
	echo    float64 // the share of what it hears that comes back
	parties []*party

	port    port
	stopped chan error
	network *vnet.Network
	sense   slic.Sense
	drive   slic.Drive
}

// lifted runs a test that starts with the handset just lifted.
func lifted(t *testing.T, s audio.Settings, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, Loop: audio.New(s), network: vnet.New(1), current: slic.LoopClosed}
		r.plugIn()
		defer func() { _ = r.unplug() }()
		r.run(200 * ms)
		r.expect(audio.Event{Kind: audio.OffHook})
		r.user.heard = nil
		test(r)
	})
}

func (r *rig) plugIn() {
	r.port, r.stopped = port{make(chan *slic.Sense), make(chan *slic.Drive)}, make(chan error)
	go func() { r.stopped <- r.Loop.Run(context.Background(), r.port) }()
}

func (r *rig) unplug() error {
	_ = r.port.Close()
	return <-r.stopped
}

func (r *rig) run(samples int) {
	for range samples / dsp.FrameSize {
		for _, p := range r.parties {
			p.send()
		}
		r.sense.Loop = r.current
		r.user.next(r.sense.Sound[:])
		for i, sample := range r.drive.Sound {
			r.sense.Sound[i] += int16(r.echo * float64(sample))
		}
		r.port.sense <- &r.sense
		r.drive = *<-r.port.drive
		r.user.heard = append(r.user.heard, r.drive.Sound[:]...)
		time.Sleep(dsp.FrameTime)
		for _, p := range r.parties {
			p.receive()
		}
	}
}

// finish runs until everything has been said and heard.
func (r *rig) finish() {
	left := len(r.user.says)
	for _, p := range r.parties {
		left = max(left, len(p.says))
	}
	r.run(left + 200*ms)
}

func (r *rig) events() (events []audio.Event) {
	for synctest.Wait(); len(r.Events()) > 0; {
		e := <-r.Events()
		e.Level = math.Round(e.Level)
		events = append(events, e)
	}
	return events
}

func (r *rig) expect(want ...audio.Event) {
	r.Helper()
	if got := r.events(); !slices.Equal(got, want) {
		r.Fatalf("events %+v, want %+v", got, want)
	}
}

// A party is a far end, made of nothing but a socket and G.711.
type party struct {
	voice
	stream  *media.Stream
	session media.Session
	conn    host.MediaConn
	to      netip.AddrPort
	header  rtp.Header
	frames  int
	lose    int // packets

	origin  uint32 // our first timestamp; heard is laid out from there
	packets int
	repeats int // packets with redundancy, which are not heard
	presses []press
}

type press struct {
	code            byte
	start, duration int
}

func withEvents(s *media.Session) {
	s.Events, s.SendEventType, s.ReceiveEventType = true, eventType, eventType
}

func withRedundancy(s *media.Session) {
	s.Redundancy, s.SendRedundantType, s.ReceiveRedundantType = 2, redundantType, redundantType
}

// call attaches a new party's stream, and joins it in place of any other.
func (r *rig) call(options ...func(*media.Session)) *party {
	local := netip.MustParseAddr(fmt.Sprint("192.0.2.", 100+len(r.parties)))
	p := &party{session: media.Session{
		Remote: netip.AddrPortFrom(local, 30000), PayloadType: 8, PacketTime: dsp.FrameTime, Send: true, Receive: true,
	}}
	for _, option := range options {
		option(&p.session)
	}
	h := r.network.Host(local.String())
	var err error
	if p.stream, err = media.NewPool(h, media.PoolOptions{First: 16384, Last: 16385}).Open(local); err != nil {
		r.Fatal(err)
	}
	r.Cleanup(p.stream.Close)
	if p.conn, err = h.ListenMedia(host.Binding{Address: p.session.Remote}); err != nil {
		r.Fatal(err)
	}
	p.to, p.header = netip.AddrPortFrom(local, p.stream.Port()), rtp.Header{Version: 2, PayloadType: p.session.PayloadType}
	p.stream.Configure(p.session)
	r.Join(p.stream)
	r.parties = append(r.parties, p)
	return p
}

func (p *party) send() {
	size := int(p.session.PacketTime/time.Millisecond) * ms
	if p.frames++; p.frames*dsp.FrameSize%size != 0 {
		return
	}
	var samples [60 * ms]int16
	var packet [12 + len(samples)]byte
	p.next(samples[:size])
	encode := dsp.EncodeALaw
	if p.session.Codec == media.PCMU {
		encode = dsp.EncodeMuLaw
	}
	encode(packet[12:], samples[:size])
	_, _ = p.header.MarshalTo(packet[:])
	if p.lose > 0 {
		p.lose--
	} else {
		_ = p.conn.WriteTo(packet[:12+size], p.to)
	}
	p.header.SequenceNumber++
	p.header.Timestamp += uint32(size)
}

func (p *party) receive() {
	for d := []host.Datagram{{Data: make([]byte, 500)}}; p.conn.Poll(d) == 1; p.packets++ {
		var packet rtp.Packet
		if err := packet.Unmarshal(d[0].Data); err != nil {
			panic(err)
		}
		if p.packets == 0 {
			p.origin = packet.Timestamp
		}
		at, payload := int(packet.Timestamp-p.origin), packet.Payload
		if packet.PayloadType == eventType {
			if packet.Marker {
				p.presses = append(p.presses, press{code: payload[0], start: at})
			}
			p.presses[len(p.presses)-1].duration = int(payload[2])<<8 | int(payload[3])
			continue
		}
		if packet.PayloadType == redundantType {
			p.repeats++
			continue
		}
		decode := dsp.DecodeALaw
		if packet.PayloadType == 0 {
			decode = dsp.DecodeMuLaw
		}
		p.heard = append(p.heard, make([]int16, at+len(payload)-len(p.heard))...)
		decode(p.heard[at:], payload)
	}
}
