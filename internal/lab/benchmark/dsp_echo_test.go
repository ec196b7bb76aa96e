//go:build bench

package benchmark

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
)

// Each run is speech to the line throughout, and from it between these times.
const (
	runSeconds       = 11
	talkFrom, talkTo = 5.5, 10.5
	speechLevel      = -18 // dBm0
	hybridLoss       = 12  // dB
	tailTaps         = 160
)

// An echoRun is what was played to a line, and what came back.
type echoRun struct{ played, echo, near, line sound }

func newEchoRun(played, talk sound, path []float64) echoRun {
	r := echoRun{played: played, echo: make(sound, len(played))}
	for delay, tap := range path {
		tap *= math.Pow(10, -hybridLoss/20.0)
		for i, x := range played[:len(played)-delay] {
			r.echo[i+delay] += tap * x
		}
	}
	r.near = make(sound, len(played)).plus(1, talk, talkFrom*dsp.Rate)
	r.line = r.echo.plus(1, r.near, 0).throughALaw()
	return r
}

// ours plays each frame just before it is heard, as speexdsp does.
func (r echoRun) ours(t *testing.T, mode dsp.EchoMode) (sound, time.Duration) {
	e, played, line := dsp.NewEchoCanceller(dsp.FrameTime), r.played.frames(), r.line.frames()
	took := threadTime(t, func() {
		for i := range line {
			e.Played(&played[i])
			e.Process(&line[i], mode)
		}
	})
	return soundOf(line), took
}

func (r echoRun) speexdsp(t *testing.T, peers func(...string) string) (sound, time.Duration) {
	dir := t.TempDir()
	out := filepath.Join(dir, "out")
	var took time.Duration
	_, err := fmt.Sscan(peers("echo", strconv.Itoa(tailTaps),
		r.played.save(t, filepath.Join(dir, "played")), r.line.save(t, filepath.Join(dir, "line")), out), &took)
	must(t, err)
	return loadSound(t, out), took
}

// echoScores has a figure from each run.
type echoScores struct{ first, settled, afterTalk, micros []float64 }

func (s *echoScores) add(r echoRun, out sound, took time.Duration) {
	enhancement := func(at float64) float64 {
		return r.line.between(at, at+0.5).level() - out.between(at, at+0.5).level()
	}
	s.first = append(s.first, enhancement(1))
	s.settled = append(s.settled, enhancement(5))
	s.afterTalk = append(s.afterTalk, enhancement(talkTo))
	s.micros = append(s.micros, microsEach(took, len(out)))
}

// microsEach shares a time among the frames of so many samples.
func microsEach(took time.Duration, samples int) float64 {
	return took.Seconds() * 1e6 * dsp.FrameSize / float64(samples)
}

// g168Paths returns the impulse responses D.2 to D.9.
func g168Paths(t *testing.T, peers func(...string) string) (paths [][]float64) {
	for line := range strings.Lines(peers("paths")) {
		var path []float64
		for _, field := range strings.Fields(line) {
			tap, err := strconv.ParseFloat(field, 64)
			must(t, err)
			path = append(path, tap)
		}
		paths = append(paths, path)
	}
	return paths
}

func TestEchoCanceller(t *testing.T) {
	peers := buildPeers(t)
	var played, talk []sound
	for i, voice := range voices {
		played = append(played, speak(t, voice, i, runSeconds).atLevel(speechLevel).throughALaw())
		talk = append(talk, speak(t, voice, 100+i, talkTo-talkFrom).atLevel(speechLevel))
	}
	var ours, theirs, perfect, oursOther, theirsOther echoScores
	for p, path := range g168Paths(t, peers) {
		for v := range voices {
			r := newEchoRun(played[v], talk[(v+p+1)%len(voices)], path)
			us, them := &oursOther, &theirsOther
			if p < 3 {
				us, them = &ours, &theirs
				perfect.add(r, r.line.plus(-1, r.echo, 0), 0)
			}
			out, took := r.ours(t, dsp.EchoCancel)
			us.add(r, out, took)
			out, took = r.speexdsp(t, peers)
			them.add(r, out, took)
		}
	}

	b := newTable(t, "speexdsp")
	us, them := median(ours.first), median(theirs.first)
	b.judge("Enhancement after 1 s", "%.1f dB", us, them, "28 dB, and ahead", us >= 28 && us > them)
	settled, them := median(ours.settled), median(theirs.settled)
	b.judge("After 5 s", "%.1f dB", settled, them, "32 dB, and ahead", settled >= 32 && settled > them)
	us = median(ours.afterTalk)
	b.judge("After 5 s of double talk", "%.1f dB", us, median(theirs.afterTalk), "within 6 dB of that", us >= settled-6)
	us, them = median(ours.micros), median(theirs.micros)
	b.noMore("Time for a frame", "%.2f µs", us, them)
	b.note("Worst run after 1 s", "%.1f dB", slices.Min(ours.first), slices.Min(theirs.first))
	b.note("Worst run after 5 s", "%.1f dB", slices.Min(ours.settled), slices.Min(theirs.settled))
	b.note("Worst run after double talk", "%.1f dB", slices.Min(ours.afterTalk), slices.Min(theirs.afterTalk))
	b.note("Paths D.5 to D.9 after 1 s", "%.1f dB", median(oursOther.first), median(theirsOther.first))
	b.note("Paths D.5 to D.9 after 5 s", "%.1f dB", median(oursOther.settled), median(theirsOther.settled))
	t.Logf("subtracting the true echo gives %.1f dB after 5 s", median(perfect.settled))

	idle := echoRun{played: make(sound, len(played[0])).throughALaw(), line: played[0]}
	_, tookUs := idle.ours(t, dsp.EchoSuppress)
	_, tookThem := idle.speexdsp(t, peers)
	b.note("Time with the far end silent", "%.2f µs", microsEach(tookUs, len(idle.line)), microsEach(tookThem, len(idle.line)))
}
