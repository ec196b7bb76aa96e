package packaging

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

// fill makes a folder of files, all of which can be run.
func fill(t *testing.T, files map[string]string) string {
	folder := t.TempDir()
	for name, text := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o755))
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o755))
	}
	return folder
}

// standIn says what an adapter is asked to do, and takes a moment to stop.
const standIn = `#!/bin/sh
[ "$1" = run ] || { echo "$*"; exit; }
trap 'echo reloaded' HUP
trap 'sleep 0.05; echo stopped; exit 0' TERM
echo "$*"
echo $$
while :; do sleep 0.01; done
`

func TestTheSupervisorMakesThePortsSafeHoweverTheAdapterEnds(t *testing.T) {
	// A step is a line that must come, or a signal to send.
	const run, safe = "run -config file, pid", "safe -config file"
	for _, c := range []struct {
		respawn, steps string
		status         int
	}{
		{"", run + ", HUP, reloaded, TERM, stopped, " + safe, 0},
		{"", run + ", crash, " + safe, 128 + 9},
		{"respawn", run + ", crash, " + safe + ", " + run + ", TERM, stopped, " + safe, 0},
	} {
		folder := fill(t, map[string]string{"ngata": standIn})
		supervisor := exec.Command("./supervise", "file", c.respawn)
		supervisor.Env, supervisor.SysProcAttr = []string{"PATH=" + folder + ":" + os.Getenv("PATH")}, &syscall.SysProcAttr{Setpgid: true}
		pipe, err := supervisor.StdoutPipe()
		must(t, err)
		must(t, supervisor.Start())
		deadline := time.AfterFunc(time.Minute, func() { _ = syscall.Kill(-supervisor.Process.Pid, syscall.SIGKILL) })
		output, adapter := bufio.NewScanner(pipe), 0
		for step := range strings.SplitSeq(c.steps+", ", ", ") {
			switch step {
			case "HUP":
				must(t, supervisor.Process.Signal(syscall.SIGHUP))
			case "TERM":
				must(t, supervisor.Process.Signal(syscall.SIGTERM))
			case "crash":
				must(t, syscall.Kill(adapter, syscall.SIGKILL))
			case "pid":
				output.Scan()
				adapter, err = strconv.Atoi(output.Text())
				must(t, err)
			default:
				if output.Scan(); output.Text() != step {
					t.Errorf("%s: got %q in place of %q", c.steps, output.Text(), step)
				}
			}
		}
		if _ = supervisor.Wait(); supervisor.ProcessState.ExitCode() != c.status {
			t.Errorf("%s: %v", c.steps, supervisor.ProcessState)
		}
		deadline.Stop()
	}
}
