//go:build interop && kernel

package interop

import (
	"bufio"
	"fmt"
	"strings"
	"testing"
	"time"
)

// guestConfig has a line on the guest's GPIO chip and sound card. With nothing
// wired to SHK, it stays on-hook.
func guestConfig(socket string) string {
	return fmt.Sprintf(`
[console]
socket = %q
serial = "/dev/ttyS0"

[box]
watchdog = "/dev/watchdog"
led_registered = "LED"

[sip]
domain = %q
proxies = [%q]
interface = "eth0"

[[line]]
user = %q
password = %q
driver = "ag1171"
device = "/dev/gpiochip0"

[line.ag1171]
rm_pin = 0
fr_pin = 1
shk_pin = 2
sound = "hw:Loopback,0"
buffer = "100ms"
`, socket, Domain, guestsProxy, User.Identity(), Password)
}

// nameLED completes the configuration, since the LED's name varies with the board.
const nameLED = `sed "s/LED/$(ls /sys/class/leds | grep capslock)/" /template.toml`

func eachBoard(t *testing.T, test func(*testing.T, board)) {
	for _, b := range []board{armhf, arm64} {
		t.Run(b.debian, func(t *testing.T) { test(t, b) })
	}
}

func TestKernelRunsThePackagesOwnTests(t *testing.T) {
	eachBoard(t, func(t *testing.T, b board) {
		files := map[string]string{}
		for name, dir := range map[string]string{"/host.test": "internal/host", "/alsa.test": "slic/alsa", "/gpio.test": "board/internal/gpiochip"} {
			target := "build/" + b.platform + "/" + dir + ".test"
			Make(t, target)
			files[name] = Root(target)
		}
		Run(t, func(r *Rig) {
			g := boot(r, b, []string{"small"}, files)
			for _, test := range []string{"/host.test", "/alsa.test", "/gpio.test"} {
				output := g.run(test + " -test.v")
				r.Logf("%s: %d passed, %d skipped", test, strings.Count(output, "--- PASS"), strings.Count(output, "--- SKIP"))
			}
		})
	})
}

func TestKernelRunsTheFirmware(t *testing.T) {
	eachBoard(t, func(t *testing.T, b board) {
		binary := "dist/ngata-linux-" + b.platform
		Make(t, binary)
		Run(t, func(r *Rig) {
			g := boot(r, b, []string{"small"}, map[string]string{
				"/bin/ngata": Root(binary), "/template.toml": r.Write("ngata.toml", guestConfig("/run/ngata.sock")),
			})
			proxy := r.Kamailio(guestsProxy)
			g.run(nameLED + " >/run/ngata.toml")
			const start = "( { ngata run -config /run/ngata.toml >/tmp/log 2>&1; echo $? >/tmp/status; } & )"
			g.run(start)
			exercise(r, g, proxy, "cat /tmp/log")

			g.run("kill $(pidof ngata)")
			g.until("grep -x 0 /tmp/status")
			proxy.Deregisters(User)
			g.run("sleep 15") // longer than the watchdog's time-out
			r.Log("SIGTERM de-registered the line and disarmed the watchdog")

			g.run(start)
			proxy.Registers(User)
			g.run("kill -STOP $(pidof ngata)")
			g.Logs("softdog: Initiating system reboot")
			r.Log("with the adapter frozen, the watchdog restarted the guest")
		})
	})
}

func TestKernelRunsTheDebianPackage(t *testing.T) {
	Make(t, "dist/ngata-armhf.deb")
	Run(t, func(r *Rig) {
		g := boot(r, armhf, []string{"systemd", "small"}, map[string]string{
			"/ngata.deb": Root("dist/ngata-armhf.deb"), "/template.toml": r.Write("ngata.toml", guestConfig("/run/ngata/console.sock")),
		})
		proxy := r.Kamailio(guestsProxy)
		g.until("systemctl is-active multi-user.target")
		// Not busybox's dpkg. The guest's other packages are unpacked, not installed.
		g.run("/usr/bin/dpkg --force-depends --unpack /ngata.deb")
		g.run("udevadm control --reload") // as any event would: the rules are read before their group exists
		g.run("/usr/bin/dpkg --force-depends --configure ngata && ls -l /dev/watchdog | grep ngata")
		g.run("systemctl is-enabled ngata && ngata check -config /usr/share/ngata/ngata.toml")
		g.run("umask 077; " + nameLED + " >/etc/ngata/ngata.toml && ngata check && systemctl start ngata")
		exercise(r, g, proxy, "journalctl -u ngata -o cat")

		proxy.Skip()
		g.run("kill -KILL $(pidof ngata)")
		proxy.Registers(User)
		g.run("systemctl stop ngata && systemctl show -p ExecStopPost ngata | grep 'code=exited ; status=0'")
		g.run("systemctl start ngata")
		proxy.Registers(User)

		g.until("ngata ctl status")
		g.run("ngata ctl config set sip.expires 50m && grep 50m /etc/ngata.toml && systemctl reload ngata")
		r.Log(g.run("systemd-analyze security ngata | tail -n 1"))
		g.run("/usr/bin/dpkg --purge ngata && ! ls -d /etc/ngata* && ! pidof ngata")
		proxy.Deregisters(User)
	})
}

// exercise checks a running adapter's use of each of the guest's devices.
func exercise(r *Rig, g *guest, proxy Proxy, showLog string) {
	defer func() {
		log, _ := g.try(showLog)
		r.Log(log)
	}()
	proxy.Registers(User)
	// While the line is unregistered its LED blinks, so "on" must last.
	const led = "/sys/class/leds/*capslock/brightness"
	const steady = "[ $(for i in 1 2 3 4 5 6; do cat " + led + "; sleep 0.2; done | sort -u | tr -d '\\n') = 1 ]"
	g.until(steady)

	g.until("grep RUNNING /proc/asound/card0/pcm0p/sub*/status && grep RUNNING /proc/asound/card0/pcm0c/sub*/status")
	g.run("ls -l /proc/$(pidof ngata)/fd | grep gpio-line")

	r.Check(g.serial.SetDeadline(time.Now().Add(r.Patience)))
	fmt.Fprint(g.serial, "\rstatus\r")
	for screen := bufio.NewReader(g.serial); ; {
		line, err := screen.ReadString('\n')
		if r.Check(err); strings.Contains(line, guestsProxy) {
			break
		}
	}

	g.cable("off")
	g.until(`ngata ctl status -json | grep '"registered": *false'`)
	g.until("grep 0 " + led)
	proxy.Skip()
	g.cable("on")
	proxy.Registers(User)
	g.until(steady)

	g.run("sleep 15") // longer than the watchdog's time-out
	g.run(showLog + " | grep 'watchdog armed' && ! " + showLog + " | grep level=ERROR")
	r.Log(g.run("ngata ctl status"))
}
