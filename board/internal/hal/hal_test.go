package hal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/board/internal/tr104"
)

const (
	status   = tr104.Root + "SIP.Client.1.Status"
	lacks    = tr104.Root + "SIP.Client.1." + tr104.Vendor + "Lacks"
	firewall = tr104.Root + tr104.FirewallRules
)

// A twig is a tree of a few strings, any of which can be set.
type twig struct {
	sync.Mutex
	values map[string]string
}

func (t *twig) Get(paths ...string) (found []tr104.Parameter, err error) {
	t.Lock()
	defer t.Unlock()
	for _, name := range slices.Sorted(maps.Keys(t.values)) {
		if slices.ContainsFunc(paths, func(path string) bool { return strings.HasPrefix(name, path) }) {
			value, _ := json.Marshal(t.values[name])
			found = append(found, tr104.Parameter{Name: name, Type: tr104.String, Value: value})
		}
	}
	if found == nil {
		err = tr104.Refusal{Err: tr104.ErrUnknown}
	}
	return found, err
}

func (t *twig) Set(assignments ...tr104.Assignment) error {
	t.Lock()
	defer t.Unlock()
	for _, a := range assignments {
		switch _, known := t.values[a.Name]; {
		case !known:
			return tr104.Refusal{Name: a.Name, Err: tr104.ErrUnknown}
		case a.Value == "full":
			return errors.New("the disc is full")
		}
		t.values[a.Name] = a.Value
	}
	return nil
}

func newServer(t testing.TB) *Server {
	j := journal.New(io.Discard)
	s := New(&twig{values: map[string]string{status: "Up", lacks: "", firewall: "1,sip,5060,192.0.2.1;"}}, j)
	t.Cleanup(func() { s.Close(); j.Close() })
	return s
}

// A manager is the far end of a connection. Like RDK-B's, it takes each read
// for one message.
type manager struct {
	*testing.T
	net.Conn
}

func connect(t *testing.T, s *Server) manager {
	ours, theirs := net.Pipe()
	s.admit(t.Context(), theirs)
	return manager{t, ours}
}

func request(action, params string) string {
	return fmt.Sprintf("{\n \"module\": \"voicehal\", \"version\": \"0.0.1\",\n \"action\": %q, \"reqId\": \"007\", \"params\": [%s]\n}", action, params)
}

func (m manager) say(text string) {
	go func() { _, _ = io.WriteString(m, text) }() // it may be cut off
}

func (m manager) next() (string, error) {
	buffer := make([]byte, 16384)
	_ = m.SetReadDeadline(time.Now().Add(time.Minute))
	n, err := m.Read(buffer)
	return string(buffer[:n]), err
}

func (m manager) gets(want string) {
	m.Helper()
	if got, err := m.next(); !json.Valid([]byte(got)) || !strings.Contains(got, want) {
		m.Errorf("got %s (%v), want %s", got, err, want)
	}
}

func (m manager) isCutOff() {
	m.Helper()
	if got, err := m.next(); !errors.Is(err, io.EOF) {
		m.Errorf("got %s (%v), and the connection is not closed", got, err)
	}
}

func TestEachRequestHasItsReply(t *testing.T) {
	named := func(name, rest string) string { return `{"name": "` + name + `"` + rest + `}` }
	result := func(status string) string {
		return `"action":"result","reqId":"007","Result":{"Status":"` + status + `"}}`
	}
	synctest.Test(t, func(t *testing.T) {
		m := connect(t, newServer(t))
		for _, c := range []struct{ request, want string }{
			{request("getParameters", named(tr104.Root+"SIP.", "")), `"reqId":"007","params":[{"name":"` + status + `","type":"string","value":"Up"}]}`},
			{request("getParameters", named(lacks, "")), `Lacks","type":"string","value":""}]}`},
			{request("getParameters", named("Device.WiFi.", "")), result("Not Supported")},
			{request("getParameters", ""), result("Invalid Argument")},
			{request("getParameters", "1"), result("Invalid Argument")},
			{request("getParameters", strings.Repeat(`{"name": "D"},`, maxParams)+named(status, "")), result("Invalid Argument")},
			{request("setParameters", named(status, `, "value": "} \" {"`)), result("Success")},
			{request("getParameters", named(status, "")), `"value":"} \" {"`},
			{request("setParameters", named(status, `, "value": "full"`)), result("Failed")},
			{request("setParameters", named(status, `, "value": null`)), result("Invalid Argument")},
			{request("setParameters", named("Devices.Services.VoiceHalInit", `, "type": "boolean", "value": true`)), result("Success")},
			{request("subscribeEvent", named(status, `, "notificationType": "interval"`)), result("Not Supported")},
			{request("deleteObject", named(tr104.Root+"SIP.Client.1.", "")), result("Not Supported")},
			{request("getSchema", ""), `"SchemaInfo":{"FilePath":"/etc/`},
			{strings.Replace(request("getSchema", ""), "voicehal", "gponhal", 1), result("Invalid Argument")},
			{"{nonsense}", `"reqId":"0","Result":{"Status":"Invalid Argument"}`},
		} {
			m.say(c.request)
			m.gets(c.want)
		}
	})
}

