package transport

import (
	"bytes"
	"errors"
	"net/netip"
	"time"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/message"
)

// receive checks a message, cheapest test first.
func (l *Layer) receive(data []byte, hop message.Hop) {
	from := hop.Address
	if !l.user.Trusts(from.Addr()) || l.check != nil && !hop.TCP {
		if l.counts.Foreign++; bytes.HasPrefix(data, []byte(message.Invite)) {
			l.stranger(from.Addr(), data)
		}
		return
	}
	l.counts.Received++
	text := bytes.TrimLeft(data, "\r\n\x00 ")
	if len(text) == 0 {
		return // a keep-alive
	}
	now := time.Now()
	admitted := l.gate.bucket(text, l.user.Knows(message.PeekCallID(text))).take(now, limit.PerSecond, limit.Burst)
	if !admitted {
		l.counts.Shed++
		if !l.gate.refusals.take(now, limit.RefusalsPerSecond, limit.RefusalsPerSecond) {
			return
		}
	}
	l.tap(false, from, data)
	m, err := message.Parse(data, from)
	if m != nil {
		m.TCP, m.TLS = hop.TCP, l.check != nil
	}
	if err == nil && hop.TCP && m.Status == 0 {
		l.noteWayBack(from, m.Via.Port)
	}
	switch {
	case err != nil:
		l.malformed(m, from, err)
	case admitted:
		l.user.Receive(m)
	case m.Status == 0 && m.Method != message.Ack:
		l.user.Refuse(m, 503)
	}
}

func (l *Layer) stranger(from netip.Addr, invite []byte) {
	if l.Stranger != nil && l.gate.strangers.take(time.Now(), limit.RefusalsPerSecond, limit.RefusalsPerSecond) {
		l.Stranger(from, invite)
	}
}

func (l *Layer) malformed(m *message.Message, from netip.AddrPort, err error) {
	l.counts.Malformed++
	l.log.Debug("malformed SIP", "from", from, "error", err)
	if refusal, ok := errors.AsType[*message.Refusal](err); ok {
		l.user.Refuse(m, refusal.Status)
	}
}

// classes are the beginnings of the messages that have an allowance of their own.
var classes = [...]string{"SIP/", message.Invite, message.Ack, message.Bye, message.Cancel}

// A gate limits the rate of each class of message, with one allowance for what
// belongs to something in progress and one for the rest. So a flood, even from
// a proxy's address, uses up only its own, and a call's BYE still gets in.
type gate struct {
	known, unknown      [len(classes) + 1]bucket
	refusals, strangers bucket
}

func (g *gate) bucket(data []byte, known bool) *bucket {
	buckets := &g.unknown
	if known {
		buckets = &g.known
	}
	for i, prefix := range classes {
		if len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix {
			return &buckets[i]
		}
	}
	return &buckets[len(classes)]
}

// A bucket is a token bucket, kept as the time at which it will be full again.
type bucket struct{ full time.Time }

func (b *bucket) take(now time.Time, perSecond, burst int) bool {
	each := time.Second / time.Duration(perSecond)
	if b.full.Before(now) {
		b.full = now
	}
	if b.full.Sub(now) >= time.Duration(burst)*each {
		return false
	}
	b.full = b.full.Add(each)
	return true
}
