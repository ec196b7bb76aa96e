//go:build interop

package interop

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

const ms = time.Millisecond

// callBothWays makes a call and takes one, each cleared by its caller.
func callBothWays(phone *Phone, far *Softphone) {
	phone.Call(far.Number)
	far.Rings()
	phone.Hears(ear.Ringback)
	far.Answer()
	phone.TalksWith(far)
	phone.Replace()
	far.Cleared()
	takeCall(phone, far)
}

func takeCall(phone *Phone, far *Softphone) {
	far.Dial(User)
	phone.Rings()
	phone.Lift()
	far.Connects()
	phone.TalksWith(far)
	far.HangUp()
	phone.Hears(ear.UnobtainableTone)
	phone.Replace()
}

// withAlice starts the primary, Alice and an adapter, and waits until it registers.
func (r *Rig) withAlice(s Setup) (*Adapter, *Softphone) {
	r.Helper()
	r.Kamailio(Primary)
	alice := r.Baresip(Alice, Primary, "PCMA", 20*ms)
	ngata := r.Adapter(s)
	ngata.RegistersWith(Primary)
	return ngata, alice
}

func TestCallsThroughKamailioToBaresip(t *testing.T) {
	for _, c := range []struct {
		codec      string
		packetTime time.Duration
	}{{"PCMA", 10 * ms}, {"PCMU", 20 * ms}} {
		t.Run(fmt.Sprint(c.codec, "-", c.packetTime), func(t *testing.T) {
			Run(t, func(r *Rig) {
				proxy := r.Kamailio(Primary)
				alice := r.Baresip(Alice, Primary, c.codec, c.packetTime)
				ngata := r.Adapter(Setup{})
				ngata.RegistersWith(Primary)
				callBothWays(ngata.Phone, alice)
				ngata.Stop()
				proxy.Deregisters(User)
			})
		})
	}
}

func TestBaresipDoesNotHearItsOwnEcho(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{Line: "[line.sim]\necho_loss = 12"})
		ngata.Phone.Speak(nil)
		ngata.Phone.Connect(alice)
		ngata.Phone.ListensTo(Alice)
		alice.HearsNothing()
		ngata.Phone.Speak(ear.Hum(User.Voice))
		ngata.Phone.TalksWith(alice)
	})
}

func TestStoppingClearsTheCall(t *testing.T) {
	Run(t, func(r *Rig) {
		proxy := r.Kamailio(Primary)
		alice := r.Baresip(Alice, Primary, "PCMA", 20*ms)
		ngata := r.Adapter(Setup{})
		ngata.RegistersWith(Primary)
		ngata.Phone.Connect(alice)
		ngata.Phone.TalksWith(alice)
		ngata.Stop()
		alice.Cleared()
		proxy.Deregisters(User)
	})
}

// demodulate has minimodem read the bytes that V.23 carries.
func (r *Rig) demodulate(line []int16) string {
	r.Save("line.wav", line)
	return r.Exec("minimodem", "--rx", "--quiet", "--mark", "1300", "--space", "2100", "--file", "line.wav", "1200")
}

func TestMinimodemReadsTheCallerDisplay(t *testing.T) {
	Run(t, func(r *Rig) {
		ngata, alice := r.withAlice(Setup{})
		var line []int16
		ngata.Phone.Tap(func(f *dsp.Frame) { line = append(line, f[:]...) })
		alice.Dial(User)
		ngata.Phone.Rings()
		ngata.Phone.Tap(nil)

		data := r.demodulate(line) // the layout is that of ETSI EN 300 659-3
		start := strings.Index(data, "\x80")
		if start < 0 || len(data) < start+2 || len(data) < start+3+int(data[start+1]) {
			r.Fatalf("no whole call set-up message in %q", data)
		}
		message := data[start : start+3+int(data[start+1])]
		var sum byte
		for _, b := range []byte(message) {
			sum += b
		}
		hasTime := regexp.MustCompile("\x01\x08[0-9]{8}").MatchString(message)
		if sum != 0 || !hasTime || !strings.Contains(message, "\x02\x0b"+Alice.Number) {
			r.Errorf("%q (sum %d) should hold the time and %s, and sum to 0", message, sum, Alice.Number)
		}
	})
}

func TestThreeWayCallWithTwoBaresips(t *testing.T) {
	Run(t, func(r *Rig) {
		r.Kamailio(Primary)
		alice := r.Baresip(Alice, Primary, "PCMA", 10*ms)
		bob := r.Baresip(Bob, Primary, "PCMU", 30*ms)
		ngata := r.Adapter(Setup{})
		ngata.RegistersWith(Primary)
		phone := ngata.Phone
		recall := func(keys string) {
			phone.Recall(telephone.RecallTime)
			phone.Hears(ear.DialTone)
			phone.Press(keys)
		}
		phone.Connect(alice)
		phone.TalksWith(alice)

		recall(Bob.Number)
		bob.Rings()
		bob.Answer()
		phone.TalksWith(bob)
		alice.HearsNothing()

		recall("2")
		phone.TalksWith(alice)
		bob.HearsNothing()

		recall("3")
		phone.ListensTo(Alice, Bob)
		alice.ListensTo(User, Bob)
		bob.ListensTo(User, Alice)

		alice.HangUp()
		phone.TalksWith(bob)
		phone.Replace()
		bob.Cleared()
	})
}

func TestARootThatIsReadOnlyAndHoldsOnlyTheConfiguration(t *testing.T) {
	Run(t, func(r *Rig) {
		proxy := r.Kamailio(Primary)
		alice := r.Baresip(Alice, Primary, "PCMA", 20*ms)
		// The simulated line and the console need somewhere for their sockets.
		jail := r.Write("jail", `set -e
			install -D "$1" root/ngata && mkdir root/run && mount --bind root root
			mount --bind /run root/run && mount -o remount,bind,ro root
			shift && exec env -i "$(command -v chroot)" root /ngata "$@"`)
		ngata := r.Adapter(Setup{Command: []string{"sh", jail, Root("build/ngata")}})
		ngata.RegistersWith(Primary)
		callBothWays(ngata.Phone, alice)
		ngata.Stop()
		proxy.Deregisters(User)
	})
}
