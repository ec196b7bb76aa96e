//go:build interop || bench

package interop

import "slices"

// A Build is one of the binaries of `make dist`, and the least of the
// processors that it is for.
type Build struct {
	Platform string
	emulator []string
}

// Builds has all of them.
var Builds = []Build{
	{"armv5", []string{"qemu-arm", "-cpu", "arm926"}},
	{"armv6", []string{"qemu-arm", "-cpu", "arm1176"}},
	{"armv7", []string{"qemu-arm", "-cpu", "cortex-a7"}},
	{"arm64", []string{"qemu-aarch64", "-cpu", "cortex-a53"}},
	{"mips", []string{"qemu-mips", "-cpu", "24Kc"}},
	{"mipsle", []string{"qemu-mipsel", "-cpu", "24Kc"}},
	{"amd64", []string{"qemu-x86_64", "-cpu", "qemu64"}},
}

// Binary is the Makefile's target.
func (b Build) Binary() string { return "dist/ngata-linux-" + b.Platform }

// Emulator returns the command that runs a program for this processor.
func (b Build) Emulator() []string { return slices.Clone(b.emulator) }

// Command runs the binary under qemu-user, with any further options of QEMU's.
func (b Build) Command(options ...string) []string {
	return slices.Concat(b.emulator, options, []string{Root(b.Binary())})
}
