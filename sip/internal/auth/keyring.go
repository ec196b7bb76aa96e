// Package auth answers digest challenges (RFC 3261 22, RFC 2617, RFC 8760).
// Of ngata, it imports only message and limit.
package auth

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// The headers that carry credentials.
const (
	ToServer = "Authorization"
	ToProxy  = "Proxy-Authorization"
)

// A Keyring holds one line's credentials and the challenges made to it.
type Keyring struct {
	user, password string
	random         *rand.Rand
	keys           []*key
}

// A space is what a challenge protects.
type space struct{ header, realm string }

// A key is the latest challenge for a space.
type key struct {
	space
	challenge
	count  int    // uses of the nonce
	cnonce string // one for each nonce, as the -sess algorithms need

	// The requests that answer the challenge without being asked again.
	registers, others bool
}

// New returns a keyring that has met no challenge.
func New(user, password string, random *rand.Rand) *Keyring {
	return &Keyring{user: user, password: password, random: random}
}

// Reset forgets every challenge and takes new credentials.
func (k *Keyring) Reset(user, password string) { k.user, k.password, k.keys = user, password, nil }

// An Attempt follows one request through the challenges to it.
type Attempt struct {
	// Home is the home domain.
	Home string
	// Abroad marks a request that the network has redirected out of the home
	// domain. It answers only a proxy, and only in a realm of our own.
	Abroad bool
	// Unannounced keeps a REGISTER from naming its user before it is challenged.
	Unannounced bool

	answered []space
}

// Challenged learns from a 401 or 407, and reports whether to send the request
// again. It does not when credentials just sent are challenged, unless only
// their nonce was stale.
func (k *Keyring) Challenged(a *Attempt, res *message.Message) bool {
	var learnt []space
	for _, pair := range [][2]string{{"WWW-Authenticate", ToServer}, {"Proxy-Authenticate", ToProxy}} {
		for _, line := range res.Lines(pair[0]) {
			realm, c, ok := parseChallenge(line)
			s := space{pair[1], realm}
			if !ok || slices.Contains(learnt, s) || !k.permits(a, s) {
				continue // of each realm's challenges, the first that we support is the server's choice
			}
			if slices.Contains(a.answered, s) && !c.stale || len(a.answered)+len(learnt) >= limit.Challenges {
				return false
			}
			k.learn(s, c, res.Method)
			learnt = append(learnt, s)
		}
	}
	a.answered = append(a.answered, learnt...)
	return len(learnt) > 0
}

func (k *Keyring) permits(a *Attempt, s space) bool {
	registrars := func(e *key) bool { return e.registers && e.realm == s.realm }
	return !a.Abroad || s.header == ToProxy && (strings.EqualFold(s.realm, a.Home) || slices.ContainsFunc(k.keys, registrars))
}

func (k *Keyring) learn(s space, c challenge, method string) {
	i := slices.IndexFunc(k.keys, func(e *key) bool { return e.space == s })
	if i < 0 {
		if len(k.keys) == limit.Realms {
			k.keys = k.keys[1:]
		}
		i, k.keys = len(k.keys), append(k.keys, &key{space: s})
	}
	e := k.keys[i]
	k.useNonce(e, c.nonce)
	e.challenge = c
	if method == message.Register {
		e.registers = true
	} else if s.header == ToProxy {
		e.others = true
	}
}

func (k *Keyring) useNonce(e *key, nonce string) {
	if e.nonce != nonce {
		e.nonce, e.count, e.cnonce = nonce, 0, fmt.Sprintf("%016x", k.random.Uint64())
	}
}

// Sign adds credentials to a request that is otherwise complete. A REGISTER
// with no challenge to answer names its user all the same (TS 24.229 5.1.1.2.3).
func (k *Keyring) Sign(a *Attempt, request *message.Message) {
	register := request.Method == message.Register
	for _, e := range k.keys {
		unasked := register && e.registers || !register && e.others
		if unasked && k.permits(a, e.space) || slices.Contains(a.answered, e.space) {
			e.count++
			request.Add(e.header, k.credentials(e, request))
		}
	}
	if register && !a.Unannounced && request.Get(ToServer) == "" {
		request.Add(ToServer, k.introduce(a.Home, "", request.URI)+`, response=""`)
	}
}

func (k *Keyring) introduce(realm, nonce, uri string) string {
	return fmt.Sprintf("Digest username=%s, realm=%s, nonce=%s, uri=%s",
		message.Quote(k.user), message.Quote(realm), message.Quote(nonce), message.Quote(uri))
}

func (k *Keyring) credentials(e *key, request *message.Message) string {
	response := k.compute(e, request.Method, request.URI, e.count, request.Body)
	text := k.introduce(e.realm, e.nonce, request.URI) + ", response=" + message.Quote(response)
	if e.algorithm != "" {
		text += ", algorithm=" + e.algorithm
	}
	if e.qop != "" || e.session {
		text += ", cnonce=" + message.Quote(e.cnonce)
	}
	if e.qop != "" {
		text += fmt.Sprintf(", qop=%s, nc=%08x", e.qop, e.count)
	}
	if e.hasOpaque {
		text += ", opaque=" + message.Quote(e.opaque)
	}
	return text
}

// compute returns the request-digest of RFC 2617 3.2.2.1.
func (k *Keyring) compute(e *key, method, uri string, count int, body []byte) string {
	secret := e.hash(k.user, e.realm, k.password)
	if e.session {
		secret = e.hash(secret, e.nonce, e.cnonce)
	}
	subject := []string{method, uri}
	if e.qop == qopAuthInt {
		subject = append(subject, e.hash(string(body)))
	}
	if e.qop == "" {
		return e.hash(secret, e.nonce, e.hash(subject...))
	}
	return e.hash(secret, e.nonce, fmt.Sprintf("%08x", count), e.cnonce, e.qop, e.hash(subject...))
}

// Forbidden forgets the nonces of a request that has got 403. Some networks
// answer so to one that they no longer know, and would for ever.
func (k *Keyring) Forbidden(request *message.Message) {
	k.keys = slices.DeleteFunc(k.keys, func(e *key) bool {
		return slices.ContainsFunc(slices.Concat(request.Lines(ToServer), request.Lines(ToProxy)), func(line string) bool {
			return message.ParseParams(line, ',')["nonce"] == e.nonce
		})
	})
}

// Accepted learns from the 2xx to a signed request. It reports false if the
// server tried to prove that it knows the password, and failed (RFC 2617 3.2.3).
func (k *Keyring) Accepted(request, res *message.Message) bool {
	for _, pair := range [][2]string{{"Authentication-Info", ToServer}, {"Proxy-Authentication-Info", ToProxy}} {
		info := message.ParseParams(strings.Join(res.Lines(pair[0]), ","), ',')
		sent := message.ParseParams(request.Get(pair[1]), ',')
		i := slices.IndexFunc(k.keys, func(e *key) bool { return e.space == space{pair[1], sent["realm"]} && e.nonce == sent["nonce"] })
		if i < 0 {
			continue
		}
		e, count := k.keys[i], 0
		_, _ = fmt.Sscanf(sent["nc"], "%x", &count) // there is none without qop
		if proof := info["rspauth"]; proof != "" && !strings.EqualFold(proof, k.compute(e, "", request.URI, count, res.Body)) {
			return false
		}
		if next := info["nextnonce"]; next != "" {
			k.useNonce(e, next)
		}
	}
	return true
}
