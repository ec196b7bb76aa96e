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
type echoRun struct{ played, echo, line sound }

func newEchoRun(played, talk sound, path []float64) echoRun {
	r := echoRun{played: played, echo: make(sound, len(played))}
	for delay, tap := range path {
		tap *= math.Pow(10, -hybridLoss/20.0)
		for i, x := range played[:len(played)-delay] {
			r.echo[i+delay] += tap * x
		}
	}
	r.line = r.echo.plus(1, talk, talkFrom*dsp.Rate).throughALaw()
	return r
}

// humming returns the run with a sine of this peak on the line, and nobody
// talking. At 0 Hz that is an offset.
func (r echoRun) humming(hz, peak float64) echoRun {
	r.line = slices.Clone(r.echo)
	for i := range r.line {
		r.line[i] += peak * math.Cos(2*math.Pi*hz*float64(i)/dsp.Rate)
	}
	r.line = r.line.throughALaw()
	return r
}

// without takes away the sine at this frequency. speexdsp filters hum and we
// leave it, and neither has a bearing on the echo. s is whole cycles long.
func (s sound) without(hz float64) sound {
	for _, wave := range []func(float64) float64{math.Cos, math.Sin} {
		shape, match, size := make(sound, len(s)), 0.0, 1e-9
		for i := range s {
			shape[i] = wave(2 * math.Pi * hz * float64(i) / dsp.Rate)
			match, size = match+shape[i]*s[i], size+shape[i]*shape[i]
		}
		s = s.plus(-match/size, shape, 0)
	}
	return s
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

// echoRuns has each voice, with other words each time, on each of the paths.
func echoRuns(t *testing.T, paths [][]float64, takes int) (runs []echoRun) {
	for _, path := range slices.Repeat(paths, takes) {
		for v, voice := range voices {
			played := speak(t, voice, len(runs), runSeconds).atLevel(speechLevel).throughALaw()
			talk := speak(t, voices[(v+2)%len(voices)], 1000+len(runs), talkTo-talkFrom).atLevel(speechLevel)
			runs = append(runs, newEchoRun(played, talk, path))
		}
	}
	return runs
}

func scoreBoth(t *testing.T, peers func(...string) string, runs []echoRun) (ours, theirs echoScores) {
	for _, r := range runs {
		out, took := r.ours(t, dsp.EchoCancel)
		ours.add(r, out, took)
		out, took = r.speexdsp(t, peers)
		theirs.add(r, out, took)
	}
	return ours, theirs
}

func TestEchoCanceller(t *testing.T) {
	peers := buildPeers(t)
	paths := g168Paths(t, peers)
	runs := echoRuns(t, paths[:3], 3)
	ours, theirs := scoreBoth(t, peers, runs)

	b := newTable(t, "speexdsp")
	atLeast := func(measure string, ours, theirs []float64, target float64) {
		us, them := median(ours), median(theirs)
		b.judge(measure, "%.1f dB", us, them, fmt.Sprintf("%v dB, and ahead", target), us >= target && us > them)
	}
	atLeast("Enhancement after 1 s", ours.first, theirs.first, 31)
	atLeast("After 5 s", ours.settled, theirs.settled, 34)
	atLeast("After 5 s of double talk", ours.afterTalk, theirs.afterTalk, 33)
	b.note("Lowest tenth after 1 s", "%.1f dB", quantile(ours.first, 0.1), quantile(theirs.first, 0.1))
	b.note("Lowest tenth after 5 s", "%.1f dB", quantile(ours.settled, 0.1), quantile(theirs.settled, 0.1))
	b.note("Lowest tenth after double talk", "%.1f dB", quantile(ours.afterTalk, 0.1), quantile(theirs.afterTalk, 0.1))
	oursOther, theirsOther := scoreBoth(t, peers, echoRuns(t, paths[3:], 1))
	b.note("Paths D.5 to D.9 after 1 s", "%.1f dB", median(oursOther.first), median(theirsOther.first))
	b.note("Paths D.5 to D.9 after 5 s", "%.1f dB", median(oursOther.settled), median(theirsOther.settled))

	const humPeak = 722 // -30 dBm0
	for _, hum := range []struct {
		name     string
		hz, peak float64
	}{
		{"50 Hz at -30 dBm0", 50, humPeak}, {"60 Hz at -30 dBm0", 60, humPeak},
		{"100 Hz at -30 dBm0", 100, humPeak}, {"120 Hz at -30 dBm0", 120, humPeak}, {"150 Hz at -30 dBm0", 150, humPeak},
		{"an offset of 200", 0, 200},
	} {
		var us, them []float64
		for _, r := range runs[:3*len(voices)] {
			r = r.humming(hum.hz, hum.peak)
			enhancement := func(out sound, _ time.Duration) float64 {
				return r.echo.between(5, 5.5).level() - out.between(5, 5.5).without(hum.hz).level()
			}
			us, them = append(us, enhancement(r.ours(t, dsp.EchoCancel))), append(them, enhancement(r.speexdsp(t, peers)))
		}
		b.judge("After 5 s with "+hum.name, "%.1f dB", median(us), median(them), "within 3 dB", median(us) >= median(them)-3)
	}

	b.noMore("Time for a frame", "%.2f µs", median(ours.micros), median(theirs.micros))
	idle := echoRun{played: make(sound, len(runs[0].played)).throughALaw(), line: runs[0].played}
	_, tookUs := idle.ours(t, dsp.EchoSuppress)
	_, tookThem := idle.speexdsp(t, peers)
	b.note("Time with the far end silent", "%.2f µs", microsEach(tookUs, len(idle.line)), microsEach(tookThem, len(idle.line)))

	var perfect echoScores
	for _, r := range runs {
		perfect.add(r, r.line.plus(-1, r.echo, 0), 0)
	}
	t.Logf("subtracting the true echo gives %.1f dB after 5 s", median(perfect.settled))
}
