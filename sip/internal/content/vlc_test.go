package content

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

func TestErrorInfo(t *testing.T) {
	const minimum = "http://www.uktel.org.uk/SIPerrInfoExtns?MinNumLen="
	for header, want := range map[string]ErrorInfo{
		minimum + "11":                          {MinDigits: 11},
		"<" + minimum + "09>;x, <data:,Anuan>":  {MinDigits: 9, Announcement: "nuan"},
		minimum + "41":                          {},
		"<data:;Aicban>, <data:,Anuan>":         {Announcement: "icban"},
		"<data:,AICBAN>":                        {Announcement: "icban"},
		"<sip:Aicban@example.net>, <data:,A>, ": {},
	} {
		if got := ParseErrorInfo(message.Split(header, ',')); got != want {
			t.Errorf("%s: got %+v, want %+v", header, got, want)
		}
	}
}

func FuzzDisplay(f *testing.F) {
	f.Add([]byte("82 03 0b01FF\r\n70"))
	f.Fuzz(func(t *testing.T, text []byte) {
		data, err := ParseDisplay(text)
		if err == nil && (len(data) > limit.DisplayBytes || !bytes.EqualFold(hex.AppendEncode(nil, data), bytes.Join(bytes.Fields(text), nil))) {
			t.Errorf("got %x", data)
		}
	})
}

// FuzzDialectHeaders gives one value to every header that a dialect reads.
func FuzzDialectHeaders(f *testing.F) {
	f.Add("<sip:+4412@a?Privacy=history>;index=1, <tel:+33;cpc=operator;cause=486>")
	f.Add("<data:;Aicban>, http://www.uktel.org.uk/SIPerrInfoExtns?MinNumLen=11")
	f.Fuzz(func(t *testing.T, value string) {
		m := message.NewRequest(message.Invite, "sip:a")
		for _, name := range []string{"P-Asserted-Identity", "P-Called-Party-ID", "History-Info"} {
			m.Add(name, value)
		}
		for _, caller := range []func(*message.Message) Caller{CallerInFrom, AssertedCaller, ForwardedCaller} {
			if c := caller(m); strings.Trim(c.Number+c.Called+c.FirstCalled+c.Redirecting, "+0123456789") != "" {
				t.Errorf("got %+v", c)
			}
		}
		if info := ParseErrorInfo(message.Split(value, ',')); info.MinDigits < 0 || info.MinDigits > limit.Digits {
			t.Errorf("got %+v", info)
		}
	})
}
