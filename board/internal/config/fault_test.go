package config

import (
	"errors"
	"strings"
	"testing"
)

// with returns the minimal file with one piece of text replaced, or added at
// the end if there is none to replace.
func with(old, text string) string {
	if old == "" {
		return minimal + text
	}
	return strings.Replace(minimal, old, text, 1)
}

func TestEachFaultHasItsKeyLineAndMend(t *testing.T) {
	const user, password, domain = `"+441632960001"`, `"hunter2"`, `"ngat.example.net"`
	second := "[[line]]\npassword = 'x'\ndriver = 'sim'\n"
	for _, c := range []struct{ old, text, want string }{
		{"", `diallling = "en-bloc"`, ":9: line.1.diallling: there is no such key; did you mean dialling?"},
		{"", `first_digit = "5s"`, ":9: line.1.first_digit: there is no such key here; first_digit belongs under [line.timers]"},
		{"", `timezone = "UTC"`, ":9: line.1.timezone: there is no such key here; timezone belongs at the top"},
		{"", "[line.timer]\ntone = '5s'", ":9: line.1.timer: there is no such table; did you mean [line.timers]?"},
		{"", "[timers]", ":9: timers: there is no such table; did you mean [line.timers]?"},
		{"", "[log]\nloudness = 3", ":10: log.loudness: there is no such key; this table has level"},
		{"", "timers.recall_max = 0.3", ":9: line.1.timers.recall_max: 0.3 has no unit"},
		{"", "emergency_numbers = []", ":9: line.1.emergency_numbers: it is empty"},
		{`"/run/line1"`, `"/run/ngata.sock"`, `:8: line.1.device: "/run/ngata.sock" is also console.socket`},
		{"", "[sip]", ":9: sip: this table began on line 1"},
		{"", "[media", ":9: this is not a table's heading"},
		{"[[line]]", "[line]", ":4: line: each line is headed [[line]]"},
		{"[sip]", "[[sip]]", ":1: sip: only [[line]] has two brackets; write [sip]"},
		{"", "hunter2", ":9: this is not a setting"},
		{"", "device = '/x'", ":9: line.1.device: it was already set on line 8"},
		{"domain = " + domain, "", ":1: sip.domain: it is missing; add the provider's"},
		{domain, `"sip:example.net"`, `:2: sip.domain: "sip:example.net" is not a domain`},
		{domain, `example.net`, `:2: sip.domain: it needs quotes; write "example.net"`},
		{domain, `"a.net\r\nVia: x"`, ":2: sip.domain: it holds the invisible character U+000D"},
		{domain, `["a.net"]`, ":2: sip.domain: it takes one value and not a list"},
		{domain, domain + "\nproxies = ['192.0.2.300']", `:3: sip.proxies: "192.0.2.300" is not a proxy's address`},
		{domain, domain + "\nproxies = ['a.net', 'a.net']", `:3: sip.proxies: "a.net" is listed twice`},
		{domain, domain + "\nproxies = ['a.net'", ":3: sip.proxies: a comma or the closing ] is missing"},
		{domain, domain + "\nexpires = 3600", `:3: sip.expires: 3600 has no unit; write "3600s"`},
		{domain, domain + "\nexpires = '1 hour'", `:3: sip.expires: "1 hour" is not a duration`},
		{domain, domain + "\nt1 = '9ms'", ":3: sip.t1: 9ms is out of range; use 10ms to 4s"},
		{domain, domain + "\ndscp = 64", ":3: sip.dscp: 64 is out of range; use 0 to 63"},
		{domain, domain + "\ndscp = 026", ":3: sip.dscp: 026 has a leading zero"},
		{domain, domain + "\nlisten = ':16400'", ":3: sip.listen: SIP's port 16400 lies among the media ports"},
		{user, "01632960001", `:5: line.1.user: without quotes the number would lose its 0; write "01632960001"`},
		{user, "+441632960001", `:5: line.1.user: without quotes the number would lose its +; write "+441632960001"`},
		{user, `"+44 (0)1632 960001"`, `:5: line.1.user: "+44 (0)1632 960001" is not a number`},
		{user, `"a@b.net"`, `:5: line.1.user: "a@b.net" is a whole address`},
		{user, `"a>;x"`, `:5: line.1.user: "a>;x" is not a number or user name`},
		{password, "“hunter2”", ":6: line.1.password: it has curly quotes"},
		{password, `"hunter2”`, ":6: line.1.password: it has curly quotes"},
		{password, `hunter2`, ":6: line.1.password: it needs quotes"},
		{password, `"hunter2`, ":6: line.1.password: the closing quote is missing"},
		{password, `"hunter2\q"`, ":6: line.1.password: a backslash starts an escape"},
		{password, `"a"hunter2"`, ":6: line.1.password: there is more after the end"},
		{"", `aliases = ["sip:a@b"]`, ":9: line.1.aliases: \"sip:a@b\" is a whole address"},
		{`"sim"`, `"sin"`, `:7: line.1.driver: "sin" is not known; `},
		{"", "alarm_mode = yes", `:9: line.1.alarm_mode: "yes" is neither true nor false`},
		{"", "gain_to_line = nan", ":9: line.1.gain_to_line: nan is out of range"},
		{"", "gain_to_line = 1,5", `:9: line.1.gain_to_line: "1,5" is not a number`},
		{"", "digit_map = '9[0'", `:9: line.1.digit_map: alternative 1, "9[0"`},
		{"", "timers.first_digit = '100s'", ":9: line.1.timers.first_digit: 100s is out of range; use 1s to 99s"},
		{"", "timers = {short_digit = '6s', inter_digit = '5s'}", ":9: line.1.timers.short_digit: it must be less than inter_digit"},
		{"", "timers.recall_min = '250ms'", ":9: line.1.timers.recall_min: recall_min, 250ms, must be less than"},
		{"", "switching_orders.toggle = 3", `:9: line.1.switching_orders.toggle: "3" is also line.1.switching_orders.conference`},
		{"", second + "device = '/x'\nuser = '+44 1632 960001'", `:13: line.2.user: "+441632960001" is also line.1.user`},
		{"", second + "device = '/run/line1'\nuser = 'b'", `:12: line.2.device: "/run/line1" is also line.1.device`},
		{minimal[strings.Index(minimal, "[[line]]"):], "", ": line: there is none; add a [[line]] table"},
		{"", "# café \xa3", ": the file mixes UTF-8 with another encoding"},
	} {
		_, err := File{Path: "f"}.parse([]byte(with(c.old, c.text)))
		if err == nil || !strings.HasPrefix(err.Error(), "f"+c.want) || strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gave\n\t%v\nwant only\n\tf%s", c.text, err, c.want)
		}
	}
}

func TestEveryFaultComesAtOnce(t *testing.T) {
	_, err := File{}.parse([]byte("profile = “nd1033”\r\n[sip]\r\nexpires = 60\r\n\r\nt1 = \"1s\r\n[[line]]\r\nuser = 0123\r\npassword = 'x'\r\ndriver = 'sim'\r\ndevice = '/x'\r\nmcdi = true"))
	var report *Error
	if !errors.As(err, &report) {
		t.Fatal(err)
	}
	want := []Fault{{1, "profile", ""}, {2, "sip.domain", ""}, {3, "sip.expires", ""}, {5, "sip.t1", ""}, {7, "line.1.user", ""}, {11, "line.1.mcdi", ""}}
	if len(report.Faults) != len(want) {
		t.Fatalf("got\n%v", err)
	}
	for i, f := range report.Faults {
		if f.Line != want[i].Line || f.Key != want[i].Key {
			t.Errorf("fault %d is %v, want %v", i, f, want[i])
		}
	}
}
