package config

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// dial says what a map does with a number: it is sent after so many digits,
// after the short-digit timer, or not at all.
func dial(digitMap, number string) string {
	var atOnce, timed []string
	toRegexp := strings.NewReplacer("x", `\d`, ".", "*", "*", `\*`, "S", "")
	for alternative := range strings.SplitSeq(strings.Trim(digitMap, "()"), "|") {
		if strings.HasSuffix(alternative, "S") {
			timed = append(timed, toRegexp.Replace(alternative))
		} else {
			atOnce = append(atOnce, toRegexp.Replace(alternative))
		}
	}
	whole := func(patterns []string) *regexp.Regexp {
		return regexp.MustCompile("^(" + strings.Join(patterns, "|") + ")$")
	}
	complete := whole(atOnce)
	for n := range len(number) {
		if complete.MatchString(number[:n]) {
			return fmt.Sprintf("after %d", n)
		}
	}
	switch {
	case complete.MatchString(number):
		return "at once"
	case whole(timed).MatchString(number):
		return "after a pause"
	}
	return "never"
}

func TestTheDefaultMaps(t *testing.T) {
	const codes = "999 112 18000 141999 14118000 1470112 147018000 100 101 105 111 119 123 150 159 195 1471 1571 17070 116123 118500 " +
		"08001111 *#21# *21*01632960123# #261*1234# #43#"
	const unfinished = "13 141 1470 180 1800 18001 0207946 00 99"
	for digitMap, results := range map[string]map[string]string{
		ukMap: {
			"at once": codes + " 08001234567 01632960123 07700900123 02079460000 08454641234",
			"after a pause": "0800123456 0169772345 08454647 960123 79460000 0033123456789 14101632960123 141101 " +
				"147001632960123 1800101632960123 14258 175 17094 128001632960123",
			"never": unfinished,
		},
		ordinary().enBloc.digitMap: {
			"at once":       "999 112 18000 141999 1471 1571 08001111 01632960123 *#21# *21*01632960123# #43#",
			"after a pause": "*97 *105 **610 **1 #96*1* #31#01632960123 *121#960123 0 11 20 100 1001 1234 9876 991 960123 0800123456 0033123456789 14101632960123",
			"never":         "1 9 99",
		},
		germanMap: {
			"at once":       "110 112",
			"after a pause": "11833 116117 030123456 0049301234567 *21*030123# *#21# #31#030123",
		},
		ukOverlapMap: {
			"at once":       codes + " 0169772345 14258",
			"after 10":      "01632960123 07700900123",
			"after 8":       "14101632960123 1800101632960123",
			"after 7":       "0033123456789",
			"after 5":       "960123 128001632960123",
			"after a pause": "175 2345 141101",
			"never":         unfinished,
		},
	} {
		for want, numbers := range results {
			for number := range strings.FieldsSeq(numbers) {
				if got := dial(digitMap, number); got != want {
					t.Errorf("%s is sent %s, want %s by %.20s...", number, got, want, digitMap)
				}
			}
		}
	}
}

// grouped returns an ND1021 file whose lines are all in one group.
func grouped(lines int) string {
	text := "profile = 'nd1021'\n[sip]\ndomain = 'vlc.example.net'\n"
	for n := range lines {
		text += fmt.Sprintf("[[line]]\nuser = 'Line%d.agw94'\ngroup = 'agw94.cp'\npassword = 'x'\ndriver = 'sim'\ndevice = '/%[1]d'\n", n+1)
	}
	return text
}

func TestTheOtherProfiles(t *testing.T) {
	const german = "profile = '1tr126'\n" + minimal
	if l := load(t, grouped(30)+"services.warmline = true").Lines[29]; l.Group != "agw94.cp" || l.AuthUser != l.Group || !l.Services.Warmline {
		t.Errorf("got %+v", l)
	}
	l := load(t, german+"switching_orders.conference = 5\ntimers.short_digit = '12s'").Lines[0]
	if want := (SwitchingOrders{EndHeld: '0', EndActive: '1', Toggle: '2', Conference: '5'}); l.SwitchingOrders != want {
		t.Errorf("got %+v", l.SwitchingOrders)
	}
	for text, want := range map[string]string{
		grouped(31):                                               `line.31.group: "agw94.cp" has 30 lines already`,
		grouped(2) + "auth_user = 'other'":                        "line.2.auth_user: it differs from that of line 1",
		strings.Replace(grouped(2), "'x'", "'y'", 1):              "line.2.password: it differs from that of line 1",
		strings.Replace(grouped(1), "Line1.agw94", "agw94.cp", 1): "a group has an identity of its own",
		grouped(1) + "dialling = 'overlap-info'":                  "line.1.dialling: ",
		german + "dialling = 'overlap-invite'":                    `use "en-bloc"`,
		german + "switching_orders.toggle = 1":                    "is also line.1.switching_orders.end_active",
		minimal + "area_code = '1632'":                            "with its 0",
		minimal + "hotline_number = 'sip:a@b'":                    "is not a number that can be dialled",
		minimal + "group = 'g'":                                   `line.1.group: it is only for the profile "nd1021"`,
		minimal + "timers.short_digit = '12s'":                    "use 4s to 6s",
	} {
		if _, err := (File{}).parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
