//go:build bench

package benchmark

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/internal/lab/interop"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// Whatever is compared takes turns, so that both meet the same machine.
const (
	rounds    = 3
	spellTime = 10 * time.Second
)

// each returns the median of one figure of several spells.
func each(spells []spell, figure func(spell) float64) float64 {
	var figures []float64
	for _, s := range spells {
		figures = append(figures, figure(s))
	}
	return median(figures)
}

func cpu(s spell) float64      { return s.cpu }
func switches(s spell) float64 { return s.switches }
func private(s spell) float64  { return s.private }
func peak(s spell) float64     { return s.peak }

func byCPU(a, b spell) int { return cmp.Compare(a.cpu, b.cpu) }

func intervalError(share float64) func(spell) float64 {
	return func(s spell) float64 { return quantile(s.intervalErrors, share) }
}

// inCalls watches an agent with a call on every line, and then ends it.
func (a agent) inCalls(talk conversation) spell {
	a.x.Helper()
	defer a.Kill()
	var calls []*call
	for line := range a.stations {
		calls = append(calls, a.answer(line, talk))
	}
	s := a.watch(spellTime, calls...)
	for _, c := range calls {
		c.clear()
	}
	return s
}

func TestOneCall(t *testing.T) {
	interop.Run(t, func(r *interop.Rig) {
		x, talk := newExchange(r), newConversation(r)
		var ours, peers []spell
		for range 2 * rounds { // it is a close race
			ours = append(ours, x.ngata(1, talk).inCalls(talk))
			peers = append(peers, x.baresip(talk).inCalls(talk))
		}
		b := newTable(r.T, "baresip")
		b.noMore("CPU in a call", "%.2f %%", each(ours, cpu), each(peers, cpu))
		b.note("Its least", "%.2f %%", cpu(slices.MinFunc(ours, byCPU)), cpu(slices.MinFunc(peers, byCPU)))
		b.note("Its most", "%.2f %%", cpu(slices.MaxFunc(ours, byCPU)), cpu(slices.MaxFunc(peers, byCPU)))
		b.note("Context switches a second", "%.0f", each(ours, switches), each(peers, switches))
		b.atMost("Private memory", "%.2f MB", each(ours, private), each(peers, private), 3.5)
		b.atMost("Peak resident memory", "%.2f MB", each(ours, peak), each(peers, peak), 13)
		b.note("RTP interval error, median", "%.3f ms", each(ours, intervalError(0.5)), each(peers, intervalError(0.5)))
		b.noMore("RTP interval error, p99", "%.3f ms", each(ours, intervalError(0.99)), each(peers, intervalError(0.99)))
	})
}

// A new process has not yet filled its heap, which would flatter Go.
func TestMemoryInUse(t *testing.T) {
	interop.Run(t, func(r *interop.Rig) {
		const missedCalls = 100
		x, talk := newExchange(r), newConversation(r)
		a := x.ngata(1, talk)
		for range missedCalls {
			x.ring(0).cancel()
			time.Sleep(150 * time.Millisecond)
		}
		time.Sleep(100 * time.Second) // by when it has given back what it can
		ours, peers := a.inCalls(talk), x.baresip(talk).inCalls(talk)
		b := newTable(r.T, "baresip, new")
		b.note(fmt.Sprintf("Private memory in a call, after %d others", missedCalls), "%.2f MB", ours.private, peers.private)
		b.note("Peak resident memory", "%.2f MB", ours.peak, peers.peak)
	})
}

func TestManyLinesAndNone(t *testing.T) {
	interop.Run(t, func(r *interop.Rig) {
		const lines = 30
		x, talk := newExchange(r), newConversation(r)
		var idle, one, many []spell
		for range rounds {
			a := x.ngata(1, talk)
			idle = append(idle, spell{load: a.loadOver(spellTime)})
			one = append(one, a.inCalls(talk))
			many = append(many, x.ngata(lines, talk).inCalls(talk))
		}
		b := newTable(r.T, "one call")
		b.compare("CPU, idle line", "%.2f %%", each(idle, cpu), each(one, cpu), "under half", each(idle, cpu) < each(one, cpu)/2)
		b.compare("CPU, 30 calls", "%.2f %%", each(many, cpu), each(one, cpu), "at most 12 x", each(many, cpu) <= 12*each(one, cpu))
		perLine := 1000 * (each(many, private) - each(one, private)) / (lines - 1)
		b.compare("Private memory, 30 calls", "%.2f MB", each(many, private), each(one, private), fmt.Sprintf("256 kB a line; is %.0f", perLine), perLine <= 256)
		b.note("RTP interval error p99, 30 calls", "%.3f ms", each(many, intervalError(0.99)), each(one, intervalError(0.99)))
	})
}

func TestSizeAndStart(t *testing.T) {
	interop.Make(t, "dist/ngata-linux-armv7")
	interop.Run(t, func(r *interop.Rig) {
		x := newExchange(r)
		var ours, peers []float64
		var peerSize float64
		for range 15 {
			p := x.startNgata(1)
			ours = append(ours, milliseconds(p.startUp))
			p.Kill()
			p = x.startBaresip()
			peers, peerSize = append(peers, milliseconds(p.startUp)), p.librarySize()
			p.Kill()
		}
		armv7, err := os.Stat(interop.Root("dist/ngata-linux-armv7"))
		r.Check(err)
		size := float64(armv7.Size()) / 1e6
		b := newTable(r.T, "baresip")
		b.atMost("Stripped armv7 binary; baresip's for this machine, with libraries", "%.2f MB", size, peerSize, 10.5)
		packed := output(r.T, "xz-utils", "xz", "-9", "--stdout", interop.Root("dist/ngata-linux-armv7"))
		b.limit("After xz", "%.2f MB", float64(len(packed))/1e6, 3.5)
		b.noMore("Start to first REGISTER", "%.1f ms", median(ours), median(peers))
	})
}

func TestDialToneDelay(t *testing.T) {
	interop.Run(t, func(r *interop.Rig) {
		const debounce = 100 * time.Millisecond
		x := newExchange(r)
		x.startNgata(1)
		socket := x.dialLine(0)
		// step gives the line's next frame, and returns the one that it answers.
		step := func(loop uint16) (heard slic.Drive) {
			var frame pair.Frame
			_, _, err := unix.Recvfrom(socket, frame[:], unix.MSG_WAITALL)
			r.Check(err)
			frame.Drive(&heard)
			frame.PutSense(&slic.Sense{Loop: loop})
			_, err = unix.Write(socket, frame[:])
			r.Check(err)
			return heard
		}
		var delays []float64
		for range 20 {
			for range 50 {
				step(0)
			}
			heard := step(slic.LoopClosed)
			lifted := time.Now()
			for !audible(heard.Sound) && time.Since(lifted) < time.Second {
				heard = step(slic.LoopClosed)
			}
			delays = append(delays, milliseconds(time.Since(lifted)-debounce))
		}
		b := newTable(r.T, "worst of 20")
		b.compare("Off-hook to dial tone, after debounce", "%.1f ms", median(delays), quantile(delays, 1), "at most 20 ms", median(delays) <= 20)
	})
}
