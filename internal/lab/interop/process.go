//go:build interop || bench

package interop

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"
)

// logTail is how many lines of each log a failing test shows.
const logTail = 150

// debianPackages names the package of each program that is called otherwise.
var debianPackages = map[string]string{
	"baresip": "baresip-core", "dnsmasq": "dnsmasq-base", "sipp": "sip-tester", "ip": "iproute2",
	"qemu-arm": "qemu-user", "qemu-aarch64": "qemu-user", "qemu-mipsel": "qemu-user",
	"rtpengine": "rtpengine-daemon", "linphonec": "linphone-cli", "nft": "nftables",
	"qemu-system-aarch64": "qemu-system-arm",
}

func (r *Rig) command(program string, args []string) *exec.Cmd {
	r.Helper()
	cmd := exec.Command(program, args...)
	if cmd.Err != nil {
		r.Fatalf("this test needs %s: apt-get install %s", program, cmp.Or(debianPackages[program], program))
	}
	cmd.Dir = r.dir
	return cmd
}

// Exec runs a program to its end and returns what it printed. It must succeed.
func (r *Rig) Exec(program string, args ...string) string {
	r.Helper()
	var complaints bytes.Buffer
	cmd := r.command(program, args)
	cmd.Stderr = &complaints
	output, err := cmd.Output()
	if err != nil {
		r.Fatalf("%v: %v\n%s%s", cmd, err, output, &complaints)
	}
	return string(output)
}

// A Process runs until it is stopped or its test ends.
type Process struct {
	rig       *Rig
	name, log string
	cmd       *exec.Cmd
	keyboard  io.Writer
	exited    chan struct{}
	read      int // how much of the log Logs has passed
}

// Start starts a program. If the test fails, the end of its output is shown
// under name.
func (r *Rig) Start(name, program string, args ...string) *Process {
	r.Helper()
	p := &Process{
		rig: r, name: name, log: r.Path(fmt.Sprintf("%d.log", len(r.processes))),
		cmd: r.command(program, args), exited: make(chan struct{}),
	}
	log, err := os.Create(p.log)
	r.Check(err)
	defer log.Close()
	p.cmd.Stdout, p.cmd.Stderr = log, log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	p.keyboard, err = p.cmd.StdinPipe()
	r.Check(err)
	r.Check(p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	r.processes = append(r.processes, p)
	return p
}

// PID is the process's number in the test's /proc.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Log returns all that the process has printed.
func (p *Process) Log() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

// Logs waits for output that matches a regular expression, later than the
// last match, and returns the match with its groups.
func (p *Process) Logs(pattern string) (match []string) {
	p.rig.Helper()
	wanted := regexp.MustCompile(pattern)
	p.rig.Until(func() error {
		p.rig.Helper()
		running, unread := p.running(), p.Log()[p.read:]
		if match = wanted.FindStringSubmatch(unread); match != nil {
			p.read += wanted.FindStringIndex(unread)[1]
			return nil
		}
		if !running {
			p.rig.Fatalf("%s ended (%v) without printing %q", p.name, p.cmd.ProcessState, pattern)
		}
		return fmt.Errorf("%s has not printed %q", p.name, pattern)
	})
	return match
}

// Skip makes Logs pass over what has been printed so far.
func (p *Process) Skip() { p.read = len(p.Log()) }

// Succeeds waits for the process to exit with status 0.
func (p *Process) Succeeds() {
	p.rig.Helper()
	select {
	case <-p.exited:
	case <-time.After(p.rig.Patience):
		p.rig.Fatalf("%s is still running after %v", p.name, p.rig.Patience)
	}
	if !p.cmd.ProcessState.Success() {
		p.rig.Fatalf("%s: %v", p.name, p.cmd.ProcessState)
	}
}

// Type sends a line to the process's standard input.
func (p *Process) Type(line string) {
	p.rig.Helper()
	_, err := fmt.Fprintln(p.keyboard, line)
	p.rig.Check(err)
}

// Signal sends a signal to the process.
func (p *Process) Signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

// Kill ends the process and its children at once, as a power cut would.
func (p *Process) Kill() {
	_ = syscall.Kill(-p.PID(), syscall.SIGKILL)
	<-p.exited
}

func (p *Process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

func (r *Rig) endProcesses() {
	for _, p := range slices.Backward(r.processes) {
		p.Kill()
	}
	if !r.Failed() {
		return
	}
	for _, p := range r.processes {
		lines := strings.Split(strings.TrimSpace(p.Log()), "\n")
		r.Logf("output of %s (%s):\n%s", p.name, filepath.Base(p.cmd.Path), strings.Join(lines[max(0, len(lines)-logTail):], "\n"))
	}
}

// listening returns nil if a UDP port is open, on any address.
func listening(port uint16) error {
	if sockets, _ := os.ReadFile("/proc/net/udp"); !bytes.Contains(sockets, fmt.Appendf(nil, ":%04X ", port)) {
		return fmt.Errorf("nothing listens on UDP port %d", port)
	}
	return nil
}
