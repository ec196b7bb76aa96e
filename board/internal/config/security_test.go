package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nga-t/ngata/internal/lab/authority"
)

func TestTheCAFile(t *testing.T) {
	root, path := authority.New("Root"), filepath.Join(t.TempDir(), "ca")
	text := string(root.PEM())
	for name, c := range map[string]struct{ content, want string }{
		"text":            {text, ""},
		"binary":          {string(root.Leaf.Raw), ""},
		"byte-order mark": {byteOrderMark + text, ""},
		"UTF-16":          {string(utf16Little.encode(byteOrderMark + text)), ""},
		"indented":        {" " + strings.ReplaceAll(text, "\n", "\r\n\u00a0 "), ""},
		"on one line":     {strings.ReplaceAll(text+text, "\n", ""), ""},
		"with its key":    {"Caf\xe9\n" + string(root.KeyPEM()) + text, ""},
		"cut short":       {text + text[:200], "certificate 2 is damaged"},
		"a line lost":     {text[:28+65] + text[28+2*65:], "certificate 1 is damaged"},
		"only a key":      {string(root.KeyPEM()), "holds no certificate"},
		"empty":           {"", "holds no certificate"},
	} {
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		if roots, err := readRoots(path); c.want == "" && !roots.Equal(root.Pool()) || c.want != "" && !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: %v, want %q", name, err, c.want)
		}
	}
	for path, want := range map[string]string{path + "-absent": "no such file", filepath.Dir(path): "is not a file"} {
		if _, err := readRoots(path); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v, want %q", path, err, want)
		}
	}
}

func TestEncryptionThatProtectsLittleIsNoted(t *testing.T) {
	const tls = "transport = 'tls'\n"
	for _, c := range []struct {
		sip, media string
		want       Encryption
		note       string
	}{
		{tls, "", EncryptionOff, "[]"},
		{tls + "mediasec = true", "", EncryptionRequired, "[]"},
		{tls + "mediasec = true", "encryption = 'off'", EncryptionOff, "{sip.mediasec it agrees to SRTP"},
		{"", "encryption = 'optional'", EncryptionOptional, "{media.encryption without TLS"},
	} {
		got := load(t, strings.Replace(minimal, "[sip]\n", "[sip]\n"+c.sip+"\n", 1)+"\n[media]\n"+c.media)
		if notes := fmt.Sprint(got.Notes()); got.Media.Encryption != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%q, %q: %s, with notes %s", c.sip, c.media, got.Media.Encryption, notes)
		}
	}
}
