package config

import (
	"os"
	"slices"
	"strings"
	"testing"
)

const blank = `[management]
managed = true

[[line]]
driver = "sim"
device = "/run/line1"

[[line]]
user = ""
driver = "sim"
device = "/run/line2"
`

// revised loads a text with some keys set.
func revised(t *testing.T, text string, changes ...string) *Config {
	t.Helper()
	return load(t, string(must(File{}.revise([]byte(text), func(d *Draft) error {
		for pair := range slices.Chunk(changes, 2) {
			d.Set(pair[0], pair[1])
		}
		return nil
	}))))
}

func TestAManagedLineSaysWhatItLacks(t *testing.T) {
	for want, changes := range map[string][]string{
		"sip.domain line.2.user line.2.password": nil,
		"line.2.user line.2.password":            {"management.registrar", "a.net"},
		"sip.domain line.2.password":             {"line.2.directory_number", "01632960002"},
		"":                                       {"sip.domain", "a.net", "line.2.user", "u", "line.2.password", "x"},
	} {
		l := revised(t, blank, changes...).Lines[1]
		if got := strings.Join(l.Lacks, " "); got != want || l.InService() != (want == "") {
			t.Errorf("after %q it lacks %q, not %q", changes, got, want)
		}
	}
}

func TestOnlyAManagedBoxMayBeBlank(t *testing.T) {
	_, err := File{}.parse([]byte(strings.Replace(blank, "managed = true", "registrar = 'a.net'", 1) + "enabled = false"))
	for _, want := range []string{"sip.domain: it is missing", "line.1.password: it is missing", "line.2.user: it is empty"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := (File{}).parse([]byte(strings.Replace(blank, `device = "/run/line1"`, "", 1))); err == nil {
		t.Error("a managed line needs no device")
	}
}

func TestServersStandInForTheDomainAndProxies(t *testing.T) {
	const m = "management."
	for want, changes := range map[string][]string{
		"a.net via ":                           {m + "registrar", "a.net"},
		"a.net via a.net:5070":                 {m + "registrar", "a.net", m + "registrar_port", "5070"},
		"d.net via d.net:5070":                 {"sip.domain", "d.net", m + "proxy_port", "5070"},
		"d.net via ":                           {"sip.domain", "d.net", m + "proxy_port", "5060"},
		"a.net via b.net":                      {m + "registrar", "a.net", m + "proxy", "b.net"},
		"a.net via c.net":                      {m + "registrar", "a.net", m + "proxy", "b.net", m + "server_domain", "c.net"},
		"d.net via e.net":                      {m + "registrar", "a.net", "sip.domain", "d.net", "sip.proxies", "e.net"},
		"[2001:db8::1] via [2001:db8::1]:5060": {m + "proxy", "2001:db8::1"},
	} {
		if s := revised(t, blank, changes...).SIP; s.Domain+" via "+strings.Join(s.Proxies, " ") != want {
			t.Errorf("%q gave %s via %s, not %s", changes, s.Domain, s.Proxies, want)
		}
	}
}

func TestTheHALKeepsToLoopback(t *testing.T) {
	for address, allowed := range map[string]bool{"[::1]:40104": true, "0.0.0.0:40104": false, ":40104": false, "192.0.2.1": false, "127.0.0.1:0": false} {
		if _, err := parseHAL(address); (err == nil) != allowed {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func removed(text, key string) ([]byte, error) {
	return File{}.revise([]byte(text), func(d *Draft) error { d.Unset(key); return nil })
}

func TestRemoveTakesOnlyItsKey(t *testing.T) {
	for _, c := range []struct{ was, want string }{
		{"  timers.tone = '5s'\nalarm_mode = true\n", "alarm_mode = true\n"},
		{"timers.tone = '5s'  # Mrs Smith's café\n", "# Mrs Smith's café\n"},
		{"timers = { tone = '5s', parked = '6s' }\n", "timers = { parked = '6s' }\n"},
		{"timers = { parked = '6s', tone = '5s' }\n", "timers = { parked = '6s' }\n"},
		{"timers = { tone = '5s' }\n", "timers = { }\n"},
		{"alarm_mode = true\ntimers.tone = '5s'", "alarm_mode = true"},
		{"alarm_mode = true\n", "alarm_mode = true\n"},
	} {
		got, err := removed(minimal+c.was, "line.1.timers.tone")
		if err != nil || string(got) != minimal+c.want {
			t.Errorf("%q became %q, %v", c.was, got, err)
		}
	}
	for name, save := range savings {
		got, err := removed(save(fill("<sip>", "\n  expires = '1h'")), "sip.expires")
		if err != nil || string(got) != save(fill("<none>", "")) {
			t.Errorf("%s: %v, got %q", name, err, got)
		}
	}
}

func TestASetThatChangesNothingWritesNothing(t *testing.T) {
	f := write(t, minimal)
	before := must(os.Stat(f.Path))
	if err := f.Set("line.1.password", "hunter2", accept); err != nil || !os.SameFile(before, must(os.Stat(f.Path))) {
		t.Errorf("the file was replaced: %v", err)
	}
}

// FuzzRemove checks that a good file loses one key and no other.
func FuzzRemove(f *testing.F) {
	for _, key := range []string{"sip.proxies", "line.1.timers.tone", "line.1.services.mcid"} {
		f.Add(fill("<services>", " hotline = true,"), key)
	}
	f.Fuzz(func(t *testing.T, text, key string) {
		before, err := File{}.decode([]byte(text))
		if err != nil || len(before.faults) > 0 {
			return
		}
		data := must(removed(text, key))
		after := scan(must(detectEncoding(data).decode(data)))
		want := slices.DeleteFunc(before.entries, func(e entry) bool { return e.name == key })
		same := func(a, b entry) bool { return a.name == b.name && a.value.raw == b.value.raw }
		if len(after.faults) > 0 || !slices.EqualFunc(after.entries, want, same) {
			t.Fatalf("without %s it is\n%s", key, data)
		}
	})
}

func TestWhatIsNoHostIsRefused(t *testing.T) {
	for _, text := range []string{"0.0.0.0", "::", "sip:sbc.example.net", "sbc.example.net:5060"} {
		if host, err := ParseHost(text); err == nil {
			t.Errorf("%q is taken for the host %q", text, host)
		}
	}
}
