package message

import (
	"strings"
	"testing"

	sipgo "github.com/emiago/sipgo/sip"
)

// Each input here is one that sipgo gets wrong as it comes. Should it learn to
// get one right, the test says so, and our mend for it can go.

// essentials is what a user agent cannot do without, or must echo.
type essentials struct{ tag, branch, via, recordRoute string }

func bySipgo(text string) (e essentials, ok bool) {
	m, err := sipgo.NewParser().ParseSIP([]byte(text))
	if err != nil || m.From() == nil || m.Via() == nil {
		return e, false
	}
	e = essentials{tag: m.From().Params.GetOr("tag", ""), branch: m.Via().Params.GetOr("branch", ""), via: m.Via().Value()}
	for _, h := range m.GetHeaders("Record-Route") {
		e.recordRoute = h.Value()
	}
	return e, true
}

func TestWhatSipgosTypedHeadersGetWrong(t *testing.T) {
	const via = "SIP/2.0/UDP proxy.example:5070;branch=z9hG4bK1"
	usual := essentials{tag: "f", branch: "z9hG4bK1", via: via}
	header := func(line string) []string { return []string{"Call-ID", line + "\r\nCall-ID"} }
	for name, c := range map[string]struct {
		change []string
		want   essentials
	}{
		"a leading CRLF":            {[]string{"INVITE sip", "\r\nINVITE sip"}, usual},
		"bare line feeds":           {[]string{"\r\n", "\n"}, usual},
		"the reason SIP-Overload":   {[]string{"INVITE sip:1@a SIP/2.0", "SIP/2.0 503 SIP-Overload"}, usual},
		"no reason":                 {[]string{"INVITE sip:1@a SIP/2.0", "SIP/2.0 503"}, usual},
		"no final blank line":       {[]string{"4\r\n\r\nbody", "0\r\n"}, usual},
		"an empty Content-Type":     {header("Content-Type:"), usual},
		"an empty Contact":          {header("Contact:"), usual},
		"a bad Referred-By":         {header("Referred-By: <"), usual},
		"CSeq 2^31":                 {[]string{"7 INVITE", "2147483648 INVITE"}, usual},
		"a semicolon in a name":     {[]string{"From: ", "From: O'Neil; x "}, usual},
		"a space before tag":        {[]string{";tag", "; tag"}, usual},
		"TAG":                       {[]string{";tag", ";TAG"}, usual},
		"a tag with =":              {[]string{"tag=f", "tag=f=g"}, essentials{"f=g", "z9hG4bK1", via, ""}},
		"Branch":                    {[]string{"branch", "Branch"}, essentials{"f", "z9hG4bK1", strings.Replace(via, "branch", "Branch", 1), ""}},
		"a space after Via's port":  {[]string{"5070", "5070 "}, essentials{"f", "z9hG4bK1", strings.Replace(via, "5070", "5070 ", 1), ""}},
		"a fold before received":    {[]string{"bK1", "bK1\r\n ;received=a"}, essentials{"f", "z9hG4bK1", via + " ;received=a", ""}},
		"a quoted comma in Via":     {[]string{"bK1", `bK1;oc-algo="loss,A"`}, essentials{"f", "z9hG4bK1", via + `;oc-algo="loss,A"`, ""}},
		"a quoted parameter in Via": {[]string{"bK1", `bK1;x="a b"`}, essentials{"f", "z9hG4bK1", via + `;x="a b"`, ""}},
		"Record-Route's parameters": {header("Record-Route: <sip:p;lr>;x=y"), essentials{"f", "z9hG4bK1", via, "<sip:p;lr>;x=y"}},
		"an IPv6 maddr":             {header("Record-Route: <sip:p;maddr=[2001:db8::1]>"), essentials{"f", "z9hG4bK1", via, "<sip:p;maddr=[2001:db8::1]>"}},
	} {
		text := strings.NewReplacer(c.change...).Replace(request)
		if theirs, ok := bySipgo(text); ok && theirs == c.want {
			t.Errorf("%s: sipgo now reads this", name)
		}
		m, err := Parse([]byte(text), source)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := (essentials{m.From.Tag(), m.Via.Branch, m.Get("Via"), m.Get("Record-Route")}); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestWhatSipgosURIsGetWrong(t *testing.T) {
	for text, want := range map[string]URI{
		"sip:a@host;x=":                   {Scheme: "sip", User: "a", Host: "host"},
		"sip:host;maddr=[2001:db8::1];lr": {Scheme: "sip", Host: "host", Loose: true},
		"sip:a[1]@host":                   {Scheme: "sip", User: "a[1]", Host: "host"},
		"sip:a@2001:db8::1":               {Scheme: "sip", User: "a", Host: "2001:db8::1"},
		"soap.beep://192.0.2.103:3002":    {Scheme: "soap.beep"},
	} {
		var theirs sipgo.Uri
		if err := sipgo.ParseUri(text, &theirs); err == nil && theirs.String() == text {
			t.Errorf("%s: sipgo now keeps this", text)
		}
		if want.Text = text; must(ParseURI(text)) != want {
			t.Errorf("%s: got %+v", text, must(ParseURI(text)))
		}
		m, err := Parse([]byte(strings.Replace(request, "sip:1@a SIP", text+" SIP", 1)), source)
		if err != nil || m.URI != text || !strings.HasPrefix(string(NewRequest(Bye, text).Bytes()), "BYE "+text+" SIP/2.0\r\n") {
			t.Errorf("%s does not pass through a Request-Line: %v", text, err)
		}
	}
	if _, err := ParseURI("sip:host:65536"); err == nil || sipgo.ParseUri("sip:host:65536", &sipgo.Uri{}) != nil {
		t.Errorf("a port out of range gave %v, and sipgo used to take it", err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestNoErrorQuotesThePacket(t *testing.T) {
	for _, change := range [][2]string{{"INVITE sip:1@a", "secret"}, {"sip:1@a SIP", "sip:a:secret SIP"}, {"Call-ID: id", "secret"}} {
		if _, err := Parse([]byte(strings.Replace(request, change[0], change[1], 1)), source); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got %v", change[1], err)
		}
	}
}
