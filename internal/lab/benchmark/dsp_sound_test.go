//go:build bench

package benchmark

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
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

// voices are Debian's recordings of people: Asterisk's prompts, by four
// speakers in five languages, and Codec 2's samples of a dozen more.
var voices = []string{
	"asterisk/sounds/en_US_f_Allison/*.wav", "asterisk/sounds/es_MX_f_Allison/*.wav", "asterisk/sounds/fr_CA_f_June/*.wav",
	"asterisk/sounds/it_IT_m_Carlo/*.wav", "asterisk/sounds/ru_RU_f_IvrvoiceRU/*.wav",
	"codec2/wav/all.wav", "codec2/wav/ve9qrp.wav",
}

var notSpeech = regexp.MustCompile(`beep|2tone|monkeys\.`)

// recording returns all that a voice has said, up to so many seconds.
func recording(t *testing.T, voice string, seconds int) (s sound) {
	const wavHeader = 44 / 2 // as samples; all are 16-bit and 8 kHz
	files, _ := filepath.Glob("/usr/share/" + voice)
	if len(files) == 0 {
		t.Fatalf("/usr/share/%s is missing. This needs: apt-get install asterisk-core-sounds-{en,es,fr,it,ru}-wav codec2-examples", voice)
	}
	for _, file := range slices.DeleteFunc(files, notSpeech.MatchString) {
		if s = append(s, loadSound(t, file)[wavHeader:]...); len(s) >= seconds*dsp.Rate {
			return s[:seconds*dsp.Rate]
		}
	}
	return s[:len(s)-len(s)%dsp.FrameSize]
}

// speak returns so many seconds of a voice. The seed picks where it begins.
func speak(t *testing.T, voice string, seed, seconds int) sound {
	all := recording(t, voice, 120)
	from := rand.New(rand.NewPCG(uint64(seed), 1033)).IntN(len(all))
	return slices.Repeat(all, 2+seconds*dsp.Rate/len(all))[from:][:seconds*dsp.Rate]
}

// buildPeers compiles the harness for spandsp and speexdsp, and returns a
// function that runs it.
func buildPeers(t *testing.T) func(args ...string) string {
	const packages = "gcc libspandsp-dev libspeexdsp-dev"
	program := filepath.Join(t.TempDir(), "dsp_peers")
	output(t, packages, "gcc", "-O2", "-o", program, "testdata/dsp_peers.c", "-lspandsp", "-lspeexdsp")
	return func(args ...string) string { return string(output(t, packages, program, args...)) }
}
