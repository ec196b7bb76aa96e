package config

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func accept(*Config) error { return nil }

func write(t *testing.T, text string) File {
	f := File{Path: filepath.Join(t.TempDir(), "ngata.toml")}
	if err := os.WriteFile(f.Path, []byte(text), 0o640); err != nil {
		t.Fatal(err)
	}
	return f
}

// The marks show where the edits of TestSetChangesNothingElse belong.
const marked = `<top># Mrs Smith's café
[sip]   # from the provider
  domain   = <domain>   # £0 a month
  proxies = <proxies><sip>

# The hall.
[[line]]
user = "+441632960001"
password = <password>
driver = "sim"
device = "/run/line1"
services = {<services> mcid = true }
timers.tone = "5s"<timers><line1>

# The shed.
[[line]]
user = "+441632960002"
password = "x"
driver = "sim"
device = "/run/line2"<end>
`

func fill(mark, text string) string {
	return strings.NewReplacer(mark, text, "<domain>", `"a.net"`, "<proxies>", "[\n    'a.net',\n  ]", "<password>", `'old'`,
		"<top>", "", "<sip>", "", "<services>", "", "<timers>", "", "<line1>", "", "<end>", "").Replace(marked)
}

func TestSetChangesNothingElse(t *testing.T) {
	for _, c := range []struct{ key, value, mark, text string }{
		{"sip.domain", "b.net", "<domain>", `"b.net"`},
		{"sip.proxies", "192.0.2.1, [2001:db8::1]:5060", "<proxies>", `["192.0.2.1", "[2001:db8::1]:5060"]`},
		{"sip.proxies", "[2001:db8::1], [2001:db8::2]", "<proxies>", `["[2001:db8::1]", "[2001:db8::2]"]`},
		{"sip.proxies", "b.net, [2001:db8::2]", "<proxies>", `["b.net", "[2001:db8::2]"]`},
		{"sip.proxies", "[b.net, [2001:db8::2]]", "<proxies>", `["b.net", "[2001:db8::2]"]`},
		{"sip.proxies", `["b.net"]`, "<proxies>", `["b.net"]`},
		{"sip.proxies", "b.net, a.net", "<proxies>", `["b.net", "a.net"]`},
		{"sip.proxies", "", "<proxies>", `[]`},
		{"line.1.password", `a"\ #ł`, "<password>", `"a\"\\ #\u0142"`},
		{"sip.expires", "10m", "<sip>", "\n  expires = \"10m\""},
		{"timezone", "UTC", "<top>", "timezone = \"UTC\"\n\n"},
		{"line.1.services.hotline", "true", "<services>", " hotline = true,"},
		{"line.1.timers.parked", "9s", "<timers>", "\ntimers.parked = \"9s\""},
		{"line.1.gain_to_line", "-3", "<line1>", "\ngain_to_line = -3"},
		{"line.1.sim.echo_loss", "12", "<line1>", "\n\n[line.sim]\necho_loss = 12"},
		{"line.2.timers.tone", "7s", "<end>", "\n\n[line.timers]\ntone = \"7s\""},
		{"log.level", "debug", "<end>", "\n\n[log]\nlevel = \"debug\""},
	} {
		for name, save := range savings {
			got, err := File{}.edit([]byte(save(fill("<none>", ""))), c.key, c.value)
			if want := save(fill(c.mark, c.text)); err != nil || string(got) != want {
				t.Errorf("%s, %s: %v, got\n%q\nwant\n%q", c.key, name, err, got, want)
			}
		}
	}
}

func TestASettingIsCutFromAnInlineTableCleanly(t *testing.T) {
	for _, c := range []struct{ was, key, want string }{
		{"t = { a = 1, b = 2, c = 3 }", "t.a", "t = { b = 2, c = 3 }"},
		{"t = { a = 1, b = 2, c = 3 }", "t.b", "t = { a = 1, c = 3 }"},
		{"t = { a = 1, b = 2, c = 3 }", "t.c", "t = { a = 1, b = 2 }"},
		{"t = { a = 1 }", "t.a", "t = { }"},
	} {
		if got := scan(c.was).with(c.key, ""); got != c.want {
			t.Errorf("without %s: got %q, want %q", c.key, got, c.want)
		}
	}
}

func TestSetKeepsModeAndSymlink(t *testing.T) {
	target := write(t, minimal)
	link := File{Path: filepath.Join(t.TempDir(), "link.toml")}
	if err := os.Symlink(target.Path, link.Path); err != nil {
		t.Fatal(err)
	}
	before := must(os.Stat(target.Path))
	if err := link.Set("sip.expires", "90s", accept); err != nil {
		t.Fatal(err)
	}
	after := must(os.Stat(target.Path))
	if must(target.Load()).SIP.Expires != 90*second || after.Mode() != before.Mode() || must(os.Readlink(link.Path)) != target.Path {
		t.Errorf("the file has mode %v and holds\n%s", after.Mode(), must(os.ReadFile(target.Path)))
	}
	if os.SameFile(before, after) {
		t.Error("the file was written in place, which a power cut could leave half done")
	}
}

func TestARefusedSetChangesNothing(t *testing.T) {
	f := write(t, minimal)
	for _, c := range []struct{ key, value, want string }{
		{"sip.expires", "60", "has no unit"},
		{"sip.expirse", "60s", "did you mean sip.expires?"},
		{"password", "x", "did you mean line.1.password?"},
		{"line.2.user", "x", "check the line's number"},
		{"line.1.password", "a\r\nVia: b", "invisible character"},
		{"line.1.password", Mask, "give the real one"},
		{"line.1.timers.recall_min", "300ms", "must be less than"},
		{"sip.listen", "192.0.2.1", "no such address"},
	} {
		err := f.Set(c.key, c.value, func(*Config) error { return errors.New("no such address") })
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %q: got %v, want %q", c.key, c.value, err, c.want)
		}
		if string(must(os.ReadFile(f.Path))) != minimal || len(must(os.ReadDir(filepath.Dir(f.Path)))) != 1 {
			t.Fatalf("%s %q left its mark", c.key, c.value)
		}
	}
}

func TestSetMendsAFaultyFile(t *testing.T) {
	f := write(t, with(`"+441632960001"`, "01632960001"))
	if err := f.Set("line.1.user", "01632 960001", accept); err != nil || must(f.Load()).Lines[0].User != "01632960001" {
		t.Error(err)
	}
}

// FuzzSet checks that an edit of a good file sets its key and no other that
// the file gives.
func FuzzSet(f *testing.F) {
	for _, key := range []string{"timezone", "line.1.password", "line.1.timers.tone", "sip.proxies", "box.watchdog"} {
		f.Add(fill("<none>", ""), key, "UTC")
		f.Add(minimal, key, "5s")
	}
	f.Fuzz(func(t *testing.T, text, key, value string) {
		before, err := File{}.parse([]byte(text))
		if err != nil {
			return
		}
		data, err := File{}.edit([]byte(text), key, value)
		if err != nil {
			return
		}
		after := must(File{}.decode(data))
		if _, given := after.given[key]; !given || len(after.entries) > len(must(File{}.decode([]byte(text))).entries)+1 {
			t.Fatalf("the edit gave\n%s", data)
		}
		changed := after.config.Changed(before)
		for _, s := range before.Settings() {
			if !s.Default && s.Key != key && slices.Contains(changed, s.Key) && len(after.faults) == 0 {
				t.Fatalf("%s changed too:\n%s", s.Key, data)
			}
		}
	})
}
