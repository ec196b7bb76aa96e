package dsp

import "testing"

func TestFilterRingsOnThroughSilence(t *testing.T) {
	response := make([]float64, 200)
	response[3], response[199] = 0.5, -0.25
	sound := whiteNoise(seeded(1), -10, FrameSize).then(quiet(6*FrameSize), whiteNoise(seeded(2), -10, FrameSize))
	filter, in, out := NewFilter(response), sound.frames(), quiet(len(sound)).frames()
	for i := range in {
		filter.Add(&out[i], &in[i])
	}
	if wrong := apart(signalOf(out), sound.convolved(response)); wrong > 1 {
		t.Errorf("a sample is out by %v", wrong)
	}
}
