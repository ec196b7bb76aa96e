package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
)

func inOrder(t *testing.T, output string, parts ...string) {
	t.Helper()
	if !regexp.MustCompile("(?s)" + strings.Join(parts, ".*")).MatchString(output) {
		t.Errorf("want %q in:\n%s", parts, output)
	}
}

func TestDemo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		folder, start := t.TempDir(), time.Now()
		if err := demo(t.Context(), vnet.New(1).Host(live.Loopback.String()), &out, folder); err != nil {
			t.Error(err)
		}
		inOrder(t, out.String(), "REGISTER", "phone hears dial tone", "phone2 shows 01632960001", "phone2 rings",
			`phone2 hears "Hello`, `phone hears "Yes`, "BYE", "phone2 hears NU tone", "demo-line2.wav")
		file, _ := os.ReadFile(filepath.Join(folder, "demo-line1.wav"))
		if recorded := time.Duration(len(file)) * time.Second / 16000; (recorded - time.Since(start)).Abs() > time.Second {
			t.Errorf("%v was recorded in %v", recorded, time.Since(start))
		}
		time.Sleep(time.Minute)
	})
}

func TestDemoFailsWithoutSound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := vnet.New(1)
		network.Impair(vnet.Impairment{}, vnet.Impairment{Loss: 1})
		err := demo(t.Context(), network.Host(live.Loopback.String()), new(strings.Builder), t.TempDir())
		if err == nil || !strings.Contains(err.Error(), "hears the other's") {
			t.Errorf("got %v", err)
		}
		time.Sleep(time.Minute)
	})
}

func TestRun(t *testing.T) {
	folder := t.TempDir()
	for name, steps := range map[string]string{"true": "phone hears dial tone", "untrue": "phone hears ringback"} {
		if err := os.WriteFile(filepath.Join(folder, name+".scenario"), []byte("title: "+name+"\r\nphone lifts\r\n"+steps), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	if err := (runner{}).run(t.Context(), t, &out, []string{folder}); err == nil || err.Error() != "1 of 2 cases failed" {
		t.Errorf("got %v", err)
	}
	inOrder(t, out.String(), "REGISTER", "ok    true", `FAIL .*untrue.scenario:3: phone hears ringback`, "dial tone")
}

// This one has a real socket, and so runs in real time.
func TestPhone(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "line")
	port, err := sim.Listen(socket, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	heard := make(chan string, 100)
	go func() {
		defer close(heard)
		listener := ear.New(func(h ear.Heard) { heard <- h.Name })
		for sense := new(slic.Sense); port.Read(sense) == nil && port.Write(&slic.Drive{Feed: slic.FeedNormal, Ringing: sense.Loop == 0}) == nil; {
			listener.Hear(time.Now(), &sense.Sound)
		}
	}()
	keys, typist, _ := os.Pipe()
	defer keys.Close()
	_, _ = typist.WriteString("1\x1b[17~ 5#")
	var out strings.Builder
	done := make(chan error)
	go func() { done <- phone(t.Context(), keys, &out, socket) }()
	defer time.AfterFunc(30*time.Second, func() { port.Close() }).Stop()
	var names string
	for name := range heard {
		if names += name + ", "; name == "key #" {
			break
		}
	}
	typist.Close()
	if err := errors.Join(<-done, port.Close()); err != nil {
		t.Error(err)
	}
	inOrder(t, names, "key 5", "key #")
	inOrder(t, out.String(), "lift the handset first", "lifts", "dials #")
}

func TestMistakesAreExplained(t *testing.T) {
	for line, want := range map[string]string{
		"":                           "no command",
		"dance":                      `no command "dance"`,
		"phone":                      "phone needs SOCKET",
		"demo now":                   `demo does not take "now"`,
		"serve -port 1":              "not defined: -port",
		"serve -listen 0.0.0.0:8033": "not on loopback",
		"serve -listen 127.0.0.1:0 -config absent.toml": "cannot read the configuration",
		"serve -listen 8034":                            "not an address and a port",
		"serve -listen :8033":                           "not on loopback",
		"phone " + t.TempDir() + "/x":                   "ngata run must be running",
	} {
		if err := command(t.Context(), strings.Fields(line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", line, err, want)
		}
	}
}
