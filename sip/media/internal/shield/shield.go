// Package shield is SRTP and SRTCP (RFC 3711) for one socket, across changes of
// key. Of ngata it imports only sdes.
//
// The control loop makes each [Shield] and hands it to the one goroutine that
// uses the socket. RTP then allocates only for the first packet of a source.
package shield

import (
	"slices"

	"github.com/pion/rtp"
	"github.com/pion/srtp/v3"

	"github.com/nga-t/ngata/sip/internal/sdes"
)

const (
	// maxSealed is more than an Ethernet frame holds.
	maxSealed = 1500
	// replayWindow is in packets: over a second, which is later than can be played.
	replayWindow = 128
	// keysKept allows both ways of every early dialog.
	keysKept = 32
)

// A Keyring remembers where each key had got to. A re-INVITE may repeat a key,
// and a fork may be heard again, and neither starts counting afresh.
type Keyring struct {
	Reports bool // the socket carries RTCP

	contexts []*context // the latest used is last
	latest   *Shield
}

// Shield returns the shield for a session's keys, which is nil if it has none.
func (r *Keyring) Shield(keys sdes.Keys) *Shield {
	if keys == (sdes.Keys{}) {
		return nil
	}
	was := r.latest
	if was != nil && was.keys == keys {
		return was
	}
	s := &Shield{keys: keys, reports: r.Reports, out: r.context(keys.Send, false), in: r.context(keys.Receive, true)}
	if was != nil && was.in != s.in {
		s.former = was.in
	}
	r.latest = s
	return s
}

func (r *Keyring) context(key sdes.Key, inward bool) *context {
	var c *context
	if i := slices.IndexFunc(r.contexts, func(c *context) bool { return c.key == key && c.inward == inward }); i >= 0 {
		c = r.contexts[i]
		r.contexts = slices.Delete(r.contexts, i, i+1)
	} else {
		c = newContext(key, inward)
	}
	r.contexts = append(r.contexts[max(0, len(r.contexts)+1-keysKept):], c)
	return c
}

// A Shield protects packets under one pair of keys. A nil one lets them pass.
type Shield struct {
	keys    sdes.Keys
	reports bool
	out, in *context
	former  *context // heard until the far end is seen to use its new key

	header rtp.Header
	sealed [maxSealed]byte
}

// Seal returns a packet as it is to be sent, valid until the next call.
func (s *Shield) Seal(packet []byte) (sealed []byte, ok bool) {
	var err error
	switch {
	case s == nil:
		return packet, true
	case s.out.Context == nil:
		return nil, false
	case s.reports:
		sealed, err = s.out.EncryptRTCP(s.sealed[:0], packet, nil)
	default:
		sealed, err = s.out.EncryptRTP(s.sealed[:0], packet, &s.header)
	}
	return sealed, err == nil
}

// Open decrypts a packet in place, unless it is forged, damaged or replayed.
func (s *Shield) Open(packet []byte) (opened []byte, ok bool) {
	if s == nil {
		return packet, true
	}
	if opened, ok = s.openUnder(s.in, packet); ok {
		s.former = nil
	} else if s.former != nil {
		return s.openUnder(s.former, packet)
	}
	return opened, ok
}

func (s *Shield) openUnder(c *context, packet []byte) ([]byte, bool) {
	switch {
	case c.Context == nil:
		return nil, false
	case s.reports:
		opened, err := c.DecryptRTCP(packet, packet, nil)
		return opened, err == nil
	}
	return c.openRTP(packet, &s.header, s.former)
}

// A context is the state of one key in one direction.
type context struct {
	*srtp.Context // nil if the library refused the key, so that nothing passes
	key           sdes.Key
	inward        bool
	sources       map[uint32]*source
}

func newContext(key sdes.Key, inward bool) *context {
	profile := srtp.ProtectionProfileAes128CmHmacSha1_80
	if key.Suite == sdes.Tag32 {
		profile = srtp.ProtectionProfileAes128CmHmacSha1_32
	}
	master, salt, index := key.Master()
	c := &context{key: key, inward: inward, sources: map[uint32]*source{}}
	c.Context, _ = srtp.CreateContext(master, salt, profile, srtp.MasterKeyIndicator(index), srtp.SRTCPReplayProtection(replayWindow))
	return c
}
