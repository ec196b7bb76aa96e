//go:build bench

package benchmark

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/interop"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// A conversation is two voices that talk at once without end, which leaves the
// canceller and the detectors no rest.
type conversation struct {
	near []dsp.Frame
	far  []byte // A-law
}

func newConversation(r *interop.Rig) conversation {
	const seconds = 10
	c := conversation{near: speak(r.T, voices[0], 1, seconds).atLevel(speechLevel).frames(), far: make([]byte, seconds*dsp.Rate)}
	for i, frame := range speak(r.T, voices[3], 2, seconds).atLevel(speechLevel).frames() {
		dsp.EncodeALaw(c.far[i*dsp.FrameSize:], frame[:])
	}
	return c
}

// A log is filled by the clock and emptied by the test.
type log[T any] struct {
	mu      sync.Mutex
	entries []T
}

func (l *log[T]) add(entry T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = append(l.entries, entry)
}

func (l *log[T]) take() (entries []T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	entries, l.entries = l.entries, nil
	return entries
}

// A station is the user's end of one line.
type station struct {
	played log[dsp.Frame]
	lifted atomic.Bool
	script chan slic.Sense // takes the place of speech
}

// An agent is a program with a user on each line.
type agent struct {
	program
	stations []*station
}

// answer puts a line in a call.
func (a agent) answer(line int, talk conversation) *call {
	a.x.Helper()
	c := a.x.ring(line)
	a.stations[line].lifted.Store(true)
	c.connect(talk.far)
	return c
}

func (x *exchange) linePath(line int) string { return x.Path(fmt.Sprint("line", line)) }

// startNgata runs the shipped binary on simulated lines.
func (x *exchange) startNgata(lines int) program {
	return x.startWith([]string{interop.Root("build/ngata")}, lines, "")
}

// startWith adds some tables to each line's.
func (x *exchange) startWith(command []string, lines int, tables string) program {
	config := fmt.Sprintf("[sip]\ndomain = %q\nlisten = \"%v\"\nproxies = [\"%v\"]\n", domain, agentAddress, proxyAddress)
	for line := range lines {
		config += fmt.Sprintf("[[line]]\nuser = %q\npassword = \"unasked\"\ndriver = \"sim\"\ndevice = %q\n", user(line), x.linePath(line))
		config += "[line.services]\ncall_waiting = false\n" + tables // or a flood's INVITEs would rightly sound its tone
	}
	return x.start(lines, "ngata", command[0], slices.Concat(command[1:], []string{"run", "-config", x.Write("ngata.toml", config)})...)
}

func (x *exchange) ngata(lines int, talk conversation) agent {
	a := agent{program: x.startNgata(lines)}
	for line := range lines {
		a.stations = append(a.stations, x.plugIn(line, talk.near, hybridLoss))
	}
	time.Sleep(settlingTime)
	return a
}

func (x *exchange) dialLine(line int) int {
	socket, err := unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	x.Check(err)
	x.Until(func() error { return unix.Connect(socket, &unix.SockaddrUnix{Name: x.linePath(line)}) })
	return socket
}

// plugIn connects a telephone with so much echo loss, if any. The echo is made
// here so that the adapter is not charged for it.
func (x *exchange) plugIn(line int, speech []dsp.Frame, echoLoss float64) *station {
	const framesInHand = 3
	socket, s, hybrid := x.dialLine(line), &station{script: make(chan slic.Sense, 1000)}, pair.NewHybrid(echoLoss)
	var frame pair.Frame
	spoken := 0
	for range framesInHand {
		_, _ = unix.Write(socket, frame[:])
	}
	x.clock.each(func() bool {
		for {
			if n, _, err := unix.Recvfrom(socket, frame[:], unix.MSG_DONTWAIT); n <= 0 {
				return errors.Is(err, unix.EAGAIN) || unix.Close(socket) != nil
			}
			var drive slic.Drive
			var sense slic.Sense
			frame.Drive(&drive)
			s.played.add(drive.Sound)
			if spoken++; len(s.script) > 0 {
				sense = <-s.script
			} else if s.lifted.Load() {
				sense = slic.Sense{Loop: slic.LoopClosed, Sound: speech[spoken%len(speech)]}
				hybrid.Reflect(&drive.Sound, &sense.Sound)
			}
			frame.PutSense(&sense)
			_, _ = unix.Write(socket, frame[:])
		}
	})
	return s
}

