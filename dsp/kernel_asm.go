//go:build (amd64 || arm64 || arm || mips || mipsle) && !purego

package dsp

// In both, n is a multiple of lanes, and not zero.

//go:noescape
func innerKernel(a, b *int16, n int) int64

//go:noescape
func slideKernel(out *wideFrame, taps, x *int16, n int)
