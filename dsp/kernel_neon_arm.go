//go:build arm.7 && !purego

package dsp

import "golang.org/x/sys/cpu"

// NEON is optional in ARMv7. The kernels of kernel_arm.s hand over to it.
var haveNEON = cpu.ARM.HasNEON

//go:noescape
func innerNEON(a, b *int16, n int) int64

//go:noescape
func slideNEON(out *wideFrame, taps, x *int16, n int)
