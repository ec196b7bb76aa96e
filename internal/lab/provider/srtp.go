package provider

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"slices"

	"github.com/pion/srtp/v3"

	"github.com/nga-t/ngata/internal/lab/wire"
)

// Keying is a party's way with SRTP. The zero value offers plain RTP at first,
// accepts any key, and then keeps to what was agreed.
type Keying struct {
	Profile string // to offer keys under; empty for none
	Suite   string // the only one that it has; empty for both
	Plain   bool   // it knows nothing of SRTP

	key      string
	contexts map[wire.Crypto]*srtp.Context // its own keys' and the adapter's
}

// Rekey takes a new key for the next description.
func (k *Keying) Rekey() {
	secret := make([]byte, 30)
	rand.Read(secret)
	k.key = base64.StdEncoding.EncodeToString(secret)
}

// addKey completes an offer, or the answer to one.
func (m *Media) addKey(s, offer *wire.SDP) {
	k := &m.Keying
	if k.key == "" {
		k.Rekey()
	}
	switch {
	case k.Plain:
	case offer != nil:
		if i := slices.IndexFunc(offer.Keys, func(c wire.Crypto) bool { return c.Suite == cmp.Or(k.Suite, c.Suite) }); i >= 0 {
			s.Profile, s.Keys = offer.Profile, []wire.Crypto{{Tag: offer.Keys[i].Tag, Suite: offer.Keys[i].Suite, Key: k.key}}
		}
	case k.Profile != "":
		s.Profile, s.Keys = k.Profile, []wire.Crypto{{Tag: "1", Suite: cmp.Or(k.Suite, wire.Tag80), Key: k.key}}
	case m.local != nil && m.local.Keys != nil:
		s.Profile, s.Keys = m.local.Profile, []wire.Crypto{{Tag: m.local.Keys[0].Tag, Suite: m.local.Keys[0].Suite, Key: k.key}}
	}
}

// keys returns those that the last descriptions agree on, if they do.
func (m *Media) keys() (ours, theirs wire.Crypto, agreed bool) {
	if m.local == nil || m.remote == nil {
		return ours, theirs, false
	}
	for _, ours := range m.local.Keys {
		for _, theirs := range m.remote.Keys {
			if ours.Tag == theirs.Tag && ours.Suite == theirs.Suite {
				return ours, theirs, true
			}
		}
	}
	return ours, theirs, false
}

// Suite returns the agreed suite of SRTP, or "none".
func (m *Media) Suite() string {
	ours, _, _ := m.keys()
	return cmp.Or(ours.Suite, "none")
}

func (k *Keying) context(c wire.Crypto) (*srtp.Context, error) {
	if c.Tag = ""; k.contexts[c] != nil {
		return k.contexts[c], nil
	}
	secret, _ := base64.StdEncoding.DecodeString(c.Key) // the library refuses a short one
	profile := map[string]srtp.ProtectionProfile{
		wire.Tag80: srtp.ProtectionProfileAes128CmHmacSha1_80, wire.Tag32: srtp.ProtectionProfileAes128CmHmacSha1_32,
	}[c.Suite]
	split := min(len(secret), 16)
	context, err := srtp.CreateContext(secret[:split], secret[split:], profile)
	if k.contexts == nil {
		k.contexts = map[wire.Crypto]*srtp.Context{}
	}
	k.contexts[c] = context
	return context, err
}

// seal returns a packet as it is sent, or nil if it cannot be.
func (m *Media) seal(packet []byte) []byte {
	ours, _, agreed := m.keys()
	if !agreed {
		return packet
	}
	context, err := m.Keying.context(ours)
	if err != nil {
		return nil
	}
	sealed, _ := context.EncryptRTP(nil, packet, nil)
	return sealed
}

// open returns what the adapter sent, or nil if that is not under the agreed key.
func (m *Media) open(packet []byte, report bool) (opened []byte) {
	_, theirs, agreed := m.keys()
	if !agreed {
		return packet
	}
	switch context, err := m.Keying.context(theirs); {
	case err != nil:
	case report:
		opened, _ = context.DecryptRTCP(nil, packet, nil)
	default:
		opened, _ = context.DecryptRTP(nil, packet, nil)
	}
	return opened
}

// WrapSoon has the sequence numbers leap to where they are about to start again.
func (m *Media) WrapSoon() { m.sender.leap = max(0, 1<<16-50-int(m.sender.sequence)) }

// advance leaps by less than half the range at a time, as a receiver can follow.
func (s *sender) advance() {
	step := min(s.leap, 1<<14)
	s.sequence, s.leap = s.sequence+1+uint16(step), s.leap-step
}
