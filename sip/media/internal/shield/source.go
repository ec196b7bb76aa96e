package shield

import (
	"encoding/binary"
	"math"

	"github.com/pion/rtp"
	"github.com/pion/transport/v5/replaydetector"
)

const (
	// The RTP header (RFC 3550 5.1), and the shorter of the two tags.
	headerSize, ssrcOffset, shortestTag = 12, 8, 4
	versionShift, rtpVersion            = 6, 2
	csrcMask, csrcSize                  = 0x0f, 4

	// maxStrangers bounds the sources that are remembered before any packet of
	// theirs has proved genuine.
	maxStrangers = 8
)

// A source is one SSRC under one key. The library could refuse its replays, but
// allocates to describe each, and networks do duplicate packets.
type source struct {
	proven bool
	seen   replaydetector.CheckAccepter
}

func (c *context) remember(ssrc uint32) *source {
	s := &source{seen: replaydetector.WithWrap(replayWindow, math.MaxUint16).(replaydetector.CheckAccepter)}
	c.sources[ssrc] = s
	return s
}

func (c *context) openRTP(packet []byte, h *rtp.Header, former *context) ([]byte, bool) {
	if len(packet) < headerSize || packet[0]>>versionShift != rtpVersion ||
		len(packet) < headerSize+csrcSize*int(packet[0]&csrcMask)+shortestTag {
		return nil, false
	}
	ssrc := binary.BigEndian.Uint32(packet[ssrcOffset:])
	s := c.sources[ssrc]
	if s == nil && len(c.sources) < maxStrangers {
		s = c.remember(ssrc)
	}
	var opened []byte
	var err error
	if s != nil && !s.proven {
		opened, err = c.findRollover(ssrc, packet, h, former)
	} else {
		opened, err = c.DecryptRTP(packet, packet, h)
	}
	if err != nil {
		return nil, false
	}
	if s == nil {
		s = c.remember(ssrc)
	}
	s.proven = true
	place := s.seen.CheckSeq(uint64(h.SequenceNumber))
	if place.Passed() {
		s.seen.Accept(place)
	}
	return opened, place.Passed()
}

// findRollover opens a source's first packet. Its count of rollovers should be
// zero (RFC 3711 3.3.1), but its numbers may have wrapped before we listened,
// and many senders carry their count over to a new key.
func (c *context) findRollover(ssrc uint32, packet []byte, h *rtp.Header, former *context) (opened []byte, err error) {
	var carried uint32
	if former != nil && former != c && former.Context != nil {
		carried, _ = former.ROC(ssrc)
	}
	for i, count := range [...]uint32{0, carried, carried + 1} {
		if i > 0 && count == 0 {
			continue
		}
		c.SetROC(ssrc, count)
		if opened, err = c.DecryptRTP(packet, packet, h); err == nil {
			break
		}
	}
	return opened, err
}
