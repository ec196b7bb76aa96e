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
	root, folder := authority.New("Root"), t.TempDir()
	for name, content := range map[string][]byte{"text": root.PEM(), "binary": root.Leaf.Raw, "key": root.KeyPEM()} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"text": "", "binary": "", "key": "holds no certificate", "absent": "no such file", "": "is not a file"} {
		roots, err := readRoots(filepath.Join(folder, name))
		if want == "" && !roots.Equal(root.Pool()) || want != "" && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: %v, want %q", name, err, want)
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
