package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nga-t/ngata/board"
)

const (
	tree      = "Device.Services.VoiceService.1."
	openWrt   = "../../board/packaging/openwrt/ngata/files/"
	patience  = 30 * time.Second
	blankFile = `[management]
managed = true

[console]
socket = "%[1]s/ctl"

[sip]
listen = "127.0.0.1:0"

[[line]]
driver = "sim"
device = "%[1]s/line"
`
)

// A box is the real program on a blank file. Its line never has a password, so
// it sends nothing.
type box struct {
	*testing.T
	folder  string
	process *exec.Cmd
}

func newBox(t *testing.T) *box {
	b := &box{T: t, folder: t.TempDir()}
	b.check(os.WriteFile(b.folder+"/ngata.toml", fmt.Appendf(nil, blankFile, b.folder), 0o600))
	t.Cleanup(b.kill)
	return b
}

func (b *box) check(err error) {
	if b.Helper(); err != nil {
		b.Fatal(err)
	}
}

func (b *box) start() {
	program, err := os.Executable()
	b.check(err)
	b.process = exec.Command(program, "run", "-config", b.folder+"/ngata.toml")
	b.process.Env, b.process.Stderr = append(os.Environ(), asProgram+"=1"), b.Output()
	b.check(b.process.Start())
	for deadline := time.Now().Add(patience); b.ctl(io.Discard, "version") != nil; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatal("the adapter has not started")
		}
	}
}

func (b *box) kill() {
	if b.process != nil {
		_ = b.process.Process.Kill()
		_ = b.process.Wait()
	}
}

func (b *box) ctl(out io.Writer, words ...string) error {
	return board.Control(b.folder+"/ctl", nil, out, words...)
}

func (b *box) get(name string) string {
	var out strings.Builder
	b.check(b.ctl(&out, "tr104", "get", name))
	return strings.TrimSpace(out.String())
}

func TestAKillDuringSetsLeavesAFileThatStarts(t *testing.T) {
	const expires, user = "SIP.Network.1.RegisterExpires", "SIP.Client.1.RegisterURI"
	b, random := newBox(t), rand.New(rand.NewPCG(1, 1))
	b.start()
	for range 15 {
		var saved atomic.Int64
		begun, cutOff := make(chan struct{}), make(chan struct{})
		first, _ := strconv.ParseInt(b.get(expires), 10, 64)
		go func() {
			defer close(cutOff)
			for n := first + 1; b.ctl(io.Discard, "tr104", "set", fmt.Sprint(expires, "=", n), fmt.Sprint(user, "=u", n)) == nil; n++ {
				if saved.Swap(n) == 0 {
					close(begun)
				}
			}
		}()
		select {
		case <-begun:
		case <-cutOff:
			t.Fatal("no set was taken")
		}
		time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
		b.kill()
		<-cutOff

		b.start()
		n, _ := strconv.ParseInt(b.get(expires), 10, 64)
		if n != saved.Load() && n != saved.Load()+1 || b.get(user) != fmt.Sprint("u", n) {
			t.Fatalf("set %d was the last to be acknowledged, but the file has %d and %s", saved.Load(), n, b.get(user))
		}
	}
}

// rpcd runs the plug-in as the real one does, and returns its reply.
func (b *box) rpcd(input string, args ...string) string {
	program, err := os.Executable()
	b.check(err)
	wrapper := fmt.Sprintf("#!/bin/sh\nshift\n%s=1 exec %q rpcd -socket %q \"$@\"\n", asProgram, program, b.folder+"/ctl")
	b.check(os.WriteFile(filepath.Join(b.folder, "ngata"), []byte(wrapper), 0o700))
	plugIn := exec.Command(openWrt+"ngata.rpcd", args...)
	plugIn.Env, plugIn.Stdin = append(os.Environ(), "PATH="+b.folder), strings.NewReader(input)
	reply, err := plugIn.Output()
	b.check(err)
	b.check(json.Unmarshal(reply, new(map[string]json.RawMessage))) // ubus carries only objects
	return string(reply)
}

