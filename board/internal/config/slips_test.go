package config

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

const aDomain, aUser, aPassword, aDevice = `"ngat.example.net"`, `"+441632960001"`, `"hunter2"`, `"/run/line1"`

func TestOtherPeoplesWordsLeadToOurs(t *testing.T) {
	underSIP := func(setting string) string { return with(aDomain, aDomain+"\n"+setting) }
	for file, want := range map[string]string{
		with("", `auth_id = "a"`):                                   "line.1.auth_id: there is no such key; did you mean auth_user?",
		with("", `auth_username = "a"`):                             "did you mean auth_user?",
		with("", `Authenticate-ID = "a"`):                           "did you mean auth_user?",
		with("", `username = "a"`):                                  "did you mean user? (a separate name for authentication is auth_user)",
		with("", `sip_password = "hunter2"`):                        "did you mean password?",
		with("", `outbound_proxy = "a.net"`):                        "did you mean proxies, under [sip]?",
		with("", "[media]\nport = 4000"):                            "did you mean ports?",
		underSIP(`proxy = "a.net"`):                                 `sip.proxy: there is no such key; did you mean proxies? (it is a list`,
		underSIP(`username = "a"`):                                  "did you mean user, under [[line]]?",
		underSIP(`registrar = "a.net"`):                             "did you mean domain?",
		underSIP(`port = 5062`):                                     "did you mean listen? (that is our own port",
		underSIP(`server_port = 5062`):                              "did you mean proxies? (the port follows the name",
		underSIP(`proxies = ["sip:a.net;transport=tcp"]`):           `write "a.net", and set sip.transport = "tcp"`,
		underSIP(`proxies = ["<sip:a.net:5070;lr;transport=TCP>"]`): `write "a.net:5070", and set sip.transport = "tcp"`,
		underSIP(`proxies = ["sips:[2001:db8::1]:5061"]`):           `write "[2001:db8::1]:5061", and set sip.transport = "tls"`,
		underSIP(`proxies = ["tcp://192.0.2.1"]`):                   `write "192.0.2.1", and set sip.transport = "tcp"`,
		underSIP(`proxies = ["sip:a.net;lr"]`):                      `write "a.net"` + "\n",
		with(aDomain, `"sip:me@a.net:5070;transport=tcp"`):          `write "a.net", with sip.proxies = ["a.net:5070"], and set sip.transport = "tcp"`,
		underSIP(`ca_file = "~/ca.pem"`):                            "only a shell knows what ~ stands for",
		underSIP(`ca_list_file = "ca.pem"`):                         "did you mean ca_file?",
		underSIP(`whitelist = "192.0.2.7"`):                         "did you mean trusted?",
		underSIP(`keepalive = true`):                                `did you mean "auto"?`,
		underSIP(`trusted = "192.0.2.7, 192.0.2.0/24"`):             `write ["192.0.2.7", "192.0.2.0/24"]`,
		underSIP(`trusted = ["192.0.2.1 0"]`):                       "is not an address",
		with("", `alarm_numbers = "0808 157 0123, 01632 960123"`):   `write ["0808 157 0123", "01632 960123"]`,
		with("", `alarm_numbers = "08081570123 01632960123"`):       "write each as it is dialled",
		with(aDevice, `"~/line1.sock"`):                             "line.1.device: only a shell knows what ~ stands for",
		with(aDevice, `"${HOME}/line1.sock"`):                       "only a shell knows what ${HOME} stands for",
		"announcements = '~pat/voice'\n" + minimal:                  "announcements: only a shell knows what ~pat stands for",
	} {
		if _, err := (File{}).parse([]byte(file)); !strings.Contains(fmt.Sprintln(err), want) || strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Errorf("%s\ngave\n\t%v\nwant\n\t%s", file, err, want)
		}
	}
}

