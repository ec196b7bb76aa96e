//go:build interop

package interop

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// framesAhead lets this process and a machine stall for 200 ms without a gap
// on the line. To the machines it is only a longer line.
const framesAhead = 20

// A machine is a program of testdata that uses a line, such as a fax.
type machine struct {
	*Process
	hears io.Writer
	says  io.Reader
}

func (r *Rig) compile(program string) {
	r.Helper()
	cc := r.command("gcc", []string{"-O", "-o", program, Root("internal/lab/interop/testdata", program+".c"), "-lspandsp", "-ltiff"})
	if output, err := cc.CombinedOutput(); err != nil {
		r.Fatalf("%s\nthis test needs spandsp: apt-get install libspandsp-dev libtiff-dev", output)
	}
}

// machine starts a program, whose sound passes through named pipes.
func (r *Rig) machine(program string, args ...string) *machine {
	r.takePriority()
	name := program + "-" + args[0]
	var pipes [2]*os.File
	for i, end := range []string{".in", ".out"} {
		r.Exec("mkfifo", name+end)
		pipe, err := os.OpenFile(r.Path(name+end), os.O_RDWR, 0)
		r.Check(err)
		pipes[i] = pipe
	}
	script := fmt.Sprintf(`exec ./%s "$@" <%s.in >%[2]s.out`, program, name)
	return &machine{r.Start(name, "sh", append([]string{"-c", script, "sh"}, args...)...), pipes[0], pipes[1]}
}

func (m *machine) exchange(heard, said *dsp.Frame) error {
	if err := binary.Write(m.hears, binary.NativeEndian, heard[:]); err != nil {
		return err
	}
	return binary.Read(m.says, binary.NativeEndian, said[:])
}

// plugIn puts the machine on a line. It lifts at once and dials, or with nothing
// to dial, when the bell rings.
func (m *machine) plugIn(line net.Conn, dialling dsp.Source) error {
	var frame pair.Frame
	var drive slic.Drive
	var sense slic.Sense
	if _, err := line.Write(slices.Repeat(frame[:], framesAhead)); err != nil {
		return err
	}
	for {
		if _, err := io.ReadFull(line, frame[:]); err != nil {
			return err
		}
		if frame.Drive(&drive); dialling != nil || drive.Ringing {
			sense.Loop = slic.LoopClosed
		}
		if sense.Loop != 0 && (dialling == nil || !dialling.Fill(&sense.Sound)) {
			if err := m.exchange(&drive.Sound, &sense.Sound); err != nil {
				return err
			}
		}
		frame.PutSense(&sense)
		if _, err := line.Write(frame[:]); err != nil {
			return err
		}
	}
}

// dialling waits for dial tone, and keys a number.
func dialling(number string) dsp.Source {
	sound := make([]int16, dsp.Rate)
	var keypad dsp.DTMFGenerator
	for _, key := range []byte(number) {
		press := make([]int16, 16*dsp.FrameSize)
		keypad.Press(key, -10)
		keypad.Generate(press[:len(press)/2])
		sound = append(sound, press...)
	}
	alaw := make([]byte, len(sound))
	dsp.EncodeALaw(alaw, sound)
	return dsp.Clip(alaw)
}

// takePriority puts the test, and what it starts from now on, ahead of the
// machine's other work, if it is allowed to.
func (r *Rig) takePriority() {
	threads, err := os.ReadDir("/proc/self/task")
	r.Check(err)
	for _, thread := range threads {
		id, err := strconv.Atoi(thread.Name())
		r.Check(err)
		_ = syscall.Setpriority(syscall.PRIO_PROCESS, id, -20)
	}
}

// connect has one machine call another. Each is on a line of the adapter, with
// the given settings, so every sound goes into RTP and out of it again.
func (r *Rig) connect(caller *machine, callerLine string, called *machine, calledLine string) *Adapter {
	line := func(s Subscriber, settings string) string {
		return fmt.Sprintf("[[line]]\nuser = %q\npassword = %q\ndriver = \"sim\"\ndevice = %q\n%s\n",
			s.Identity(), Password, r.Path(s.Number), settings)
	}
	proxy := r.Kamailio(Primary)
	a := r.Adapter(Setup{Line: line(Alice, callerLine) + line(Bob, calledLine)})
	r.Cleanup(func() {
		if r.Failed() { // late frames and packets show a machine that stalled
			r.Log(a.Ctl("counters"))
		}
	})
	for _, s := range []Subscriber{Alice, Bob} {
		proxy.read = 0 // they register in either order
		proxy.Registers(s)
	}
	// These end with the adapter. A machine that stops sooner fails its test.
	go func(line net.Conn) { _ = called.plugIn(line, nil) }(r.dial("unix", r.Path(Bob.Number)))
	go func(line net.Conn) { _ = caller.plugIn(line, dialling(Bob.Number)) }(r.dial("unix", r.Path(Alice.Number)))
	r.Patience = 2 * time.Minute
	return a
}