func TestTheRPCDPlugIn(t *testing.T) {
	b := newBox(t)
	var methods map[string]json.RawMessage
	b.check(json.Unmarshal([]byte(b.rpcd("", "list")), &methods))
	var acl struct {
		Ngata struct {
			Read, Write struct{ Ubus struct{ Ngata []string } }
		}
	}
	file, err := os.ReadFile(openWrt + "acl.json")
	b.check(err)
	b.check(json.Unmarshal(file, &acl))
	read, write := acl.Ngata.Read.Ubus.Ngata, acl.Ngata.Write.Ubus.Ngata
	if !slices.Equal(slices.Sorted(maps.Keys(methods)), slices.Sorted(slices.Values(slices.Concat(read, write)))) || slices.Contains(read, "set") {
		t.Errorf("the ACL gives %v and %v of %s", read, write, methods)
	}
	if reply := b.rpcd("{ }", "call", "status"); !strings.Contains(reply, `{"error":"no adapter is listening`) {
		t.Errorf("with no adapter: %s", reply)
	}

	b.start()
	for _, c := range []struct{ method, input, want string }{
		{"status", `{ "ubus_rpc_session": "0123" }`, `"lacks":["sip.domain",`},
		{"status", `{ "line": 2 }`, `{"error":"LINE must be`},
		{"diagnose", `{ "line": 1 }`, `{"healthy":false,`},
		{"set", `{ "path": "SIP.Network.1.RegisterExpires", "value": 900 }`, `{"result":"Saved, and in force: sip.expires."}`},
		{"set", `{ "values": { "SIP.Network.1.RegisterExpires": "60", "SIP.Network.1.DSCPMark": 64 } }`, `{"error":"SIP.Network.1.DSCPMark: 64 is out`},
		{"get", `{ "path": "SIP.Network.1.RegisterExpires" }`, `"type":"unsignedInt","value":900,`},
		{"set", `{ "values": { "SIP.Client.1.AuthUserName": "a $b\/c", "POTS.FXS.1.Enable": false } }`, "Saved"},
		{"get", `{ "paths": [ "SIP.Client.1.", "POTS." ] }`, `"value":"a $b/c"`},
		{"get", `{ }`, tree + "Capabilities.MaxLineCount"},
		{"set", `{ "path": "SIP.Client.1.AuthUserName" }`, "must be a string"},
		{"set", `{ "name": "SIP.Client.1.Enable", "value": true }`, `unknown field \"name\"`},
		{"reboot", `{ }`, "there is no method"},
	} {
		if reply := b.rpcd(c.input, "call", c.method); !strings.Contains(reply, c.want) {
			t.Errorf("%s %s gave %.200s, want %s", c.method, c.input, reply, c.want)
		}
	}
}

func TestTheHALFollowsItsKey(t *testing.T) {
	b := newBox(t)
	squatter, err := net.Listen("tcp", "127.0.0.1:0")
	b.check(err)
	address := squatter.Addr().String()
	b.start()
	var out strings.Builder
	if b.check(b.ctl(&out, "config", "set", "management.hal", address)); !strings.Contains(out.String(), "But: HAL not available") {
		t.Errorf("with its port taken: %s", &out)
	}
	squatter.Close()
	conn, err := net.Dial("tcp", address)
	for deadline := time.Now().Add(patience); err != nil && time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		conn, err = net.Dial("tcp", address)
	}
	b.check(err)
	defer conn.Close()
	b.check(conn.SetDeadline(time.Now().Add(patience)))

	replies := bufio.NewReader(conn)
	for _, c := range []struct{ action, name, rest, want string }{
		{"subscribeEvent", "X_RDK_Status", `"notificationType": "onChange"`, "Success"},
		{"setParameters", "X_RDK_Enable", `"type": "boolean", "value": false`, "Invalid Argument"},
		{"setParameters", "X_RDK_Enable", `"type": "string", "value": "Disable"`, "Success"},
		{want: `X_RDK_Status","type":"string","value":"Stopped"`},
	} {
		if c.action != "" {
			fmt.Fprintf(conn, `{"module": "voicehal", "version": "0.0.1", "reqId": "1", "action": %q, "params": [{"name": %q, %s}]}`, c.action, tree+c.name, c.rest)
		}
		if reply, err := replies.ReadString('\n'); !strings.Contains(reply, c.want) {
			t.Fatalf("%s %s gave %s (%v), want %s", c.action, c.rest, reply, err, c.want)
		}
	}
	b.check(b.ctl(io.Discard, "config", "set", "management.hal", ""))
	if rest, err := io.ReadAll(replies); err != nil || len(rest) > 0 {
		t.Errorf("once it was off: %s, %v", rest, err)
	}
}
