// Package chardev is what drivers have in common when the kernel runs the chip
// and gives each telephone port a character device: sound by read and write,
// and the rest by ioctl. Of ngata it imports only dsp.
package chardev

import (
	"strings"
	"syscall"
)

// A Device is an open character device, or a model of one. Its methods give the
// kernel's own numbers, zero for success, as making an error of one can allocate.
type Device interface {
	// Control makes an ioctl. Both kernel interfaces pass only 32-bit words, so
	// one layout serves every processor.
	Control(request uint32, argument []int32) syscall.Errno
	// Read gives EAGAIN if there is nothing yet and it may not wait, and
	// ETIMEDOUT if it has waited for longer than a running clock would take.
	Read(p []byte, wait bool) (int, syscall.Errno)
	// Write never waits.
	Write(p []byte) (int, syscall.Errno)
	Close() error
}

// A Direction is which way a request's argument goes, as the kernel sees it.
type Direction uint8

// A request may go In|Out, or neither way.
const (
	In Direction = 1 << iota
	Out
)

// Request returns the number of an ioctl on a GOARCH.
func Request(arch string, d Direction, group, number byte, words int) uint32 {
	top := [...]uint32{0, In: 1 << 30, Out: 2 << 30, In | Out: 3 << 30}
	if strings.HasPrefix(arch, "mips") || strings.HasPrefix(arch, "ppc") {
		top = [...]uint32{1 << 29, In: 4 << 29, Out: 2 << 29, In | Out: 6 << 29}
	}
	return top[d] | uint32(4*words)<<16 | uint32(group)<<8 | uint32(number)
}
