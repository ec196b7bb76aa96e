//go:build interop || bench

// Package interop tests the real binary, in real time, against programs that
// we did not write. It may import the bench; nothing but tests imports it.
//
// A test hands its body to [Run], which gives it a machine of its own: a
// network with only loopback, an empty /run, and no process that outlives it.
// So addresses and ports are constants here, and nothing can reach outside.
package interop

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const (
	attemptTimeout = 10 * time.Minute

	// insideEnv is set in the copy of the test binary that runs a test's body.
	insideEnv = "NGATA_INTEROP_INSIDE"
	// attemptsEnv says how often a test may be tried, for machines that stall
	// for longer than real-time audio can bear. The default is once.
	attemptsEnv = "NGATA_INTEROP_ATTEMPTS"
)

// A Rig is one test's machine.
type Rig struct {
	*testing.T
	// Patience bounds every wait. Only a failing test spends it.
	Patience time.Duration

	dir       string
	processes []*Process
}

// Run builds the programs and runs body in new namespaces. It does so by
// running the test binary again for this test alone, so whatever the test
// does before Run is done twice.
func Run(t *testing.T, body func(*Rig)) {
	if inside() {
		body(enter(t))
		return
	}
	Make(t, "build")
	attempts, _ := strconv.Atoi(os.Getenv(attemptsEnv))
	for attempt := 1; ; attempt++ {
		output, err := isolated(t.Name()).CombinedOutput()
		output = outcomeLine.ReplaceAll(output, nil)
		_, ran := errors.AsType[*exec.ExitError](err)
		switch {
		case err == nil:
			_, _ = t.Output().Write(output)
			return
		case !ran:
			t.Fatalf("cannot make namespaces; run as root, or allow unprivileged user namespaces: %v", err)
		case attempt >= attempts:
			t.Fatalf("%v\n%s", err, output)
		}
		t.Logf("attempt %d of %d did not pass:\n%s", attempt, attempts, output)
	}
}

// outcomeLine matches what package testing prints around a test's own words.
var outcomeLine = regexp.MustCompile(`(?m)^ *(--- (PASS|FAIL)|PASS$|FAIL$|=== ).*\n`)

func inside() bool { return os.Getenv(insideEnv) != "" }

func isolated(test string) *exec.Cmd {
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(test), "/", "$/^") + "$"
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run="+pattern, "-test.timeout="+attemptTimeout.String())
	cmd.Env = append(os.Environ(), insideEnv+"=1", "PATH="+os.Getenv("PATH")+":/usr/sbin:/sbin")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWPID | syscall.CLONE_NEWNS | syscall.CLONE_NEWIPC,
		Pdeathsig:  syscall.SIGKILL,
	}
	if os.Geteuid() != 0 {
		cmd.SysProcAttr.Cloneflags |= syscall.CLONE_NEWUSER
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	return cmd
}

func enter(t *testing.T) *Rig {
	if os.Getpid() != 1 {
		t.Fatalf("%s is set outside a test's namespaces; unset it", insideEnv)
	}
	r := &Rig{T: t, Patience: 30 * time.Second, dir: "/run/test"} // short enough for the name of a Unix socket
	r.Check(syscall.Mount("", "/", "", syscall.MS_REC|syscall.MS_PRIVATE, ""))
	r.Check(syscall.Mount("proc", "/proc", "proc", 0, ""))
	r.Check(syscall.Mount("tmpfs", "/run", "tmpfs", 0, ""))
	r.Check(os.Mkdir(r.dir, 0o755))
	r.IP("link set lo up")
	t.Cleanup(r.endProcesses)
	return r
}

// Make builds a target of the Makefile, once. Call it before Run: there is no
// network afterwards.
func Make(t *testing.T, target string) {
	if inside() {
		return
	}
	build, _ := builds.LoadOrStore(target, sync.OnceValues(exec.Command("make", "-C", Root(), target).CombinedOutput))
	if output, err := build.(func() ([]byte, error))(); err != nil {
		t.Fatalf("make %s: %v\n%s", target, err, output)
	}
}

var builds sync.Map

// Root returns a path from the top of the repository.
func Root(path ...string) string {
	dir, _ := os.Getwd()
	for ; dir != "/"; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(dir, filepath.Join(path...))
}

// Check ends the test if a step of setting it up failed.
func (r *Rig) Check(err error) {
	if err != nil {
		r.Helper()
		r.Fatal(err)
	}
}

// Path returns a name in the test's own folder, where its processes run.
func (r *Rig) Path(name string) string { return filepath.Join(r.dir, name) }

// Write makes a file in the test's folder and returns its path.
func (r *Rig) Write(name, content string) string {
	path := r.Path(name)
	r.Check(os.MkdirAll(filepath.Dir(path), 0o755))
	r.Check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

// Until waits for check to return nil, and fails with its last error.
func (r *Rig) Until(check func() error) {
	r.Helper()
	deadline := time.Now().Add(r.Patience)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			r.Fatalf("after %v: %v", r.Patience, err)
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// dial connects to a peer as soon as it listens.
func (r *Rig) dial(network, address string) (conn net.Conn) {
	r.Helper()
	r.Until(func() (err error) {
		conn, err = net.Dial(network, address)
		return err
	})
	return conn
}

// IP runs commands of ip(8).
func (r *Rig) IP(commands ...string) {
	r.Helper()
	for _, command := range commands {
		r.Exec("ip", strings.Fields(command)...)
	}
}
