//go:build bench

package benchmark

import (
	"encoding/binary"
	"math"
	"net/netip"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/interop"
)

// A clock does the work of every far end, telephone and sound card, once a
// frame. It paces baresip, so it keeps better time than Go's timers can.
type clock struct {
	mu   sync.Mutex
	jobs []func() (more bool)
}

func startClock() *clock {
	c := &clock{}
	go func() {
		runtime.LockOSThread()
		_ = unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: 1, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0) // if permitted
		var due unix.Timespec
		for _ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &due); ; {
			due = unix.NsecToTimespec(due.Nano() + int64(dsp.FrameTime))
			for unix.ClockNanosleep(unix.CLOCK_MONOTONIC, unix.TIMER_ABSTIME, &due, nil) != nil {
				continue
			}
			c.mu.Lock()
			c.jobs = slices.DeleteFunc(c.jobs, func(job func() bool) bool { return !job() })
			c.mu.Unlock()
		}
	}()
	return c
}

// each runs a job every frame until it returns false.
func (c *clock) each(job func() (more bool)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.jobs = append(c.jobs, job)
}

const (
	typePCMA   = 8
	rtpHeader  = 12
	audibleLow = 100 // a sample well above comfort noise
)

// A packet is what a far end keeps of one that it received.
type packet struct {
	arrived   time.Time // by the kernel's stamp
	timestamp uint32
	audible   bool
}

// A farEnd sends speech as RTP, and notes what comes back.
type farEnd struct {
	local    netip.AddrPort
	conn     host.MediaConn
	received log[packet]
	sent     log[packet] // with the time that each left
	lossy    atomic.Bool // it loses one packet in fifty
}

func newFarEnd(r *interop.Rig, line int) *farEnd {
	f := &farEnd{local: netip.AddrPortFrom(proxyAddress.Addr(), uint16(50000+2*line))}
	var err error
	f.conn, err = host.System().ListenMedia(host.Binding{Address: f.local})
	r.Check(err)
	return f
}

func (f *farEnd) talk(c *clock, to netip.AddrPort, alaw []byte) {
	out, frame := append([]byte{0x80, typePCMA}, make([]byte, rtpHeader-2+dsp.FrameSize)...), 0
	binary.BigEndian.PutUint32(out[8:], uint32(f.local.Port()))
	in := make([]host.Datagram, 8)
	for i := range in {
		in[i].Data = make([]byte, 2048)
	}
	c.each(func() bool {
		frame++
		binary.BigEndian.PutUint16(out[2:], uint16(frame))
		binary.BigEndian.PutUint32(out[4:], uint32(frame*dsp.FrameSize))
		copy(out[rtpHeader:], alaw[frame*dsp.FrameSize%len(alaw):])
		for _, d := range in[:f.conn.Poll(in)] {
			f.note(d)
		}
		if f.lossy.Load() && frame%50 == 0 {
			return true
		}
		err := f.conn.WriteTo(out, to)
		f.sent.add(packet{arrived: time.Now()})
		return err == nil
	})
}

func (f *farEnd) note(d host.Datagram) {
	if len(d.Data) != rtpHeader+dsp.FrameSize {
		return
	}
	var frame dsp.Frame
	dsp.DecodeALaw(frame[:], d.Data[rtpHeader:])
	f.received.add(packet{d.Arrived, binary.BigEndian.Uint32(d.Data[4:]), audible(frame)})
}

func audible(f dsp.Frame) bool { return slices.Max(f[:]) > audibleLow }

func (f *farEnd) close() { _ = f.conn.Close() }

// intervalErrors returns how far each gap between packets is from 10 ms, in ms.
func intervalErrors(packets []packet) (errors []float64) {
	for i := 1; i < len(packets); i++ {
		errors = append(errors, math.Abs(milliseconds(packets[i].arrived.Sub(packets[i-1].arrived)-dsp.FrameTime)))
	}
	return errors
}

func milliseconds(d time.Duration) float64 { return 1000 * d.Seconds() }
