//go:build !(amd64 || arm64 || arm || mips || mipsle) || purego

package dsp

import "unsafe"

func innerKernel(a, b *int16, n int) int64 {
	return plainInner(unsafe.Slice(a, n), unsafe.Slice(b, n))
}

func slideKernel(out *wideFrame, taps, x *int16, n int) {
	plainSlide(out, unsafe.Slice(taps, n), unsafe.Slice(x, n+FrameSize-1))
}
