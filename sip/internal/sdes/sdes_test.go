package sdes

import (
	"fmt"
	"strings"
	"testing"
)

const (
	secret = "sixteen byte keyfourteen salts"
	inline = "c2l4dGVlbiBieXRlIGtleWZvdXJ0ZWVuIHNhbHRz"
	usual  = "7 AES_CM_128_HMAC_SHA1_80 inline:" + inline
)

func TestAttributesThatWeCanKeepTo(t *testing.T) {
	for value, wantIndex := range map[string]string{
		usual:                            "",
		usual + "|2^31":                  "",
		usual + "|1048576|258:4":         "\x00\x00\x01\x02",
		usual + "|1:1":                   "\x01",
		usual + " WSH=128 KDR=0 -VENDOR": "",
		"7 aes_cm_128_hmac_sha1_80 INLINE:" + inline: "",
	} {
		c, ok := Parse(value)
		key, salt, index := c.Key.Master()
		if !ok || c.Tag != 7 || c.Key.Suite != Tag80 || string(key) != secret[:16] || string(salt) != secret[16:] || string(index) != wantIndex {
			t.Errorf("%s: got %v, %q, %q, %q", value, c, key, salt, index)
		}
	}
}

func TestAttributesThatWeCannot(t *testing.T) {
	for _, value := range []string{
		"", usual[:len(usual)-4], usual + "AAAA", usual + "|256:1", usual + "|1:0", usual + "|1:129",
		usual + " UNENCRYPTED_SRTP", usual + " UNAUTHENTICATED_SRTP", usual + " KDR=10",
		usual + "|1:4;inline:" + inline + "|2:4", "7 F8_128_HMAC_SHA1_80 inline:" + inline,
	} {
		if c, ok := Parse(value); ok {
			t.Errorf("%s was read as %v", value, c)
		}
	}
}

func TestKeysStayOutOfText(t *testing.T) {
	c, _ := Parse(usual)
	if got := fmt.Sprintf("%+v", Keys{c.Key, c.Key}); got != "{Send:AES_CM_128_HMAC_SHA1_80 Receive:AES_CM_128_HMAC_SHA1_80}" {
		t.Errorf("printed as %s", got)
	}
	const text = "Content-Disposition: inline\r\n\r\nk=base64:KEY\r\na=key-mgmt:mikey KEY\r\n" +
		"a=crypto:1 UNKNOWN INLINE: KEY|2^20|1:4;inline:KEY|2:4 WSH=64\r\na=crypto:2 X inline:KEY"
	message := []byte(text)
	if got := Mask(message); string(got) != strings.ReplaceAll(text, "KEY", "***") || string(message) != text {
		t.Errorf("masked as\n%s\nleaving\n%s", got, message)
	}
}
