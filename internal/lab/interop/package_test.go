//go:build interop

package interop

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// overlay lets a test change folders of the machine for itself alone.
func (r *Rig) overlay(folders ...string) {
	for _, folder := range folders {
		upper, work := r.Path("upper"+folder), r.Path("work"+folder)
		r.Exec("mkdir", "-p", upper, work)
		r.Check(syscall.Mount("overlay", folder, "overlay", 0, "lowerdir="+folder+",upperdir="+upper+",workdir="+work))
	}
}

func (r *Rig) untilShell(command string) {
	r.Helper()
	r.Until(func() error {
		if output, err := exec.Command("sh", "-c", command).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", command, err, output)
		}
		return nil
	})
}

const lineIsOpen = "ctl status | grep 'line1.sock, open'"

// OpenWrt before November 2024 has /var/run, and no /run to write to.
func TestTheSampleRunsWithNothingMadeForIt(t *testing.T) {
	for name, layout := range map[string]string{"Debian": "true", "OpenWrt": "mount -t tmpfs var /var && mkdir /var/run"} {
		t.Run(name, func(t *testing.T) {
			Run(t, func(r *Rig) {
				r.Exec("sh", "-c", layout)
				r.Start("ngata", Root("build/ngata"), "run", "-config", Root("board/packaging/ngata.toml"))
				r.untilShell(Root("build/ngata") + " " + lineIsOpen)
				if _, err := os.Stat("/run/ngata"); (err == nil) != (name == "Debian") {
					r.Errorf("/run/ngata: %v", err)
				}
			})
		})
	}
}

func TestTheDebianPackageRunsWithoutSystemd(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can install a package and start its user's service")
	}
	deb := "dist/ngata-" + runtime.GOARCH + ".deb"
	Make(t, deb)
	Run(t, func(r *Rig) {
		r.overlay("/etc", "/usr", "/var")
		shell := func(command string) string { r.Helper(); return r.Exec("sh", "-c", command) }
		shell("dpkg --path-include='*' -i " + Root(deb) + " && ls /etc/rc2.d/S*ngata")
		if page := shell("zcat /usr/share/man/man8/ngata.8.gz | groff -man -ww -Tascii 2>&1"); strings.Contains(page, "warning") {
			r.Error(page)
		}

		// As the manual page has it.
		shell("install -m 600 /usr/share/ngata/ngata.toml /etc/ngata/ngata.toml && ngata check && service ngata start")
		r.untilShell("ngata " + lineIsOpen)
		supervisor, err := strconv.Atoi(strings.TrimSpace(shell("cat /run/ngata.pid")))
		r.Check(err)
		go func() { _, _ = syscall.Wait4(supervisor, nil, 0, nil) }() // as init would
		const pid = "$(grep -lx ngata /proc/[0-9]*/comm | cut -d/ -f3)"
		shell("service ngata start && service ngata status && [ $(stat -c %U /proc/" + pid + ") = ngata ]")
		shell("ngata ctl report report.txt && test -s /var/lib/ngata/report.txt")
		shell("sed -i 's/960001/960002/' /etc/ngata/ngata.toml && service ngata reload")
		r.untilShell("ngata ctl status | grep 960002")

		shell("kill -KILL " + pid)
		r.untilShell("ngata " + lineIsOpen)
		shell("dpkg --purge ngata && ! ls -d /etc/ngata* && ! ls /etc/rc2.d/*ngata && [ -z \"" + pid + "\" ]")
	})
}
