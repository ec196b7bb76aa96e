package main

import (
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

func TestThePhoneSpeaksPlainlyAndInOrder(t *testing.T) {
	var out strings.Builder
	p := &terminalPhone{out: &out}
	p.Telephone = telephone.New("phone", &p.ladder)
	for _, e := range []struct {
		second int
		text   string
	}{
		{1, "lifts"}, {3, "dials 1"}, {2, "hears dial tone"}, {4, "hears ringback"}, {5, "hears other sound"}, {6, "hears silence"},
		{7, "hears other sound"}, {8, "hears phone2 and A"}, {9, "loses its feed"}, {10, "hears NU tone"}, {11, "hears general"},
		{12, "hears general"}, {13, "hears all-lines-busy"},
	} {
		p.press(',')
		p.ladder.Add(ladder.Entry{At: time.Date(2027, 3, 15, 14, 30, e.second, 0, time.UTC), Who: "phone", Text: e.text})
		p.draw()
	}
	const want = `14:30:01.00  lifts the handset
14:30:03.00  dials 1
14:30:03.00  hears dial tone
14:30:04.00  hears ringing tone
14:30:05.00  hears speech or noise
14:30:08.00  hears a hum
14:30:09.00  has no line voltage
14:30:10.00  hears number unobtainable tone
14:30:11.00  hears the announcement "please hang up and try again"
14:30:13.00  hears the announcement "all lines busy"
`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
}
