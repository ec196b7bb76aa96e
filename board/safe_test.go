package board

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/nga-t/ngata/board/internal/config"
	ag1171model "github.com/nga-t/ngata/internal/lab/chipmodel/ag1171"
)

// manualsExample returns the first configuration on a page.
func manualsExample(t *testing.T, page string) string {
	text, err := os.ReadFile("../docs/" + page)
	if err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile("(?s)```toml\n(.*?)```").FindStringSubmatch(string(text))[1]
}

func TestMakeSafe(t *testing.T) {
	proslic := manualsExample(t, "proslic.md")
	for _, c := range []struct {
		name, text     string
		running        bool
		lowered, fault string
	}{
		{name: "ProSLIC", text: proslic, lowered: "GPIO25"},
		{name: "simulated", text: manualsExample(t, "configuration.md")},
		{name: "no reset", text: strings.Replace(proslic, "reset", "#", 1), fault: "line 1 may not be safe"},
		{name: "a slip in the account", text: strings.Replace(proslic, "password", "pasword", 1), lowered: "GPIO25", fault: "pasword"},
		{name: "a slip in the port", text: strings.Replace(proslic, "battery", "batery", 1), fault: "batery"},
		{name: "a slip that may hide the socket", text: "consol.socket = 'x'\n" + proslic, fault: "consol"},
		{name: "running", text: proslic, running: true, fault: "stop it first"},
	} {
		folder := t.TempDir()
		file, socket := filepath.Join(folder, "toml"), filepath.Join(folder, "sock")
		if err := os.WriteFile(file, fmt.Appendf(nil, "console.socket = %q\n%s", socket, c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if c.running {
			listener, err := net.Listen("unix", socket)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { listener.Close() })
		}
		pin := &gpiotest.Pin{L: gpio.High}
		err := Options{}.makeSafe(file, func(name string) (gpio.PinIO, error) { pin.N += name; return pin, nil })
		if pin.N != c.lowered || (pin.L == gpio.Low) != (c.lowered != "") || (err == nil) != (c.fault == "") || !strings.Contains(fmt.Sprint(err), c.fault) {
			t.Errorf("%s: pin %q is %v, with error %v", c.name, pin.N, pin.L, err)
		}
	}
}

func TestMakeSafeEndsAnAg1171sBurstInOrder(t *testing.T) {
	file := filepath.Join(t.TempDir(), "toml")
	if err := os.WriteFile(file, []byte("console.socket = ''\n"+manualsExample(t, "ag1171.md")), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, frIsBusy := range []bool{false, true} {
		m := ag1171model.New(ag1171model.Faults{})
		_ = m.RM.Out(gpio.High) // killed in a burst, with F/R low
		err := Options{}.makeSafe(file, func(name string) (gpio.PinIO, error) {
			if name == "/dev/gpiochip0:27" && frIsBusy {
				return nil, os.ErrPermission
			}
			return map[string]gpio.PinIO{"/dev/gpiochip0:17": m.RM, "/dev/gpiochip0:27": m.FR}[name], nil
		})
		if !m.Safe() || (err != nil) != frIsBusy || !frIsBusy && m.Err() != nil {
			t.Errorf("safe: %v, with error %v, and the module suffered %v", m.Safe(), err, m.Err())
		}
	}
}

func TestAnAg1171ThatWillNotOpenStopsRinging(t *testing.T) {
	const rm, fr, shk, pd, sound = 1, 2, 3, 4, 5
	for busy := fr; busy <= sound; busy++ {
		m := ag1171model.New(ag1171model.Faults{})
		_ = m.RM.Out(gpio.High) // killed in a burst, with F/R low
		_, err := openAg1171("chip", &config.Ag1171{RM: rm, FR: fr, SHK: shk, PD: pd}, func(_ string, number int) (gpio.PinIO, error) {
			if number == busy {
				return nil, os.ErrPermission
			}
			return []gpio.PinIO{rm: m.RM, fr: m.FR, shk: m.SHK, pd: m.PD}[number], nil
		})
		if err == nil || !m.Safe() || busy != fr && m.Err() != nil {
			t.Errorf("without part %d: safe is %v, with error %v, and the module suffered %v", busy, m.Safe(), err, m.Err())
		}
	}
}
