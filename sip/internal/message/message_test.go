package message

import (
	"bytes"
	"errors"
	"net/netip"
	"strings"
	"testing"

	"github.com/nga-t/ngata/sip/internal/limit"
)

var source = netip.MustParseAddrPort("192.0.2.10:4321")

const request = "INVITE sip:1@a SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP proxy.example:5070;branch=z9hG4bK1\r\n" +
	"From: <sip:2@a>;tag=f\r\n" +
	"To: <sip:1@a>\r\n" +
	"Call-ID: id\r\n" +
	"CSeq: 7 INVITE\r\n" +
	"Content-Length: 4\r\n" +
	"\r\nbody"

func TestSpellingsOfOneRequest(t *testing.T) {
	for name, replacements := range map[string][]string{
		"plain":            {},
		"bare line feeds":  {"\r\n", "\n"},
		"leading CRLF":     {"INVITE sip", "\r\nINVITE sip"},
		"compact names":    {"Via", "v", "From", "F", "To:", "t:", "Call-ID", "i", "Content-Length", "l"},
		"capitals":         {"tag", "TAG", "branch", "Branch", "CSeq", "cseq"},
		"white space":      {";", " ; ", "=", " = ", "/2.0/", " / 2.0 / ", ":5070", " : 5070", "CSeq: 7 ", "CSeq :\t007  "},
		"folding":          {";", "\r\n\t;"},
		"no brackets":      {"<", "", ">", ""},
		"awkward name":     {"From: ", `From: "a;tag=\"x\", <b>" `},
		"two Vias in one":  {"bK1", `bK1;x="a, b", SIP/2.0/UDP b`},
		"no length":        {"Content-Length: 4\r\n", ""},
		"bytes after body": {"body", "body and more"},
		"unread headers":   {"CSeq", "Referred-By: <\r\nContent-Type:\r\nCSeq"},
	} {
		data := []byte(strings.NewReplacer(replacements...).Replace(request))
		m, err := Parse(data, source)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if m.From.Tag() != "f" || m.From.URI.User != "2" || m.CallID != "id" || m.Sequence != 7 ||
			m.Via != (Via{Host: "proxy.example", Port: 5070, Branch: "z9hG4bK1"}) || string(m.Body) != "body" || string(PeekCallID(data)) != "id" {
			t.Errorf("%s: got %+v", name, m)
		}
	}
}

func TestAnyReasonPhraseWillDo(t *testing.T) {
	for _, line := range []string{"SIP/2.0 200", "SIP/2.0 200 ", "SIP/2.0 200 SIP", "SIP/2.0 200 Très bien"} {
		if m, err := Parse([]byte(strings.Replace(request, "INVITE sip:1@a SIP/2.0", line, 1)), source); err != nil || m.Status != 200 || m.Method != Invite {
			t.Errorf("%q: got %+v, %v", line, m, err)
		}
	}
}

func TestFaultyRequestsAreRefusedIfTheyCanBe(t *testing.T) {
	for _, c := range []struct {
		from, to string
		status   int // zero: dropped
	}{
		{"From:", "X:", 400},
		{"Call-ID", "X", 400},
		{"7 INVITE", "7 BYE", 400},
		{"7 INVITE", "4294967296 INVITE", 400},
		{"Length: 4", "Length: 5", 400},
		{"Length: 4", "Length: -1", 400},
		{"a SIP/2.0", "a SIP/3.0", 505},
		{"Via", "X", 0},
		{"5070", "70000", 0},
		{"bK1", "bK1" + strings.Repeat(",a", limit.Separators), 0},
		{"tag=f", "tag=f" + strings.Repeat("\r\n "+strings.Repeat(";a", limit.Separators/8), 8), 0},
		{"CSeq", strings.Repeat("X: y\r\n", 200) + "CSeq", 0},
	} {
		_, err := Parse([]byte(strings.Replace(request, c.from, c.to, 1)), source)
		status := 0
		if refusal, ok := errors.AsType[*Refusal](err); ok {
			status = refusal.Status
		}
		if err == nil || status != c.status {
			t.Errorf("%.20q: got %d (%v), want %d", c.to, status, err, c.status)
		}
	}
}

func TestResponsesGoOnlyToTheSourceAddress(t *testing.T) {
	for params, want := range map[string][2]string{
		";maddr=198.51.100.1;received=198.51.100.1": {"192.0.2.10:5070", ";maddr=198.51.100.1;received=192.0.2.10"},
		";rport": {"192.0.2.10:4321", ";rport=4321;received=192.0.2.10"},
	} {
		m, _ := Parse([]byte(strings.Replace(request, "bK1", "bK1"+params, 1)), source)
		if via := m.Response(200, "t").Get("Via"); m.ReplyTo().Address.String() != want[0] || !strings.HasSuffix(via, "bK1"+want[1]) {
			t.Errorf("%s: replied to %v with %s", params, m.ReplyTo(), via)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(request))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, _ := Parse(data, source)
		if m == nil || m.Status != 0 {
			return
		}
		res := m.Response(400, "t")
		if wire := res.Bytes(); bytes.Count(wire, []byte("\n")) != len(res.held.Headers())+2 {
			t.Errorf("a line was added:\n%s", wire)
		}
	})
}
