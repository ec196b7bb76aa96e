//go:build bench

package benchmark

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/interop"
)

const (
	floodRate = 5000             // messages a second
	floodTime = 40 * time.Second // longer than a transaction lives
)

// floodMessage returns the nth message of a flood: a request for our user or a
// response, each new. One in ten is large, and one in three is mangled.
func floodMessage(n int, from netip.AddrPort, random *rand.Rand) []byte {
	methods := []string{"OPTIONS", "INVITE", "NOTIFY", "BYE", "CANCEL", "ACK", "UPDATE", "MESSAGE"}
	c := &call{id: fmt.Sprint("flood", n), user: user(0), target: fmt.Sprintf("sip:%s@%v", user(0), agentAddress)}
	m := c.request(methods[random.IntN(len(methods))], 1, ";rport")
	switch {
	case m.Method == "INVITE":
		m.SetBody("application/sdp", offer(from))
	case m.Method == "NOTIFY":
		m.Add("Event", "message-summary")
		m.SetBody("application/simple-message-summary", "Messages-Waiting: no\r\n")
	case random.IntN(6) == 0:
		m = m.Response(200, "flood")
	}
	if n%10 == 0 {
		m.Add("Record-Route", "<sip:"+strings.Repeat("x", random.IntN(20000))+"@"+domain+";lr>")
	}
	data := m.Bytes()
	if n%3 == 0 {
		for range 1 + random.IntN(8) {
			data[random.IntN(len(data))] = byte(random.Uint32())
		}
		data = data[:len(data)-random.IntN(2)*random.IntN(len(data))]
	}
	return data
}

// flood sends from the proxy's address until it is told to stop.
func (x *exchange) flood() (stop func()) {
	from := netip.AddrPortFrom(proxyAddress.Addr(), 5999)
	conn, err := host.System().ListenMedia(host.Binding{Address: from})
	x.Check(err)
	var stopped atomic.Bool
	go func() {
		defer conn.Close()
		random := rand.New(rand.NewPCG(1, 1033))
		for n, began := 0, time.Now(); !stopped.Load(); n++ {
			time.Sleep(time.Until(began.Add(time.Duration(n) * time.Second / floodRate)))
			_ = conn.WriteTo(floodMessage(n, from, random), agentAddress)
		}
	}()
	return func() { stopped.Store(true) }
}

// missing counts the frames that a run of packets leaves out.
func missing(packets []packet) int {
	first, last := packets[0], packets[len(packets)-1]
	byTimestamp, byClock := int(last.timestamp-first.timestamp)/dsp.FrameSize, int(last.arrived.Sub(first.arrived)/dsp.FrameTime)
	const lateness = 5 // frames by which the last may merely be late
	return max(byTimestamp, byClock-lateness) + 1 - len(packets)
}

// altered counts the frames played that are not, bit for bit, what the far end said.
func altered(played []dsp.Frame, said []byte) (count int) {
	said = slices.Concat(said, said[:dsp.FrameSize])
	for _, frame := range played {
		var alaw [dsp.FrameSize]byte
		if dsp.EncodeALaw(alaw[:], frame[:]); !bytes.Contains(said, alaw[:]) {
			count++
		}
	}
	return count
}

// A busy machine makes the far end late too, and a jitter buffer that adapts to
// that alters a few frames. Alarm mode's buffer is fixed, so any frame altered
// there is the flood's doing.
func TestFloodDuringACall(t *testing.T) {
	t.Run("speech", func(t *testing.T) { floodDuringACall(t, false) })
	t.Run("alarm", func(t *testing.T) { floodDuringACall(t, true) })
}

func floodDuringACall(t *testing.T, alarmMode bool) {
	interop.Run(t, func(r *interop.Rig) {
		x, talk := newExchange(r), newConversation(r)
		a := x.ngata(1, talk)
		if alarmMode {
			r.Exec(interop.Root("build/ngata"), "ctl", "config", "set", "line.1.alarm_mode", "true")
		}
		c := a.answer(0, talk)
		calm := a.watch(spellTime, c)
		stop := x.flood()
		flooded := a.watch(floodTime, c)
		c.clear() // which must get through
		stop()
		peak := a.memory("VmHWM")

		b := newTable(r.T, "before the flood")
		sent, played := missing(flooded.packets), altered(flooded.played, talk.far)
		b.judge("Frames not sent", "%.0f", float64(sent), float64(missing(calm.packets)), "none", sent == 0)
		b.compare("Frames not played as they came", "%.0f", float64(played), float64(altered(calm.played, talk.far)), "none", played == 0)
		b.judge("Peak resident memory", "%.2f MB", peak, calm.peak, "under 8 MB more", peak-calm.peak < 8)
		b.note("CPU", "%.2f %%", flooded.cpu, calm.cpu)
		b.note("RTP interval error, p99", "%.3f ms", intervalError(0.99)(flooded), intervalError(0.99)(calm))
		b.note("RTP interval error, worst", "%.3f ms", intervalError(1)(flooded), intervalError(1)(calm))
		b.note("The far end's own, which the jitter buffer meets", "%.3f ms", flooded.farError, calm.farError)
	})
}

// The killed adapter leaves behind its line's socket and its console's.
func TestRestartAfterKill(t *testing.T) {
	interop.Run(t, func(r *interop.Rig) {
		x, talk := newExchange(r), newConversation(r)
		for range 3 {
			a := x.ngata(1, talk)
			c := a.answer(0, talk)
			a.watch(time.Second, c)
			if status := r.Exec(interop.Root("build/ngata"), "ctl", "status", "-json"); !strings.Contains(status, `"registered":true`) {
				r.Errorf("the console says %s", status)
			}
			a.Kill()
			c.close()
		}
	})
}