func TestOtherPeoplesWordsAtTheConsole(t *testing.T) {
	names := []string{"sip.listen", "sip.proxies", "media.ports", "line.1.auth_user", "line.2.auth_user"}
	for typed, want := range map[string]string{"line.2.auth_id": "line.2.auth_user?", "outbound_proxy": "sip.proxies?", "sip.port": "sip.listen?"} {
		if err := noSuchKey(typed, names); !strings.Contains(err.Error(), "did you mean "+want) {
			t.Errorf("%s: got %v, want %s", typed, err, want)
		}
	}
}

func TestSlipsAreNotedAndTheFileStillOpens(t *testing.T) {
	const second = "[[line]]\nuser = 'b'\npassword = 'x'\ndriver = 'sim'\ndevice = '~/line2'"
	for file, want := range map[string]string{
		minimal:                                            "[]",
		with(aPassword, `"open sesame"`):                   "[]",
		with(aPassword, `"~/hunter2"`):                     "[]",
		with(aUser, `"1001-201"`):                          "[]",
		with(aPassword, `"hunter2 "`):                      "line.1.password it ends in a space",
		with(aPassword, `" hunter2"`):                      "line.1.password it begins with a space",
		with(aPassword, `"hunter2\u00a0"`):                 "line.1.password it holds a no-break space",
		with(aUser, `"01632-960001"`):                      `line.1.user the punctuation is dropped, so it is "01632960001"`,
		with(aUser, `"0123-456"`):                          "line.1.user it is sent with its hyphens",
		with("", `auth_user = "01632-960001"`):             "line.1.auth_user it is sent with its hyphens",
		with("", "[console]\nsocket = '~/ngata'"):          "console.socket only a shell knows",
		with("", `alarm_numbers = [8081570123]`):           `may have lost its 0; if so, write "08081570123"`,
		with("", `hotline_number = "141 960123"`):          "[]",
		with(aDomain, aDomain+"\ntrusted = '192.0.2.7/2'"): "192.0.0.0/2 is a large part",
		with("", second):                                   "line.2.device only a shell knows",
	} {
		c, err := File{}.parse([]byte(file))
		if err != nil {
			t.Errorf("%s\n%v", file, err)
		} else if got := fmt.Sprint(c.Notes()); !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s\ngave\n\t%s\nwant\n\t%s", file, got, want)
		}
	}
}

func TestOnlyAWholeNumberLosesItsPunctuation(t *testing.T) {
	for typed, want := range map[string]string{
		"01632-960001": "01632960001", "020-7946-0123": "02079460123", "(01632) 960001": "01632960001", "01632\u2013960001": "01632960001",
		"+44-1632-960001": "+441632960001", "+44 1632\u2011960001": "+441632960001",
		"1001-201": "1001-201", "0123-456789": "0123-456789", "01632960-001": "01632960-001", "ann-01632960001": "ann-01632960001",
	} {
		if got, err := parseUser(typed); got != want {
			t.Errorf("%q became %q (%v), want %q", typed, got, err, want)
		}
	}
	if got, _ := parseAuthUser("01632-960001"); got != "01632-960001" {
		t.Errorf("a name for authentication became %q", got)
	}
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	l := load(t, with("", "area_code = '(01632)'\nhotline_number = '*21 960-123#'\nalarm_numbers = ['960-123']")).Lines[0]
	if got := fmt.Sprintln(l.AreaCode, l.HotlineNumber, l.AlarmNumbers); got != "01632 *21960123# [960123]\n" {
		t.Errorf("got %s", got)
	}
	for typed, want := range map[string]string{
		"0808 157 0123": "[08081570123]", "0808 157 0123, (01632) 960123": "[08081570123 01632960123]",
		"08081570123 01632960123": "[08081570123 01632960123]", "200 201": "[200 201]",
	} {
		var got []string
		k := Key{Value: list(&got, parseAlarmNumber), Numbers: true}
		words, err := k.fromConsole(typed)
		if err = errors.Join(err, k.Value.set(words)); fmt.Sprint(got) != want {
			t.Errorf("%q became %v (%v)", typed, got, err)
		}
	}
}
