//go:build bench

package benchmark

import (
	"fmt"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/interop"
	"github.com/nga-t/ngata/slic"
)

// Limits, in millions of instructions.
const (
	idleLimit  = 3 // a second
	frameLimit = 2
)

var callLimits = map[string]float64{"armv5": 100, "armv6": 100, "armv7": 25, "arm64": 15, "mips": 100, "mipsle": 100}

// profileEnv is how many of the dearest functions to list for each count.
const profileEnv = "NGATA_PROFILE"

func TestInstructions(t *testing.T) {
	for _, build := range interop.Builds {
		if callLimits[build.Platform] == 0 { // amd64 is timed instead
			continue
		}
		t.Run(build.Platform, func(t *testing.T) {
			interop.Make(t, build.Binary())
			interop.Run(t, func(r *interop.Rig) { countInstructions(r, build) })
		})
	}
}

func countInstructions(r *interop.Rig, build interop.Build) {
	x, talk := newExchange(r), newConversation(r)
	b := newTable(r.T, "")
	judge := func(measure string, spent cost, figure, limit float64) {
		b.limit(build.Platform+": "+measure, "%.2f M", figure, limit)
		if count, _ := strconv.Atoi(os.Getenv(profileEnv)); count > 0 {
			r.Logf("%s, in millions a second:\n%s", measure, spent.profile(count))
		}
	}
	start := func(line string) (agent, *counter) {
		c := newCounter(r, build)
		a := agent{x.startWith(c.command, 1, line), []*station{x.plugIn(0, talk.near, 0)}}
		time.Sleep(2 * settlingTime)
		return a, c
	}

	a, c := start("")
	spent := c.over(3 * time.Second)
	judge("a second, idle with no echo", spent, spent.perSecond, idleLimit)
	a.Kill()

	a, c = start(fmt.Sprintf("[line.sim]\necho_loss = %d\n", hybridLoss))
	first := a.answer(0, talk)
	a.watch(spellTime/2, first)
	spent = c.over(spellTime)
	judge("a second, in a call", spent, spent.perSecond, callLimits[build.Platform])

	second := a.confer(talk)
	spent = c.over(spellTime)
	if heard := count(second.received.take(), func(p packet) bool { return p.audible }); heard < int(spellTime/dsp.FrameTime)/2 {
		r.Fatalf("the third party heard only %d frames of speech", heard)
	}
	judge("the worst frame, in a three-way call", spent, spent.worstFrame, frameLimit)
	first.lossy.Store(true)
	second.lossy.Store(true)
	spent = c.over(spellTime)
	judge("the same, with both losing packets", spent, spent.worstFrame, frameLimit)
}

// confer calls a third party from a call on the first line, and joins all three.
func (a agent) confer(talk conversation) *call {
	a.x.Helper()
	s := a.stations[0]
	s.recallAndDial("01632960123")
	second := a.x.accept(talk.far)
	time.Sleep(settlingTime)
	s.recallAndDial("3")
	time.Sleep(settlingTime)
	second.received.take()
	return second
}

// recallAndDial returns when the telephone has done so.
func (s *station) recallAndDial(keys string) {
	const keyFrames = 10
	hold := func(frames int, loop uint16, sound *dsp.DTMFGenerator) {
		for range frames {
			sense := slic.Sense{Loop: loop}
			sound.Generate(sense.Sound[:])
			s.script <- sense
		}
	}
	var key, silence dsp.DTMFGenerator
	hold(8, 0, &silence)
	hold(150, slic.LoopClosed, &silence)
	for _, k := range []byte(keys) {
		key.Press(k, -8)
		hold(keyFrames, slic.LoopClosed, &key)
		hold(keyFrames, slic.LoopClosed, &silence)
	}
	for len(s.script) > 0 {
		time.Sleep(dsp.FrameTime)
	}
}
