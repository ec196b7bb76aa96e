package auth

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

func newKeyring() *Keyring { return New("line1@example.net", "secret", rand.New(rand.NewPCG(1, 1))) }

func challengeOf(lines ...string) *message.Message {
	return message.NewResponse(message.Register, 401).Add("WWW-Authenticate", lines...)
}

func sign(k *Keyring, a *Attempt) (*message.Message, message.Params) {
	m := message.NewRequest(message.Register, "sip:example.net")
	k.Sign(a, m)
	return m, message.ParseParams(strings.TrimPrefix(m.Get(ToServer), "Digest"), ',')
}

// expected is RFC 2617 3.2.2, written out.
func expected(p message.Params, method string) string {
	h := func(parts ...string) string {
		text := []byte(strings.Join(parts, ":"))
		if strings.HasPrefix(p["algorithm"], "SHA-256") {
			return fmt.Sprintf("%x", sha256.Sum256(text))
		}
		return fmt.Sprintf("%x", md5.Sum(text))
	}
	a1, a2 := h(p["username"], p["realm"], "secret"), h(method, p["uri"])
	if strings.HasSuffix(p["algorithm"], "-sess") {
		a1 = h(a1, p["nonce"], p["cnonce"])
	}
	switch p["qop"] {
	case "":
		return h(a1, p["nonce"], a2)
	case "auth-int":
		a2 = h(method, p["uri"], h(""))
	}
	return h(a1, p["nonce"], p["nc"], p["cnonce"], p["qop"], a2)
}

func TestChallengesAsServersWriteThem(t *testing.T) {
	for challenge, want := range map[string]string{
		`Digest realm="example.net", nonce="abc"`:                                   `nonce="abc"`,
		`Digest realm="example.net", nonce="abc", qop="auth-int, auth"`:             "qop=auth,",
		`Digest realm="example.net", nonce="abc", qop="auth-int"`:                   "qop=auth-int",
		`Digest realm="example.net", nonce="abc", qop=auth, algorithm=MD5-sess`:     "algorithm=MD5-sess",
		`Digest realm="example.net", nonce="abc", algorithm="MD5-sess"`:             "cnonce=",
		`Digest realm="example.net", nonce="abc", qop="auth", algorithm=SHA-256`:    "algorithm=SHA-256",
		`Digest realm="example.net", nonce="a", qop=auth, algorithm=SHA-256-sess`:   "algorithm=SHA-256-sess",
		"DIGEST\tRealm=example.net,\tNonce = \"a,b=\\\"c\", Opaque=\"\", QOP=AUTH,": `opaque=""`,
	} {
		k, a := newKeyring(), &Attempt{}
		if !k.Challenged(a, challengeOf("Basic realm=x", "Digest nonce=n, realm=example.net, algorithm=AKAv1-MD5", challenge)) {
			t.Errorf("%s was not answered", challenge)
		}
		m, p := sign(k, a)
		if p["realm"] != "example.net" || p["response"] != expected(p, "REGISTER") || !strings.Contains(m.Get(ToServer), want) {
			t.Errorf("%s\ngot %s", challenge, m.Get(ToServer))
		}
	}
}

func TestChallengesAndRealmsAreBounded(t *testing.T) {
	k, a := newKeyring(), &Attempt{}
	for i := range limit.Challenges + 1 {
		stale := challengeOf(fmt.Sprintf("Digest realm=r0, nonce=n%d, stale=true", i))
		if answered := k.Challenged(a, stale); answered != (i < limit.Challenges) {
			t.Errorf("challenge %d: answered %v", i+1, answered)
		}
	}
	for i := range limit.Realms {
		k.Challenged(&Attempt{}, challengeOf(fmt.Sprintf("Digest realm=r%d, nonce=n", i+1)))
	}
	if m, first := sign(k, &Attempt{}); len(m.Lines(ToServer)) != limit.Realms || first["realm"] != "r1" {
		t.Errorf("signed with %q", m.Lines(ToServer))
	}
}

func TestOnlyAStaleNonceEarnsAnotherTry(t *testing.T) {
	k, a := newKeyring(), &Attempt{}
	stale := challengeOf("Digest realm=r, nonce=2, stale=TRUE")
	if !k.Challenged(a, challengeOf("Digest realm=r, nonce=1")) || k.Challenged(a, challengeOf("Digest realm=r, nonce=2")) {
		t.Error("want the first challenge answered, and not the second")
	}
	answered := 0
	for k.Challenged(a, stale) && answered < 100 {
		answered++
	}
	if answered != 3 {
		t.Errorf("answered %d stale challenges", answered)
	}
}

func TestNonceCountsProofAndNextNonce(t *testing.T) {
	k := newKeyring()
	k.Challenged(&Attempt{}, challengeOf("Digest realm=r, nonce=first, qop=auth"))
	sign(k, &Attempt{})
	m, p := sign(k, &Attempt{})
	if p["nc"] != "00000002" {
		t.Errorf("second use has nc=%s", p["nc"])
	}
	info := func(proof string) *message.Message {
		return message.NewResponse(message.Register, 200).Add("Authentication-Info", `nextnonce="second", rspauth="`+proof+`"`)
	}
	if k.Accepted(m, info(p["response"])) || !k.Accepted(m, info(expected(p, ""))) {
		t.Error("want the wrong proof refused and the right one taken")
	}
	if _, p = sign(k, &Attempt{}); p["nonce"] != "second" || p["nc"] != "00000001" {
		t.Errorf("after nextnonce, sent %v", p)
	}
}

func FuzzChallenge(f *testing.F) {
	f.Add(`Digest realm="a", nonce="b\"", qop="auth", algorithm=md5-sess, opaque=""`)
	f.Fuzz(func(t *testing.T, challenge string) {
		k, a := newKeyring(), &Attempt{}
		if k.Challenged(a, challengeOf(challenge)) {
			if m, p := sign(k, a); len(p["response"]) < 32 || p["username"] != "line1@example.net" {
				t.Errorf("sent %s", m.Get(ToServer))
			}
		}
	})
}
