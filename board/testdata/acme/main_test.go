package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// TestMain lets the test binary stand in for the program, to save building it.
func TestMain(m *testing.M) {
	if os.Getenv("AS_ACME") == "" {
		os.Exit(m.Run())
	}
	main()
}

func TestTheCommandsKnowTheDriver(t *testing.T) {
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	const good = `console.socket = "console"
sip.domain = "a.example"
[[line]]
user = "a"
password = "b"
driver = "acme"
device = "chip"
[line.acme]
sound = "hw:0,0"
socket = 1
`
	for name, text := range map[string]string{"good": good, "bad": strings.Replace(good, "= 1", "= 2", 1), "chip": "\x81\x81"} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"check -config good":         "[line.acme]\nsound = \"hw:0,0\"\nsocket = 1\n",
		"check -config bad":          "bad:10: line.1.acme.socket: 2 is out of range; use 0 to 1",
		"ctl -socket console status": "no adapter is listening on console",
		"safe -config good":          "",
	} {
		command := exec.Command(program, strings.Fields(args)...)
		command.Env = append(os.Environ(), "AS_ACME=1")
		if got, _ := command.CombinedOutput(); !strings.Contains(string(got), want) {
			t.Errorf("acme %s gave:\n%s", args, got)
		}
	}
	if state, _ := os.ReadFile("chip"); string(state) != "\x81\x00" {
		t.Errorf("safe left the sockets as %x", state)
	}
}
