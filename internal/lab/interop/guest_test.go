//go:build interop && kernel

package interop

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A board is a kind of guest machine.
type board struct {
	debian   string // Debian's name for the architecture
	platform string // the Makefile's
	qemu     string
	cpu      string
}

var (
	armhf = board{"armhf", "armv7", "qemu-system-arm", "cortex-a15"}
	arm64 = board{"arm64", "arm64", "qemu-system-aarch64", "cortex-a53"}
)

// unpacked is where fetch-debian left the board's kernel and layers.
func (b board) unpacked() string { return filepath.Join(os.Getenv("NGATA_TOOLS"), "debian-"+b.debian) }

// guestsProxy is on the far end of the guest's cable.
const guestsProxy = "192.0.2.10:5060"

// A guest is Debian's kernel under QEMU, with a shell on its console, a second
// serial port, a sound card (snd-aloop), a watchdog (softdog), a GPIO chip and
// a keyboard, for its LEDs.
type guest struct {
	*Process
	monitor, serial net.Conn
}

// boot makes an initramfs of the layers that fetch-debian unpacked and of files,
// which maps paths in the guest to paths here. The guest ends if it restarts.
func boot(r *Rig, b board, layers []string, files map[string]string) *guest {
	r.Patience = 2 * time.Minute // every instruction is emulated
	debian, root := b.unpacked(), r.Path("root")
	for _, layer := range layers {
		r.Exec("cp", "-aT", filepath.Join(debian, layer), root)
	}
	files["/init"] = Root("internal/lab/interop/testdata/init")
	for name, source := range files {
		r.Exec("install", "-D", source, root+name)
	}
	r.Exec("sh", "-c", "cd root && find . | cpio --quiet -o -H newc -R 0:0 >../initramfs")
	r.IP("tuntap add cable mode tap", "address add 192.0.2.10/24 dev cable", "link set cable up")
	g := &guest{Process: r.Start("guest", b.qemu, append(strings.Fields(`
		-M virt,highmem=off -m 1024 -nodefaults -display none -no-reboot -initrd initramfs -serial stdio
		-monitor unix:monitor,server=on,wait=off -chardev socket,id=serial,path=serial,server=on,wait=off
		-device pci-serial,chardev=serial -global virtio-mmio.force-legacy=false -device virtio-keyboard-device
		-netdev tap,id=cable,ifname=cable,script=no,downscript=no -device virtio-net-device,netdev=cable`),
		"-cpu", b.cpu, "-kernel", filepath.Join(debian, "vmlinuz"),
		"-append", "console=ttyAMA0 quiet panic=-1 net.ifnames=0 systemd.getty_auto=no systemd.firstboot=no systemd.show_status=no")...)}
	g.monitor, g.serial = r.dial("unix", r.Path("monitor")), r.dial("unix", r.Path("serial"))
	g.Logs("guest is up")
	r.Log(g.run("uname -srm"))
	return g
}

// try runs a command in the guest and returns its output.
func (g *guest) try(command string) (string, error) {
	g.rig.Helper()
	g.Type(`echo "<""<"; ` + command + `; echo ">"">$?"`)
	match := g.Logs(`(?s)<<\r?\n(.*?)>>(\d+)\s`)
	output := strings.TrimSpace(strings.ReplaceAll(match[1], "\r", ""))
	if match[2] != "0" {
		return output, fmt.Errorf("%s: exit status %s\n%s", command, match[2], output)
	}
	return output, nil
}

// run runs a command that must succeed.
func (g *guest) run(command string) string {
	g.rig.Helper()
	output, err := g.try(command)
	g.rig.Check(err)
	return output
}

// until repeats a command until it succeeds.
func (g *guest) until(command string) {
	g.rig.Helper()
	g.rig.Until(func() error { _, err := g.try(command); return err })
}

// cable plugs the guest's network cable in ("on") or pulls it out ("off").
func (g *guest) cable(state string) {
	_, err := fmt.Fprintln(g.monitor, "set_link cable", state)
	g.rig.Check(err)
}
