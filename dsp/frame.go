// Package dsp takes samples in and gives samples out: G.711, tones, DTMF,
// FSK, echo cancellation, concealment and mixing, all at 8 kHz.
//
// Each block owns its state and does no I/O. Methods that take a [Frame] run
// on an audio loop, so they neither block nor allocate. The package imports
// nothing else of ngata.
package dsp

import (
	"math"
	"time"
)

// The one sample rate and frame length used everywhere.
const (
	Rate      = 8000
	FrameSize = 80
	FrameTime = 10 * time.Millisecond
)

// A Frame is 10 ms of linear sound.
type Frame [FrameSize]int16

// A Source plays a sound once, a frame at a time.
type Source interface {
	// Fill overwrites f with the next frame, padded with silence. It returns
	// false, and leaves f silent, when nothing is left.
	Fill(f *Frame) bool
}

// fullScale is the level of a sine that just reaches the largest sample
// (G.711 table 1).
const fullScale = 3.14 // dBm0

// amplitude returns the peak sample value of a sine at the given level.
func amplitude(dBm0 float64) float64 {
	return math.MaxInt16 * math.Pow(10, (dBm0-fullScale)/20)
}
