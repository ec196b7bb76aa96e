package offer

import (
	"errors"
	"net/netip"
	"slices"

	"github.com/nga-t/ngata/sip/internal/sdes"
)

// Why a stream's encryption does not suit.
var (
	errEncrypted = errors.New("the stream is SRTP, and encryption is off")
	errPlain     = errors.New("the stream is plain RTP, and encryption is required")
	errNoKey     = errors.New("the stream is SRTP, with no key in a suite that we have")
)

// keying is what one of our descriptions says of SRTP (RFC 4568).
type keying struct {
	secure bool           // the profile is RTP/SAVP
	ours   []sdes.Crypto  // none for plain RTP; one, once agreed
	at     netip.AddrPort // where we said that we receive
}

// offerKeys offers both suites at first, and then keeps to what was agreed, so
// that a hold or a refresh disturbs nothing.
func (n *Negotiator) offerKeys() keying {
	k := n.agreed.keying
	switch {
	case !n.Agreed() && n.Encryption != Plain:
		k.secure = n.Encryption == Required
		k.ours = []sdes.Crypto{{Tag: 1, Key: sdes.NewKey(sdes.Tag80)}, {Tag: 2, Key: sdes.NewKey(sdes.Tag32)}}
	case k.ours != nil && k.at != n.advertised(): // RFC 4568 7.1.4
		k.ours = []sdes.Crypto{{Tag: k.ours[0].Tag, Key: sdes.NewKey(k.ours[0].Key.Suite)}}
	}
	k.at = n.advertised()
	return k
}

// answerKeys answers the first of an offer's keys. Ours stays unless an end has
// moved, as a new party cannot know how often our sequence numbers have rolled
// over (RFC 4568 7.1.4).
func (n *Negotiator) answerKeys(s *stream) keying {
	k := keying{secure: s.secure, at: n.advertised()}
	if len(s.keys) == 0 {
		return k
	}
	theirs, key := s.keys[0], n.session.Keys.Send
	moved := k.at != n.agreed.keying.at || s.remote().IsValid() && s.remote() != n.session.Remote
	if moved || key.Suite != theirs.Key.Suite {
		key = sdes.NewKey(theirs.Key.Suite)
	}
	k.ours = []sdes.Crypto{{Tag: theirs.Tag, Key: key}}
	return k
}

// sift leaves a stream with the keys that we could use, and says if it will not
// do. An answer's must be in a suite that we offered.
func (n *Negotiator) sift(s *stream, offered *terms) error {
	off := n.Encryption == Plain && !n.AnyEncryption
	s.keys = slices.DeleteFunc(s.keys, func(c sdes.Crypto) bool {
		return off || offered != nil && offered.keying.in(c.Key.Suite) == nil
	})
	switch {
	case len(s.keys) > 0:
	case s.secure && off:
		return errEncrypted
	case s.secure:
		return errNoKey
	case n.Encryption == Required && !n.AnyEncryption:
		return errPlain
	}
	return nil
}

// in returns our key in a suite, or none. Suites are matched rather than tags,
// which some answerers number afresh.
func (k keying) in(suite sdes.Suite) []sdes.Crypto {
	if i := slices.IndexFunc(k.ours, func(c sdes.Crypto) bool { return c.Key.Suite == suite }); i >= 0 {
		return k.ours[i : i+1]
	}
	return nil
}

// settle narrows our keys to the one that pairs with the far end's.
func (n *Negotiator) settle(k keying, s *stream) (keying, sdes.Keys) {
	switch {
	case s.port == 0: // nothing flows, and all is kept for when it does
		return n.agreed.keying, n.session.Keys
	case len(s.keys) == 0:
		return keying{at: k.at}, sdes.Keys{}
	}
	theirs := s.keys[0].Key
	k.ours = k.in(theirs.Suite)
	return k, sdes.Keys{Send: k.ours[0].Key, Receive: theirs}
}

func (k keying) profile() string {
	if k.secure {
		return "RTP/SAVP"
	}
	return "RTP/AVP"
}

func (k keying) attributes(toAccessEdge bool) (lines string) {
	if toAccessEdge && k.ours != nil {
		lines = "a=3ge2ae:requested\r\n"
	}
	for _, c := range k.ours {
		lines += c.Attribute()
	}
	return lines
}
