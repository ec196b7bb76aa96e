package content

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

const (
	declaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"
	profileText = declaration + `<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap">
  <!-- café -->
  <dial-tone-management>
    <dial-tone-pattern>special-condition-tone</dial-tone-pattern>
    <no-dialling-behaviour>rejectCall</no-dialling-behaviour>
    <three-pty-service>three-pty-service-provisioned</three-pty-service>
    <cw-service>cw-service-withdrawn</cw-service>
  </dial-tone-management>
</simservs>
`
	summaryText = "Messages-Waiting: yes\nMessage-Account: sip:café@example.net\nVoice-Message: 2/8 (0/2)\n"
)

// asSaved returns a text as editors and other systems write it.
func asSaved(text string) map[string]string {
	wide := func(order binary.AppendByteOrder, text string) string {
		var out []byte
		for _, unit := range utf16.Encode([]rune(strings.Replace(text, "UTF-8", "UTF-16", 1))) {
			out = order.AppendUint16(out, unit)
		}
		return string(out)
	}
	return map[string]string{
		"clean":                  text,
		"CRLF":                   strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":                     strings.ReplaceAll(text, "\n", "\r"),
		"no last newline":        strings.TrimSpace(text),
		"blank lines around":     "\r\n \r\n" + text + "\r\n\r\n",
		"NUL at the end":         text + "\x00",
		"byte-order mark":        "\ufeff" + text,
		"UTF-16LE":               wide(binary.LittleEndian, "\ufeff"+text),
		"UTF-16BE":               wide(binary.BigEndian, "\ufeff"+text),
		"UTF-16LE, unmarked":     wide(binary.LittleEndian, text),
		"UTF-16BE, unmarked":     wide(binary.BigEndian, text),
		"Windows-1252":           strings.NewReplacer("UTF-8", "windows-1252", "é", "\xe9").Replace(text),
		"Latin-1 called UTF-8":   strings.ReplaceAll(text, "é", "\xe9"),
		"UTF-8 called UTF-16":    strings.ReplaceAll(text, "UTF-8", "UTF-16"),
		"spaces ending the line": strings.ReplaceAll(text, "\n", " \t\n"),
	}
}

func TestProfileAsPeopleSaveIt(t *testing.T) {
	forms := asSaved(profileText)
	for name, replacements := range map[string][]string{
		"no declaration":    {declaration, ""},
		"XML 1.1":           {"1.0", "1.1"},
		"no namespace":      {" xmlns=", " other="},
		"prefixes":          {"<?", "<?", "<!", "<!", "</", "</ss:", "<", "<ss:", "xmlns=", "xmlns:ss="},
		"padded values":     {">special", ">\n\t special", "withdrawn<", "withdrawn\u00a0\n<"},
		"CDATA":             {"rejectCall", "<![CDATA[rejectCall]]>"},
		"comment in value":  {">cw-service-", "><!-- why -->cw-service-"},
		"not nested":        {"<dial-tone-management>", "", "</dial-tone-management>", ""},
		"one l":             {"dialling", "dialing"},
		"A.1.1.1.2's name":  {"three-pty-service>", "three-party-service>"},
		"table A.1.2's":     {"pty-service-provisioned", "pty-service-service-provisioned"},
		"clause 10.4.1's":   {"service-provisioned", "service- provisioned"},
		"by attribute":      {"<cw-service>cw-service-withdrawn</cw-service>", `<call-waiting active="false"/>`},
		"unknown additions": {"<cw-service>", "<priority-line>on</priority-line><mcid-service>maybe</mcid-service><cw-service>"},
	} {
		forms[name] = strings.NewReplacer(replacements...).Replace(profileText)
	}
	want := Profile{DialTone: On, Hotline: Off, ThreeParty: On, CallWaiting: Off}
	for name, text := range forms {
		if got, _, err := ParseProfile([]byte(text)); got != want {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestMalformedProfilesNameTheirFault(t *testing.T) {
	for text, want := range map[string]string{
		"plain text":                     "malformed XML",
		"<a/><b/>":                       "malformed XML",
		profileText[:len(profileText)-8]: "malformed XML",
		`<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>`:             "entity",
		strings.Repeat("<a>", 17) + strings.Repeat("</a>", 17): "more than 16 deep",
	} {
		if _, _, err := ParseProfile([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestSummaryAsPeopleSaveIt(t *testing.T) {
	forms := asSaved(summaryText)
	forms["ND1033's spelling"] = strings.Replace(summaryText, "Messages", "Message", 1)
	forms["capitals and spaces"] = strings.ToUpper(strings.ReplaceAll(summaryText, ": ", " :  "))
	for name, text := range forms {
		if got, err := ParseSummary([]byte(text)); got != (Summary{Waiting: true, New: 2}) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	for _, text := range []string{"Voice-Message: 1/0", "Messages-Waiting: perhaps"} {
		if got, err := ParseSummary([]byte(text)); err == nil {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func FuzzProfile(f *testing.F) {
	f.Add([]byte(profileText))
	f.Add([]byte(asSaved(profileText)["UTF-16LE"]))
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, _, err := ParseProfile(data); err != nil && p != (Profile{}) {
			t.Errorf("got both: %v, %v", p, err)
		}
	})
}

func FuzzSummary(f *testing.F) {
	f.Add([]byte(summaryText))
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, err := ParseSummary(data); err == nil && e.New < 0 {
			t.Errorf("got %+v", e)
		}
	})
}