// baresip's sound card is a pair of pipes. One makes room a page (256 ms) at a
// time, which needs the long buffer, and spares baresip most wake-ups to play.
const baresipConfig = `
poll_method epoll
sip_listen %[2]v
net_interface 127.0.0.1
dns_server 127.0.0.1:53
rtp_ports 30000-39999
jitter_buffer_delay 2-4
audio_buffer 20-2000
audio_source alsa,microphone
audio_player alsa,file:FILE=%[1]s/earpiece,FORMAT=raw
audio_alert alsa,null
audio_path /nonexistent
module_path /usr/lib/baresip/modules
module g711.so
module alsa.so
module_tmp account.so
module_app menu.so
`

func (x *exchange) startBaresip() program {
	x.Write("baresip/config", fmt.Sprintf(baresipConfig, x.Path("baresip"), agentAddress))
	x.Write("baresip/accounts", fmt.Sprintf(`<sip:%s@%s>;outbound="sip:%v";auth_pass=unasked;answermode=auto;audio_codecs=PCMA;ptime=10;regint=3600`+"\n", user(0), domain, proxyAddress))
	x.Write(".asoundrc", fmt.Sprintf("pcm.microphone { type file; slave.pcm null; file /dev/null; infile %q; format raw }\n", x.Path("baresip/microphone")))
	x.Setenv("HOME", x.Path(""))
	return x.start(1, "baresip", "baresip", "-4", "-f", x.Path("baresip"))
}

func (x *exchange) baresip(talk conversation) agent {
	a := agent{x.startBaresip(), []*station{{}}}
	microphone, speaker, s := x.pipe("baresip/microphone"), x.pipe("baresip/earpiece"), a.stations[0]
	raw, spoken, pid := make([]byte, 2*dsp.FrameSize), 0, a.PID()
	x.clock.each(func() bool {
		if spoken++; s.lifted.Load() {
			_, _ = binary.Encode(raw, binary.NativeEndian, talk.near[spoken%len(talk.near)][:])
			_, _ = unix.Write(microphone, raw)
		}
		if n, _ := unix.Read(speaker, raw); n > 0 {
			var frame dsp.Frame
			_, _ = binary.Decode(raw, binary.NativeEndian, frame[:])
			s.played.add(frame)
		}
		return unix.Kill(pid, 0) == nil || errors.Join(unix.Close(microphone), unix.Close(speaker)) != nil
	})
	time.Sleep(settlingTime)
	return a
}

// pipe makes the smallest of named pipes, which stays open between its users.
func (x *exchange) pipe(name string) int {
	_ = unix.Unlink(x.Path(name))
	x.Check(unix.Mkfifo(x.Path(name), 0o600))
	pipe, err := unix.Open(x.Path(name), unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	x.Check(err)
	_, err = unix.FcntlInt(uintptr(pipe), unix.F_SETPIPE_SZ, 1)
	x.Check(err)
	return pipe
}

// A spell is what was seen of some calls over a stretch of time.
type spell struct {
	load
	private, peak  float64 // MB: resident and not from files at its end; the most ever resident
	intervalErrors []float64
	packets        []packet    // of the last line
	played         []dsp.Frame // likewise
	farError       float64     // the worst interval error of its far end
}

const settlingTime = 2 * time.Second

// watch fails the test unless speech flowed both ways on every line, since a
// broken call is cheap.
func (a agent) watch(d time.Duration, calls ...*call) spell {
	a.x.Helper()
	time.Sleep(settlingTime)
	for line, c := range calls {
		c.received.take()
		c.sent.take()
		a.stations[line].played.take()
	}
	s := spell{load: a.loadOver(d), private: a.memory("RssAnon"), peak: a.memory("VmHWM")}
	due := int(d / dsp.FrameTime)
	for line, c := range calls {
		s.packets, s.played = c.received.take(), a.stations[line].played.take()
		spoken, heard := count(s.packets, func(p packet) bool { return p.audible }), count(s.played, audible)
		if len(s.packets) < due*95/100 || spoken < due/3 || heard < due/3 {
			a.x.Fatalf("of %d frames on line %d, %d were sent, %d with speech, and %d of speech were played", due, line, len(s.packets), spoken, heard)
		}
		s.farError = slices.Max(intervalErrors(c.sent.take()))
		s.intervalErrors = append(s.intervalErrors, intervalErrors(s.packets)...)
	}
	return s
}

func count[T any](all []T, counts func(T) bool) (n int) {
	for _, one := range all {
		if counts(one) {
			n++
		}
	}
	return n
}
