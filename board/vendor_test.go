package board_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
	_ "github.com/nga-t/ngata/slic/slictest" // so that a change to it is no cached pass
)

func TestAVendorsFirmwareIsBuiltAndTestedOutsideTheTree(t *testing.T) {
	h := &house{T: t, folder: t.TempDir()}
	top, err := filepath.Abs("..")
	h.check(errors.Join(err, os.CopyFS(h.folder, os.DirFS("testdata/acme"))))
	// Our own requirements spare it the network.
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(top, name))
		h.check(errors.Join(err, os.WriteFile(h.path(name), text, 0o600)))
	}
	const ngata = "github.com/nga-t/ngata"
	for _, args := range [][]string{
		{"mod", "edit", "-module=acme.example/firmware", "-require=" + ngata + "@v0.0.0", "-replace=" + ngata + "=" + top},
		{"test", "-vet=off", "-ldflags=-s -w", "."},
	} {
		command := exec.Command("go", args...)
		command.Dir, command.Env = h.folder, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("go %s: %v\n%s", args[0], err, output)
		}
	}
}

// everyKind has a key of each kind, and notes what each port is opened with.
func everyKind(opened chan<- string) board.Options {
	return board.Options{Log: new(transcript), Hardware: map[string]func() board.Hardware{"acme": func() board.Hardware {
		var (
			socket    int
			impedance string
			boost     bool
			volts     float64
			debounce  time.Duration
		)
		return board.Hardware{
			Keys: []board.Key{
				{Name: "socket", Value: board.Integer(&socket, 0, 3), Required: "the socket's number"},
				{Name: "impedance", Value: board.Text(&impedance, "uk", "600"), Default: "uk"},
				{Name: "boost", Value: board.Boolean(&boost), Default: "false"},
				{Name: "volts", Value: board.Number(&volts, 40, 90), Default: "50"},
				{Name: "debounce", Value: board.Duration(&debounce, 0, time.Second), Default: "5ms"},
			},
			Check: func(fault func(key, problem string)) {
				if volts > 60 && !boost {
					fault("volts", "over 60 needs boost")
				}
			},
			Place: func() string { return fmt.Sprint("socket ", socket) },
			Open: func(_ context.Context, device string) (slic.Port, error) {
				opened <- fmt.Sprintln(device, socket, impedance, boost, volts, debounce)
				return sim.Attach(telephone.New(device, nil), sim.Options{}), nil
			},
		}
	}}}
}

const twoSockets = `console.socket = ""
sip.domain = "a.example"
[[line]]
user = "a"
password = "b"
driver = "acme"
device = "chip"
[line.acme]
socket = 0
[[line]]
user = "c"
password = "d"
driver = "acme"
device = "chip"
[line.acme]
socket = 1
`

// startWith runs an adapter on a file's text, with a network that leads nowhere.
func startWith(t *testing.T, text string, o board.Options) *house {
	h := &house{T: t, folder: t.TempDir()}
	h.check(os.WriteFile(h.path("ngata.toml"), []byte(text), 0o600))
	o.Host = vnet.New(1).Host("192.0.2.100")
	var err error
	h.Adapter, err = board.Start(h.path("ngata.toml"), o)
	h.check(err)
	t.Cleanup(h.Stop)
	time.Sleep(100 * time.Millisecond)
	return h
}

func TestAVendorsTableIsCheckedAsOursAre(t *testing.T) {
	h := &house{T: t, folder: t.TempDir()}
	for _, c := range [][3]string{
		{"socket = 1", "", `:15: line.2.acme.socket: it is missing; add the socket's number`},
		{"socket = 1", "socket = 0", `line.2.device: "chip, socket 0" is also line.1.device`},
		{"socket = 1", "socket = 1\nvolts = 70", `:17: line.2.acme.volts: over 60 needs boost`},
		{"socket = 1", "socket = 1\nvlots = 45", `did you mean volts`},
		{"socket = 1", "socket = 1\nimpedance = 'us'", `"us" is not known`},
		{"socket = 1", "socket = 1\ndebounce = '2s'", `out of range; use 0s to 1s`},
		{`"acme"`, `"sim"`, `line.1.acme: this table is only for driver = "acme"`},
	} {
		h.check(os.WriteFile(h.path("ngata.toml"), []byte(strings.Replace(twoSockets, c[0], c[1], 1)), 0o600))
		h.expect(fmt.Sprint(board.Check(h.path("ngata.toml"), new(transcript), everyKind(nil))), c[2])
	}
	h.check(os.WriteFile(h.path("ngata.toml"), []byte(twoSockets), 0o600))
	h.check(board.MakeSafe(h.path("ngata.toml"), everyKind(nil))) // which has nothing to call
}

func TestAVendorsPortIsOpenedAgainOnlyWhenItsTableChanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		opened := make(chan string, 10)
		h := startWith(t, twoSockets, everyKind(opened))
		want := func(ports ...string) {
			t.Helper()
			time.Sleep(time.Second)
			var got []string
			for len(opened) > 0 {
				got = append(got, strings.TrimSpace(<-opened))
			}
			if slices.Sort(got); !slices.Equal(got, ports) {
				t.Errorf("opened %q, want %q", got, ports)
			}
		}
		want("chip 0 uk false 50 5ms", "chip 1 uk false 50 5ms")
		h.check(h.Reload())
		h.expect(h.run("config set line.2.acme.volts 70"), "needs boost")
		want()
		h.run("config set line.2.acme.boost true")
		want("chip 1 uk true 50 5ms")
		h.expect(h.read("ngata.toml"), "socket = 1 boost = true$")
	})
}
