//go:build interop

package interop

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
)

const line1, line2 = hall, kitchen

// TestFromACloneToACall runs the README's commands on its samples, without
// root, and calls baresip from Chromium through the Kamailio that they start.
func TestFromACloneToACall(t *testing.T) {
	Run(t, func(r *Rig) {
		packaged := r.Kamailio(Primary) // installing the package starts one on port 5060
		kamailio := r.asPrinted(`\S*kamailio -.*`)
		kamailio.Logs("ready")
		bench := r.asPrinted(`build/ngata-lab serve -config docs/\S+`)
		bench.Logs("Another program has port 5060")
		console, url := bench.Logs(`ngata ctl -socket (\S+)`)[1], bench.Logs(`http://\S+`)[0]
		bob := r.Baresip(Bob, "127.0.0.1:5070", "PCMA", 20*time.Millisecond)

		c := startChromium(r, r.microphone()...)
		c.resize(1440, 816)
		c.call("Page.navigate", object{"url": url}, nil)
		c.shows("#guide", "Lift the handset")
		c.shows("#findings", `Registered as \+441632960001`)
		c.shows("#account", "ngata ctl -socket "+console)
		c.click("#show-register")
		c.shows("#rungs", `REGISTER \+441632960001.*401.*200 OK`)
		c.click("#show-register")

		ownCallOut(c, bob)
		c.atEachWidth("own")
		c.hangUp(line1)
		bob.Cleared()
		ownCallIn(c, bob)
		ownCallBetweenLines(c)
		r.Exec(Root("build/ngata"), "ctl", "-socket", console, "status")

		kamailio.Skip()
		bench.Signal(syscall.SIGINT)
		bench.Succeeds()
		kamailio.Logs(`(?s)has gone.*has gone`)

		sample, err := os.ReadFile(Root("docs/samples/ngata.toml"))
		r.Check(err)
		ownWrongPassword(c, string(sample))
		packaged.Kill()
		r.Until(func() error { return free(Primary) })
		firmwareAsPrinted(r, string(sample), bob)
	})
}

// asPrinted starts the README's command that matches a pattern, in a copy of
// what a clone has after make build. It gives up root if there is another user.
func (r *Rig) asPrinted(pattern string) *Process {
	r.Helper()
	readme, err := os.ReadFile(Root("README.md"))
	r.Check(err)
	command, _, _ := strings.Cut(regexp.MustCompile(`(?m)^`+pattern).FindString(string(readme)), "#")
	words := strings.Fields(command)
	if len(words) == 0 {
		r.Fatalf("the README has no command like %s", pattern)
	}
	if _, err := os.Stat(r.Path("docs")); err != nil {
		r.Exec("mkdir", "build", "docs")
		r.Exec("cp", Root("build/ngata"), Root("build/ngata-lab"), "build")
		r.Exec("cp", "-r", Root("docs/samples"), "docs")
		r.Exec("chmod", "-R", "a+rX", "build", "docs")
		r.Exec("chmod", "a+w", ".")
	}
	if users, _ := os.ReadFile("/proc/self/uid_map"); !strings.HasSuffix(string(users), " 1\n") {
		words = slices.Concat([]string{"setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"}, words)
	}
	return r.Start(command, "env", slices.Concat([]string{"TMPDIR=" + r.Path("")}, words)...)
}

// ownCallOut judges the sound by what the browser plays, and by what baresip does.
func ownCallOut(c *chromium, bob *Softphone) {
	c.evaluate(`(start => AudioBufferSourceNode.prototype.start = function (at) {
		const sound = this.buffer.getChannelData(0), rises = sound.filter((x, i) => x > 0 && sound[i - 1] <= 0).length;
		window.played = {hz: rises / this.buffer.duration, peak: Math.max(...sound)};
		start.call(this, at);
	})(AudioBufferSourceNode.prototype.start)`)
	c.lift(line1)
	c.hears(line1, "dial tone")
	c.typeKeys(Bob.Number)
	bob.Rings()
	bob.Answer()
	c.holds("Math.abs(played.hz - 1000) < 50 && played.peak > 0.08 && played.peak < 0.15") // Bob's hum, at -16 dBm0
	bob.HearsNothing()
	c.shows("#guide", "Microphone")
	c.click("#microphone")
	c.Until(func() error {
		if !slices.ContainsFunc(bob.since(time.Time{}), func(h ear.Heard) bool { return h.Name == ear.Hello }) {
			return fmt.Errorf("baresip has not played %s", ear.Hello)
		}
		return nil
	})
	c.click("#microphone")
	c.shows("#rungs", "Line 1 calls 01632960003")
}

func ownCallIn(c *chromium, bob *Softphone) {
	bob.Dial(User)
	c.shows(line1+".display", Bob.Number)
	c.answer(line1)
	bob.Connects()
	c.click(line1 + ".hum")
	bob.ListensTo(User)
	bob.HangUp()
	c.hangUp(line1)
}

func ownCallBetweenLines(c *chromium) {
	c.lift(line1)
	c.hears(line1, "dial tone")
	c.typeKeys("01632960002")
	c.shows("#guide", "Line 2 has a call")
	c.click(`#tabs [data-line="2"]`)
	c.answer(line2)
	c.hears(line2, "Line 1")
}

func ownWrongPassword(c *chromium, sample string) {
	c.Write("ngata.toml", strings.ReplaceAll(sample, Password, "wrong horse"))
	c.Exec("chmod", "a+r", "ngata.toml")
	bench := c.asPrinted(`build/ngata-lab serve -config ngata.toml`)
	c.shows("#guide", "cannot register with ngat.test")
	c.shows(`#findings [data-verdict="fault"]`, "password")
	c.screenshot("own-refused")
	bench.Signal(syscall.SIGHUP)
	bench.Succeeds()
}

func firmwareAsPrinted(r *Rig, sample string, bob *Softphone) {
	r.Write("ngata.toml", sample+"[console]\nsocket = \"ngata.sock\"\n")
	r.asPrinted(`build/ngata check.*`).Succeeds()
	r.asPrinted(`build/ngata run.*`).Logs(`(?s)msg=registered.*msg=registered`)
	r.asPrinted(`build/ngata ctl.*`).Succeeds()
	phone := r.asPrinted(`build/ngata-lab phone.*`)
	phone.Type(" ")
	phone.Logs("hears dial tone")
	phone.Type(Bob.Number)
	bob.Rings()
	phone.Logs("hears ringing tone")
}
