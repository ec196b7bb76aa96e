//go:build interop && kernel

package interop

import (
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/slic"
)

// Channel 1 of the looped span is the adapter's port, and 2 the telephone.
const loopedSpan = "dynamic=loc,1:0,1,0\ndynamic=loc,1:1,1,0\nfxoks=1\nfxsks=2\n"

var dahdiConfig = fmt.Sprintf(`
[sip]
domain = %q
proxies = [%q]

[[line]]
user = %q
password = %q
driver = "dahdi"
device = "/dev/dahdi/channel"
dahdi = {channel = 1, buffer = "100ms"}
timers.end_of_call_break = "300ms"
`, Domain, guestsProxy, User.Identity(), Password)

func TestKernelCarriesCallsOnDAHDI(t *testing.T) {
	const binary = "dist/ngata-linux-armv7"
	Make(t, binary)
	Run(t, func(r *Rig) {
		r.Exec("arm-linux-gnueabihf-gcc", "-O", "-static", "-I", filepath.Join(armhf.unpacked(), "dahdi/include"),
			"-o", "cord", Root("internal/lab/interop/testdata/dahdi-cord.c"))
		r.takePriority()
		g := boot(r, armhf, []string{"small", "dahdi"}, map[string]string{
			"/bin/ngata": Root(binary), "/bin/cord": r.Path("cord"), "/etc/ngata.toml": r.Write("ngata.toml", dahdiConfig),
			"/etc/dahdi/system.conf": r.Write("system.conf", loopedSpan),
		})
		r.Patience = 40 * time.Second
		g.run("cd /dahdi && insmod dahdi.ko auto_assign_spans=1 && insmod dahdi_dynamic.ko && insmod dahdi_dynamic_loc.ko")
		g.run("ngata safe 2>&1 | grep 'no such channel'")
		g.run("mkdir /dev/shm && dahdi_cfg") // which keeps its lock there

		proxy := r.Kamailio(guestsProxy)
		alice, bob := r.Baresip(Alice, guestsProxy, "PCMA", 20*ms), r.Baresip(Bob, guestsProxy, "PCMA", 20*ms)
		g.run("renice -10 $$ && (ngata run >/tmp/log 2>&1 &) && (cord 2 7000 &)") // at the packages' priority
		defer func() {
			if r.Failed() { // late frames show a machine that stalled
				r.Log(g.try("ngata ctl counters | grep -i late; cat /tmp/log"))
			}
		}()
		proxy.Registers(User)
		g.until(`ngata ctl status -json | tr -d ' \n' | grep '"lacks":\["polarityreversal","on-hooksoundonrequest"\]'`)
		phone := r.Phone(User, r.relay("192.0.2.2:7000"))
		phone.Acknowledge(false) // through the cord, its answer would be too late

		phone.Connect(alice)
		phone.TalksWith(alice)
		r.Log("tone dialling, and speech both ways")
		takeAWaitingCall(phone, alice, bob)
		r.Log("call waiting, and recall")
		feelTheBreak(phone, alice)
		pulseDial(phone, bob)
		r.Log("pulse dialling")
		beRung(phone, alice)

		bob.Dial(User)
		phone.Rings()
		g.run("kill -KILL $(pidof ngata)")
		phone.notices("is not at rest", func(s telephone.State) bool { return !s.Bell && s.Feed == slic.FeedNormal })
		g.until("ngata safe")
		r.Log("the bell stopped when the adapter was killed")
	})
}

// relay returns a Unix socket that leads once to a TCP address.
func (r *Rig) relay(address string) (socket string) {
	far := r.dial("tcp", address)
	listener, err := net.Listen("unix", r.Path("relay"))
	r.Check(err)
	go func() {
		if near, err := listener.Accept(); err == nil {
			go func() { _, _ = io.Copy(near, far) }()
			_, _ = io.Copy(far, near)
		}
	}()
	return r.Path("relay")
}

// takeAWaitingCall begins and ends with the telephone talking to first.
func takeAWaitingCall(phone *Phone, first, second *Softphone) {
	second.Dial(User)
	phone.Hears(ear.WaitingTone)
	phone.Recall(telephone.RecallTime)
	second.Connects()
	phone.TalksWith(second)
	first.HearsNothing()
	phone.Recall(telephone.RecallTime)
	phone.TalksWith(first)
	second.HangUp()
	phone.TalksWith(first)
}

func feelTheBreak(phone *Phone, far *Softphone) {
	since := time.Now()
	far.HangUp()
	phone.Hears(ear.UnobtainableTone)
	phone.times("the end-of-call break", since, func(c telephone.Change) bool { return c.Feed == slic.FeedNone }, 300*ms)
	phone.Replace()
}

func pulseDial(phone *Phone, far *Softphone) {
	phone.Lift()
	phone.Hears(ear.DialTone)
	phone.rig.Check(phone.Pulse(far.Number, telephone.RotaryDial))
	far.Rings()
	far.Answer()
	phone.TalksWith(far)
	phone.Replace()
	far.Cleared()
}

// beRung has the caller display, which this span takes between rings, read by
// minimodem.
func beRung(phone *Phone, far *Softphone) {
	r, since := phone.rig, time.Now()
	var line []int16
	phone.Tap(func(f *dsp.Frame) { line = append(line, f[:]...) })
	far.Dial(User)
	phone.times("ringing", since, func(c telephone.Change) bool { return c.Ringing }, 400*ms, 200*ms, 400*ms, 2000*ms, 400*ms, 200*ms, 400*ms)
	phone.Tap(nil)
	if data := r.demodulate(line); !strings.Contains(data, "\x02\x0b"+far.Number) {
		r.Errorf("minimodem read %q, which lacks the caller's number", data)
	}
	if shown := phone.State().Display; shown == nil || !strings.Contains(shown.String(), far.Number) {
		r.Errorf("the telephone shows %v", shown)
	} else {
		r.Log("caller display: ", shown)
	}
	phone.Lift()
	far.Connects()
	phone.TalksWith(far)
	phone.Replace()
	far.Cleared()
}

// times waits for the line to enter and leave a state, and judges each span by
// the line's own clock.
func (p *Phone) times(what string, since time.Time, in func(telephone.Change) bool, want ...time.Duration) {
	const tolerance = 50 * ms // both ends of the span look once a frame, when the emulator lets them
	var edges []int
	p.rig.Until(func() error {
		edges = nil
		for _, c := range p.Changes(since) {
			if in(c) == (len(edges)%2 == 0) {
				edges = append(edges, c.Frame)
			}
		}
		if len(edges) <= len(want) {
			return fmt.Errorf("%s has had only %d edges", what, len(edges))
		}
		return nil
	})
	got := make([]time.Duration, len(want))
	for i := range want {
		if got[i] = time.Duration(edges[i+1]-edges[i]) * dsp.FrameTime; (got[i] - want[i]).Abs() > tolerance {
			p.rig.Errorf("span %d of %s lasted %v, want %v", i+1, what, got[i], want[i])
		}
	}
	p.rig.Logf("%s: %v", what, got)
}
