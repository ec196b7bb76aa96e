package console

import (
	"strings"
	"testing"
)

func TestANumberMayBeTypedInGroups(t *testing.T) {
	for typed, want := range map[string]string{
		"01632960123": "01632960123/", "01632 960123": "01632960123/", "020 7946 0123": "02079460123/", "01632 960 123": "01632960123/",
		"01632-960123": "01632960123/", "(01632) 960123": "01632960123/", "+44 (0)1632 960123": "+441632960123/", "0800 1111": "08001111/",
		"141 01632 960 123": "14101632960123/", "1471 30": "1471/30", "17070 120": "17070/120", "01632 960123 30": "01632960123/30",
		"01632 960123 120": "01632960123/120", "01632960123 9999": "01632960123/9999",
	} {
		a := arguments{words: strings.Fields(typed)}
		if got := a.telephoneNumber() + "/" + strings.Join(a.words, " "); got != want {
			t.Errorf("%s: got %s, want %s", typed, got, want)
		}
	}
}
