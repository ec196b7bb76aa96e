//go:build bench

package benchmark

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nga-t/ngata/dsp"
)

// A sound is samples at 8 kHz.
type sound []float64

// level is in dBm0.
func (s sound) level() float64 {
	sum := 1e-9
	for _, x := range s {
		sum += x * x
	}
	return 10*math.Log10(2*sum/float64(len(s))/(math.MaxInt16*math.MaxInt16)) + 3.14
}

func (s sound) atLevel(dBm0 float64) sound {
	return make(sound, len(s)).plus(math.Pow(10, (dBm0-s.level())/20), s, 0)
}

// plus returns s with a multiple of other added, from sample at onwards.
func (s sound) plus(times float64, other sound, at int) sound {
	out := append(sound{}, s...)
	for i := range min(len(other), len(s)-at) {
		out[at+i] += times * other[i]
	}
	return out
}

func (s sound) between(from, to float64) sound { return s[int(from*dsp.Rate):int(to*dsp.Rate)] }

func (s sound) frames() []dsp.Frame {
	frames := make([]dsp.Frame, len(s)/dsp.FrameSize)
	for i := range len(frames) * dsp.FrameSize {
		frames[i/dsp.FrameSize][i%dsp.FrameSize] = int16(max(math.MinInt16, min(math.Round(s[i]), math.MaxInt16)))
	}
	return frames
}

func soundOf(frames []dsp.Frame) sound {
	s := make(sound, len(frames)*dsp.FrameSize)
	for i := range s {
		s[i] = float64(frames[i/dsp.FrameSize][i%dsp.FrameSize])
	}
	return s
}

func (s sound) throughALaw() sound {
	frames := s.frames()
	var code [dsp.FrameSize]byte
	for i := range frames {
		dsp.EncodeALaw(code[:], frames[i][:])
		dsp.DecodeALaw(frames[i][:], code[:])
	}
	return soundOf(frames)
}

// save writes raw little-endian samples and returns the path.
func (s sound) save(t *testing.T, path string) string {
	raw := make([]byte, 0, 2*len(s))
	for _, f := range s.frames() {
		for _, x := range f {
			raw = binary.LittleEndian.AppendUint16(raw, uint16(x))
		}
	}
	must(t, os.WriteFile(path, raw, 0o600))
	return path
}

func loadSound(t *testing.T, path string) sound {
	raw, err := os.ReadFile(path)
	must(t, err)
	s := make(sound, len(raw)/2)
	for i := range s {
		s[i] = float64(int16(binary.LittleEndian.Uint16(raw[2*i:])))
	}
	return s
}

// voices are four of flite's and eight of espeak-ng's; five are female.
var voices = []string{
	"kal16", "awb", "rms", "slt",
	"en-gb+m1", "en-gb+m3", "en-us+m7", "en-gb-scotland+m2", "en-gb+f1", "en-gb+f2", "en-us+f4", "en-gb+f5",
}

// speak returns so many seconds of a voice. The seed picks the words.
func speak(t *testing.T, voice string, seed, seconds int) sound {
	dir := t.TempDir()
	wav, raw := filepath.Join(dir, "speech.wav"), filepath.Join(dir, "speech.raw")
	text := sentences(seed, seconds/3+2)
	if strings.HasPrefix(voice, "en-") {
		output(t, "espeak-ng", "espeak-ng", "-v", voice, "-w", wav, text)
	} else {
		output(t, "flite", "flite", "-voice", voice, "-t", text, "-o", wav)
	}
	output(t, "sox", "sox", "-D", wav, "-r", "8000", "-t", "s16", "-L", raw, "gain", "-3")
	s := loadSound(t, raw)
	if len(s) < seconds*dsp.Rate {
		t.Fatalf("%s spoke for only %d s of %d", voice, len(s)/dsp.Rate, seconds)
	}
	return s[:seconds*dsp.Rate]
}

// sentences makes up talk in which each sentence lasts over three seconds.
func sentences(seed, count int) string {
	parts := []string{
		"my neighbour|the young doctor|your eldest daughter|an engineer|our old postman|the choir master|a tall woman|everybody here",
		"has just ordered|will soon collect|could not find|is looking for|quietly measured|always enjoys|may have thrown away|paid for",
		"five yellow cushions|a jar of orange marmalade|the spare brass key|nine pounds of apples|a huge wooden barrel|those awful shoes|some warm brown bread",
		"from the village shop|beside the railway station|outside the town hall|on the harbour wall|near the garage door|at the far end of the lane",
		"before noon on Thursday.|early this morning.|in about twenty minutes.|as usual, I fear.|yet again, would you believe?|all through the year!",
	}
	rng := rand.New(rand.NewPCG(uint64(seed), 1033))
	var words []string
	for range count {
		for _, part := range parts {
			choices := strings.Split(part, "|")
			words = append(words, choices[rng.IntN(len(choices))])
		}
	}
	return strings.Join(words, " ")
}

// buildPeers compiles the harness for spandsp and speexdsp, and returns a
// function that runs it.
func buildPeers(t *testing.T) func(args ...string) string {
	const packages = "gcc libspandsp-dev libspeexdsp-dev"
	program := filepath.Join(t.TempDir(), "dsp_peers")
	output(t, packages, "gcc", "-O2", "-o", program, "testdata/dsp_peers.c", "-lspandsp", "-lspeexdsp")
	return func(args ...string) string { return string(output(t, packages, program, args...)) }
}
