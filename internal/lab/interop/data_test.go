//go:build interop

package interop

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

const (
	withEcho       = "\n[line.sim]\necho_loss = 12"
	withRedundancy = "\n[media]\nredundancy = true" // after the last line
)

// letter returns an A4 page at standard resolution, as dense as a short letter.
func letter() []byte {
	const rows, columns = 1143, 1728 / 8
	random, page := rand.New(rand.NewPCG(1, 1)), make([]byte, rows*columns)
	for y := range rows {
		for x := 20; y%48 < 8 && x < columns-20; x += 2 {
			page[y*columns+x] = []byte{0x00, 0x3c, 0x18, 0xff, 0xc3}[random.IntN(5)]
		}
	}
	return page
}

func TestFaxArrivesIdentical(t *testing.T) {
	Run(t, func(r *Rig) {
		r.compile("fax")
		sender := r.machine("fax", "send", r.Write("sent", string(letter())))
		receiver := r.machine("fax", "receive", r.Path("received"))
		r.connect(sender, withEcho, receiver, withEcho)
		for _, m := range []*machine{sender, receiver} {
			if got, want := m.Logs(`finished: (.*)\n`)[1], "OK, 1 page at 14400 bit/s, 0 bad rows"; got != want {
				r.Fatalf("%s: %s, want %s", m.name, got, want)
			}
		}
		received, err := os.ReadFile(r.Path("received"))
		if r.Check(err); !bytes.Equal(received, letter()) {
			r.Error("the page that arrived is not the one that was sent")
		}
	})
}

func TestContactIDReportsAreAcknowledgedFirstTime(t *testing.T) {
	const reports, digits = 20, "16"
	for name, lines := range map[string][2]string{
		"defaults":   {withEcho, withEcho},
		"alarm-mode": {fmt.Sprintf("alarm_numbers = [%q]", Bob.Number) + withEcho, "alarm_mode = true" + withEcho + withRedundancy},
	} {
		t.Run(name, func(t *testing.T) {
			Run(t, func(r *Rig) {
				r.compile("alarm")
				panel, centre := r.machine("alarm", "panel", fmt.Sprint(reports)), r.machine("alarm", "centre")
				a := r.connect(panel, lines[0], centre, lines[1])
				for zone := 1; zone <= reports; zone++ {
					if outcome := panel.Logs(`(\w+) after (\d+) digits\n`); outcome[1] != "acknowledged" || outcome[2] != digits {
						r.Fatalf("report %d was %s", zone, outcome[0])
					}
					if got, want := centre.Logs(`report (.*)\n`)[1], fmt.Sprintf("1234 18 1 101 99 %03d", zone); got != want {
						r.Fatalf("the centre got %s, want %s", got, want)
					}
				}
				calls := a.Ctl("calls")
				if strings.Count(calls, " alarm: ") != 2 || strings.Contains(calls, "redundancy") != strings.Contains(lines[1], withRedundancy) {
					r.Errorf("the calls were:\n%s", calls)
				}
				r.Log(calls)
			})
		})
	}
}
