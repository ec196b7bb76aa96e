package audio_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nga-t/ngata/board/internal/audio"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
)

func levelOf(sounds ...[]int16) audio.Level {
	var m audio.Meter
	for samples := range slices.Chunk(slices.Concat(sounds...), dsp.FrameSize) {
		m.Add((*dsp.Frame)(samples))
	}
	return m.Level()
}

func TestAMeterLeavesOutPausesAndHum(t *testing.T) {
	for level := -28.0; level <= 3; level += 0.7 {
		got := levelOf(make([]int16, 2*dsp.Rate), ear.Tone(dsp.Rate, level, 700), ear.Tone(dsp.Rate, -51, 100))
		if math.Abs(got.DBm0-level) > 0.3 || math.Abs(got.Active.Seconds()-1) > 0.05 || got.Silent() {
			t.Errorf("a second at %.1f dBm0 read as %+v", level, got)
		}
	}
}

func TestAMeterKnowsSilence(t *testing.T) {
	loudest := slices.Repeat([]int16{math.MinInt16}, 3*dsp.FrameSize)
	for name, level := range map[string]audio.Level{
		"nothing":      levelOf(),
		"faint noise":  levelOf(ear.Tone(dsp.Rate, -60, 700)),
		"a loud click": levelOf(loudest, make([]int16, dsp.Rate)),
	} {
		if !level.Silent() {
			t.Errorf("%s read as %+v", name, level)
		}
	}
}
