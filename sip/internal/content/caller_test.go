package content

import (
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/nga-t/ngata/sip/internal/message"
)

func inviteFrom(from message.Address) *message.Message {
	m := message.NewRequest(message.Invite, "sip:a")
	m.From = from
	return m
}

func TestCaller(t *testing.T) {
	for _, c := range []struct {
		from, privacy string
		want          Caller
	}{
		{`Payphone <sip:+441632960777@a;user=phone>`, "", Caller{Presentation: Number, Number: "+441632960777", Name: "Payphone"}},
		{`<tel:+44-1632-(960).777;cpc=ordinary>`, "", Caller{Presentation: Number, Number: "+441632960777"}},
		{`"Zoë \"Z\" <O'Neill>; Ltd" <sip:%2B331234;isub=1@a>`, "", Caller{Presentation: Number, Number: "+331234", Name: `Zoë "Z" <O'Neill>; Ltd`}},
		{"\"Zo\xeb\x1b[2J\" <sip:0123@a>", "", Caller{Presentation: Number, Number: "0123", Name: "Zoë [2J"}},
		{`sip:0123@a`, "id", Caller{Presentation: Number, Number: "0123"}}, // a presentation number
		{`Name <sip:0123@a>`, "id; user", Caller{Presentation: Withheld}},
		{`"Anonymous" <sip:Anonymous@anonymous.invalid>`, "", Caller{Presentation: Withheld}},
		{`Name <sip:alice@a>`, "header", Caller{Presentation: Withheld}},
		{`Name <sip:alice@a>`, "none", Caller{Presentation: Unavailable, Name: "Name"}},
		{`International <sip:unavailable@unknown.invalid>`, "id", Caller{Presentation: Unavailable, Name: "International"}},
		{`<sip:notavailable@notavailable.invalid>`, "", Caller{Presentation: NoDisplay}},
	} {
		from, err := message.ParseAddress(c.from + ";tag=1")
		m := inviteFrom(from).Add("Privacy", c.privacy).Add("P-Asserted-Identity", "<tel:+441632960999>")
		if got := CallerInFrom(m); err != nil || got != c.want {
			t.Errorf("%s: got %+v, %v; want %+v", c.from, got, err, c.want)
		}
	}
}

const alertPrefix = "<http://www.uktel.org.uk/SIPAlertInfoExtns?"

func TestAlert(t *testing.T) {
	usual := Alert{Ordinary, 1, 1, 5 * time.Second}
	for header, want := range map[string]Alert{
		"":                              usual,
		alertPrefix + "RC07>":           {Ordinary, 7, 1, 5 * time.Second},
		alertPrefix + "rc03>;info=x":    {Ordinary, 3, 1, 5 * time.Second},
		alertPrefix + "RC00>":           usual,
		alertPrefix + "RC08>":           usual,
		alertPrefix + "RC021>":          usual,
		alertPrefix + "CWT02-1000>":     {Waiting, 1, 2, time.Second},
		alertPrefix + "CWTFF-0999>":     {Waiting, 1, 1, 5 * time.Second},
		"<data:,OOR04>":                 {Override, 4, 1, 5 * time.Second},
		"<http://example.net/?RC02>":    usual,
		"<data:,RC04>, <data:,RC05>":    {Ordinary, 4, 1, 5 * time.Second},
		"<urn:a>, <data:,CWT02-9999>  ": {Waiting, 1, 2, 9999 * time.Millisecond},
	} {
		if got := ParseAlert(message.Split(header, ',')); got != want {
			t.Errorf("%s: got %+v, want %+v", header, got, want)
		}
	}
}

func FuzzAlert(f *testing.F) {
	f.Add(alertPrefix + "CWT02-1000>, <data:,RC04>")
	f.Fuzz(func(t *testing.T, header string) {
		a := ParseAlert(message.Split(header, ','))
		if a.Ring < 1 || a.Ring > 7 || a.WaitingTone < 1 || a.WaitingTone > 2 || a.Interval < time.Second || a.Interval >= 10*time.Second {
			t.Errorf("got %+v", a)
		}
	})
}

func FuzzCaller(f *testing.F) {
	f.Add(`"A \"B\"" <sip:+44123;x@a>;tag=1`)
	f.Fuzz(func(t *testing.T, header string) {
		from, _ := message.ParseAddress(header)
		c := CallerInFrom(inviteFrom(from))
		if strings.ContainsFunc(c.Name, unicode.IsControl) || strings.Trim(c.Number, "+0123456789") != "" {
			t.Errorf("got %+v", c)
		}
	})
}
