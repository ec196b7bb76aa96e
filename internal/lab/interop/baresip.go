//go:build interop || bench

package interop

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
)

// baresip plays into a pipe, by ALSA's file device, and the pipe's reader is
// its clock. A pipe makes room a page (256 ms) at a time, hence the long buffer.
const baresipConfig = `
sip_listen %[4]s:%[2]d
ctrl_tcp_listen 127.0.0.1:%[3]d
net_interface %[4]s
dns_server ` + DNS + `
rtp_ports 30000-39999
jitter_buffer_delay 2-4
audio_source aufile,%[1]s/voice.wav
audio_buffer 400-2000
audio_player alsa,file:FILE=%[1]s/earpiece,FORMAT=raw
audio_alert aubridge,bell
audio_path /nonexistent
module_path /usr/lib/baresip/modules
module g711.so
module srtp.so
module aufile.so
module aubridge.so
module alsa.so
module_tmp account.so
module_app menu.so
module_app ctrl_tcp.so
`

// A Softphone is baresip: a far end that speaks its subscriber's voice.
type Softphone struct {
	*Process
	Subscriber
	control net.Conn
	events  chan string

	mu  sync.Mutex
	ear *ear.Ear
}

// Baresip starts a softphone and waits until it has registered with a proxy.
// Its codec is PCMA or PCMU. Any further parameters are its account's.
func (r *Rig) Baresip(s Subscriber, proxy, codec string, packetTime time.Duration, more ...string) *Softphone {
	r.Helper()
	name, port := fmt.Sprint("baresip", len(r.processes)), 6000+10*len(r.processes)
	address := "127.0.0.1"
	if host, _, _ := net.SplitHostPort(proxy); !net.ParseIP(host).IsLoopback() { // a guest must reach it too
		address = host
	}
	r.Write(name+"/config", fmt.Sprintf(baresipConfig, r.Path(name), port, port+5, address))
	r.Write(name+"/accounts", fmt.Sprintf(`<sip:%s@%s>;outbound="sip:%s";auth_pass="%s";audio_codecs=%s;ptime=%d%s`+"\n",
		s.Identity(), Domain, proxy, Password, codec, packetTime.Milliseconds(), strings.Join(more, "")))
	r.record(s, name+"/voice.wav")
	b := &Softphone{Subscriber: s, events: make(chan string, 1000), ear: ear.New(func(ear.Heard) {})}
	go b.listen(r.pipe(name + "/earpiece"))
	b.Process = r.Start(name, "baresip", "-4", "-f", r.Path(name))
	b.Logs(`200 OK .*1 binding`)
	b.control = r.dial("tcp", fmt.Sprint("127.0.0.1:", port+5))
	go b.readEvents()
	return b
}

// readEvents reads netstrings of JSON.
func (b *Softphone) readEvents() {
	defer close(b.events)
	for {
		var size int
		if _, err := fmt.Fscanf(b.control, "%d:", &size); err != nil {
			return
		}
		text := make([]byte, size+len(","))
		var event struct{ Type string }
		if _, err := io.ReadFull(b.control, text); err != nil || json.Unmarshal(text[:size], &event) != nil {
			return
		}
		b.events <- event.Type
	}
}

func (b *Softphone) await(wanted string) {
	b.rig.Helper()
	for timeout := time.After(b.rig.Patience); ; {
		select {
		case event, open := <-b.events:
			if !open {
				b.rig.Fatalf("%s went away before %s", b.name, wanted)
			}
			if event == wanted {
				return
			}
		case <-timeout:
			b.rig.Fatalf("%s saw no %s in %v", b.name, wanted, b.rig.Patience)
		}
	}
}

func (b *Softphone) command(name, parameters string) {
	text := fmt.Sprintf(`{"command":%q,"params":%q}`, name, parameters)
	_, err := fmt.Fprintf(b.control, "%d:%s,", len(text), text)
	b.rig.Check(err)
}

// Dial calls a subscriber.
func (b *Softphone) Dial(s Subscriber) { b.command("dial", "sip:"+s.Identity()+"@"+Domain) }

// Rings waits for a call to come in.
func (b *Softphone) Rings() { b.rig.Helper(); b.await("CALL_INCOMING") }

// Answer takes the call that is ringing.
func (b *Softphone) Answer() { b.rig.Helper(); b.command("accept", ""); b.Connects() }

// Connects waits for the call to be established.
func (b *Softphone) Connects() { b.rig.Helper(); b.await("CALL_ESTABLISHED") }

// HangUp ends the call.
func (b *Softphone) HangUp() { b.rig.Helper(); b.command("hangup", ""); b.Cleared() }

// Cleared waits for the call to end.
func (b *Softphone) Cleared() { b.rig.Helper(); b.await("CALL_CLOSED") }

// ListensTo waits until baresip plays these people's voices and no other.
func (b *Softphone) ListensTo(people ...Subscriber) {
	b.rig.Helper()
	b.rig.hearVoices(b.Subscriber, b.since, people)
}

// HearsNothing waits until baresip has played silence for a second.
func (b *Softphone) HearsNothing() {
	b.rig.Helper()
	b.rig.hear(b.Subscriber, b.since, ear.Silence, time.Second)
}

func (b *Softphone) since(t time.Time) []ear.Heard {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.ear.Since(t)
}

// listen takes a frame every 10 ms while baresip is playing.
func (b *Softphone) listen(earpiece io.Reader) {
	var frame dsp.Frame
	for due := time.Now(); binary.Read(earpiece, binary.NativeEndian, &frame) == nil; due = due.Add(dsp.FrameTime) {
		if time.Since(due) > unbroken { // it has only now begun
			due = time.Now()
		}
		time.Sleep(time.Until(due))
		b.mu.Lock()
		b.ear.Hear(due, &frame)
		b.mu.Unlock()
	}
}

// pipe makes the smallest of named pipes, which stays open between writers.
func (r *Rig) pipe(name string) *os.File {
	r.Check(unix.Mkfifo(r.Path(name), 0o600))
	file, err := os.OpenFile(r.Path(name), os.O_RDWR, 0)
	r.Check(err)
	_, err = unix.FcntlInt(file.Fd(), unix.F_SETPIPE_SZ, 1)
	r.Check(err)
	return file
}