func TestMessagesMayBeJoinedOrSplit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m, one := connect(t, newServer(t)), request("getSchema", "")
		m.say(one + one + "\x00\n" + one[:30])
		m.gets("FilePath")
		m.gets("FilePath")
		time.Sleep(transferTime / 2)
		m.say(one[30:])
		m.gets("FilePath")
		time.Sleep(time.Hour)
		m.say(one)
		m.gets("FilePath")
	})
}

func TestLimitsEndOnlyTheirOwnConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newServer(t)
		good := connect(t, s)
		for _, text := range []string{
			"POST / HTTP/1.1\r\n\r\n" + request("getSchema", ""),
			`{"a":` + strings.Repeat("[", maxDepth) + strings.Repeat("]", maxDepth) + "}",
			`{"a":"` + strings.Repeat("a", maxMessage) + `"}`,
			`{"never": "finished`,
		} {
			m := connect(t, s)
			m.say(text)
			m.isCutOff()
		}
		deaf := connect(t, s)
		deaf.say(request("getSchema", ""))
		time.Sleep(transferTime + time.Second)
		deaf.isCutOff()

		for range maxConnections - 1 {
			connect(t, s)
		}
		connect(t, s).isCutOff()
		good.say(request("getSchema", ""))
		good.gets("FilePath")
	})
}

func TestSubscriptions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newServer(t)
		m, change := connect(t, s), func(name, value string) { _ = s.tree.Set(tr104.Assignment{Name: name, Value: value}) }
		for _, name := range []string{status, status, firewall} {
			m.say(request("subscribeEvent", `{"name": "`+name+`", "notificationType": "onChange"}`))
			m.gets("Success")
		}
		m.gets(`"action":"publishEvent","reqId":"007","params":[{"name":"` + firewall + `","type":"string","value":"1,sip,5060,192.0.2.1;"}]`)
		change(status, "Disabled")
		m.gets(`"value":"Disabled"`)

		change(firewall, "1,sip,5060,192.0.2.2;1,rtp,16384,192.0.2.2;")
		began := time.Now()
		s.journal.Notify(1, journal.Notice{Event: "calling"})
		m.gets(`"value":"0,sip,5060,192.0.2.1;1,sip,5060,192.0.2.2;1,rtp,16384,192.0.2.2;"`)
		if wait := time.Since(began); wait > spacing {
			t.Errorf("a call's ports waited %v", wait)
		}
		m.say(request("getActiveSubscriptions", ""))
		m.gets(`"params":[{"name":"` + status + `","notificationType":"onChange"},{"name":"` + firewall + `","notificationType":"onChange"}]`)
		if got, err := m.next(); err == nil {
			t.Errorf("nothing changed, but it sent %s", got)
		}
	})
}

// FuzzStream checks that whatever is framed gets one well-formed reply, and that
// the framing agrees with the library's on what is JSON.
func FuzzStream(f *testing.F) {
	for i, action := range []string{"getParameters", "setParameters", "subscribeEvent", "getSchema"} {
		f.Add([]byte(request(action, `{"name": "`+firewall+`", "value": "\"]`+strconv.Itoa(i)+`;"}`) + `{"a":[{}]}`))
	}
	s := newServer(f)
	f.Fuzz(func(t *testing.T, stream []byte) {
		c, in := &session{Server: s}, bufio.NewReader(bytes.NewReader(stream))
		var first json.RawMessage
		_ = json.NewDecoder(bytes.NewReader(stream)).Decode(&first)
		for ; awaitMessage(in) == nil; first = nil {
			data, err := readMessage(in)
			if _, refused := errors.AsType[violation](err); first != nil && !refused && !bytes.Equal(data, first) {
				t.Fatalf("framed %q, not %q", data, first)
			}
			if err != nil {
				return
			}
			reply := c.answer(data)
			if _, err := json.Marshal(reply); err != nil || reply.ID == "" || reply.Action == "" || len(c.subscriptions) > maxSubscriptions {
				t.Fatalf("%q got %+v, %v", data, reply, err)
			}
		}
	})
}
