// Package sdes is the keys of SRTP as SDP carries them, in the crypto
// attribute of RFC 4568. It imports nothing of ngata.
package sdes

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A Suite is a cipher with its authentication (RFC 4568 6.2).
type Suite uint8

// Both suites are AES-128 in counter mode with HMAC-SHA1. They differ in the
// bits of the tag that each RTP packet carries.
const (
	Tag80 Suite = iota + 1
	Tag32
)

var suiteNames = [...]string{Tag80: "AES_CM_128_HMAC_SHA1_80", Tag32: "AES_CM_128_HMAC_SHA1_32"}

// String returns the suite's name in SDP, which is empty for none.
func (s Suite) String() string { return suiteNames[s] }

const (
	keySize  = 16
	saltSize = 14
	maxIndex = 128 // bytes of MKI (RFC 4568 6.1)
)

// A Key protects what one party sends. The zero Key is none.
type Key struct {
	Suite  Suite
	secret [keySize + saltSize]byte
	index  string
}

// Keys are those of a session. Both are set, or neither.
type Keys struct{ Send, Receive Key }

// NewKey returns a key that has never been used.
func NewKey(s Suite) Key {
	k := Key{Suite: s}
	rand.Read(k.secret[:])
	return k
}

// Master returns the master key and salt, and the index (MKI) that each packet
// bears, if there is one.
func (k Key) Master() (key, salt, index []byte) {
	return k.secret[:keySize], k.secret[keySize:], []byte(k.index)
}

// String gives nothing away, so that a key cannot reach a log by accident.
func (k Key) String() string { return k.Suite.String() }

// A Crypto is one crypto attribute. An answer repeats the tag of the one that
// it accepts.
type Crypto struct {
	Tag uint32
	Key Key
}

// Attribute returns the line of SDP for a key of our own.
func (c Crypto) Attribute() string {
	return fmt.Sprintf("a=crypto:%d %s inline:%s\r\n", c.Tag, c.Key.Suite, base64.StdEncoding.EncodeToString(c.Key.secret[:]))
}

// A key's lifetime is not kept: the usual 2^31 packets last eight months.
var attribute = sync.OnceValue(func() *regexp.Regexp { // its counts take much memory
	return regexp.MustCompile(`(?i)^(\d{1,9}) (\w+) inline: ?([a-z\d+/]{40})=*(?:\|(?:2\^)?\d+)?(?:\|(\d{1,40}):(\d{1,3}))?((?: \S+)*)$`)
})

// Parse reads what follows "a=crypto:", with single spaces between its fields.
// It reports whether we can keep to all that the attribute asks.
func Parse(value string) (c Crypto, ok bool) {
	m := attribute().FindStringSubmatch(value)
	if m == nil {
		return Crypto{}, false
	}
	suite := slices.Index(suiteNames[:], strings.ToUpper(m[2]))
	index, fits := readIndex(m[4], m[5])
	secret, err := base64.StdEncoding.DecodeString(m[3])
	if suite < 0 || !fits || err != nil || slices.ContainsFunc(strings.Fields(m[6]), binding) {
		return Crypto{}, false
	}
	tag, _ := strconv.ParseUint(m[1], 10, 32) // nine digits fit
	return Crypto{uint32(tag), Key{Suite(suite), [keySize + saltSize]byte(secret), index}}, true
}

// readIndex returns an MKI as packets bear it.
func readIndex(value, length string) (index string, fits bool) {
	n, given := new(big.Int).SetString(value, 10)
	if !given {
		return "", true
	}
	size, _ := strconv.Atoi(length) // three digits fit
	if size == 0 || size > maxIndex || n.BitLen() > 8*size {
		return "", false
	}
	return string(n.FillBytes(make([]byte, size))), true
}

// binding reports whether a session parameter would change or weaken the
// suite. The others are hints (RFC 4568 6.3).
func binding(parameter string) bool {
	p := strings.ToUpper(parameter)
	return !strings.HasPrefix(p, "-") && !strings.HasPrefix(p, "WSH=") && p != "KDR=0" && p != "FEC_ORDER=FEC_SRTP"
}
