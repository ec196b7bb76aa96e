//go:build interop

package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
)

const linphoneConfig = `
[sip]
sip_port=6100
sip_tcp_port=0
sip_tls_port=0
use_ipv6=0
bind_address=127.0.0.1
default_proxy=0
media_encryption=%[5]s
[rtp]
audio_rtp_port=31000
[sound]
echocancellation=0
[video]
capture=0
display=0
[auth_info_0]
username=%[1]s
passwd=%[3]s
[proxy_0]
reg_identity=sip:%[1]s@%[2]s
reg_proxy=<sip:%[4]s;transport=udp>
reg_route=<sip:%[4]s;transport=udp;lr>
reg_sendregister=1
`

func TestACallWithLinphone(t *testing.T) {
	for _, c := range []struct{ encryption, setting, suite string }{{"none", "", ""}, {"srtp", wantsSRTP, tag80}} {
		t.Run(c.encryption, func(t *testing.T) {
			Run(t, func(r *Rig) {
				proxy := r.Kamailio(Primary)
				r.record(Alice, "voice.wav")
				r.Write(".local/share/linphone/made", "")
				r.Setenv("HOME", r.Path(""))
				settings := r.Write("linphonerc", fmt.Sprintf(linphoneConfig, Alice.Identity(), Domain, Password, Primary, c.encryption))
				linphone := r.Start("linphone", "linphonec", "-a", "-c", settings)
				for _, command := range []string{"soundcard use files", "play " + r.Path("voice.wav"), "record " + r.Path("heard.wav")} {
					linphone.Type(command)
				}
				proxy.Registers(Alice)
				ngata := r.Adapter(Setup{SIP: c.setting})
				ngata.RegistersWith(Primary)

				ngata.Phone.Call(Alice.Number)
				ngata.Phone.ListensTo(Alice)
				r.hearVoices(Alice, r.recording("heard.wav"), []Subscriber{User})
				ngata.callsHave(0, c.suite)
				ngata.Phone.HangUp()
				proxy.Logs("200 .* to BYE")
			})
		})
	}
}

// recording listens to a WAV file that is still being written, as if it ended now.
func (r *Rig) recording(name string) memory {
	return func(since time.Time) []ear.Heard {
		const header = 44
		file, _ := os.ReadFile(r.Path(name))
		samples := bytes.NewReader(file[min(header, len(file)):])
		at, listener := time.Now().Add(-time.Duration(samples.Len()/2)*time.Second/dsp.Rate), ear.New(func(ear.Heard) {})
		for frame := new(dsp.Frame); binary.Read(samples, binary.LittleEndian, frame) == nil; at = at.Add(dsp.FrameTime) {
			listener.Hear(at, frame)
		}
		return listener.Since(since)
	}
}
