package dsp

import (
	"encoding/binary"
	"hash/crc32"
	"testing"
	"time"
)

// The sums are no proof of quality, and change whenever a block's sound does.
// What they show, when `make interop` runs this on each build, is that no
// processor gives other samples than the rest.
func TestEveryProcessorGivesTheSameSamples(t *testing.T) {
	got := map[string]uint32{}
	note := func(block string, samples ...int16) {
		raw, _ := binary.Append(nil, binary.BigEndian, samples)
		got[block] = crc32.Update(got[block], crc32.IEEETable, raw)
	}
	const burst = 100 * time.Millisecond
	far := Sequence(
		Tone{{Time: burst}, {Hz: []float64{1400}, Level: -11, Time: burst}, {Hz: []float64{300}, SweepTo: 3400, Level: -30, Rise: 33, Time: 4 * burst}}.Once(),
		&FSK{Seizure: 300, Marks: 80, Data: []byte("The quick brown fox jumps over the lazy dog"), Level: -14},
		Tone{{Hz: []float64{350, 440}, Level: -13, Time: 8 * burst}}.Once(),
	)
	var (
		hybrid     = NewFilter([]float64{0, 0.02, -0.11, 0.19, 0.07, -0.04, 0.01})
		canceller  = NewEchoCanceller(FrameTime)
		raise, _   = NewResampler(Rate, 48_000)
		keypad     DTMFGenerator
		keys       DTMFReceiver
		concealer  Concealer
		mixer      Mixer
		played, in Frame
		wide       [6 * FrameSize]int16
		codes      [FrameSize]byte
	)
	for i := 0; far.Fill(&played); i++ {
		note("tones", played[:]...)
		if i%10 == 0 {
			keypad.Press(".............1.D...."[i/10%20], -7)
		}
		keypad.Generate(in[:])
		hybrid.Add(&in, &played)
		EncodeALaw(codes[:], in[:])
		DecodeALaw(in[:], codes[:])
		note("line", in[:]...)
		canceller.Played(&played)
		canceller.Process(&in, EchoSuppress)
		note("canceller", in[:]...)
		key := keys.Process(&in)
		note("keys", int16(key.Key), int16(key.Duration), int16(100*key.Level))
		concealer.Process(&played, i%20 > 17)
		note("concealer", played[:]...)
		NewGain(9).Apply(&in)
		mixer.Mix(&in, &in, &played, &played)
		note("mixer", in[:]...)
		note("resampler", wide[:raise.Resample(wide[:], played[:])]...)
	}
	for block, want := range map[string]uint32{
		"tones": 0x7545b471, "line": 0x9fbe3763, "canceller": 0xe2adfc9f, "keys": 0xd4a6b79f, "concealer": 0x13e3c7f3, "mixer": 0x3a16687f, "resampler": 0x42c32771,
	} {
		if got[block] != want {
			t.Errorf("%q: %#08x, want %#08x", block, got[block], want)
		}
	}
}
