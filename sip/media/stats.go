package media

import (
	"net/netip"
	"time"

	"github.com/nga-t/ngata/dsp"
)

const sampleTime = time.Second / dsp.Rate

// Stats are the figures of one call. A zero RoundTrip, EchoLoss or MOS has not
// been measured.
type Stats struct {
	Codec      Codec
	Suite      string // of SRTP, as SDP names it; empty for plain RTP
	Remote     netip.AddrPort
	PacketTime time.Duration // of what we send
	Redundancy bool          // RFC 2198 was agreed

	// Counts of RTP packets.
	Sent      uint64
	Received  uint64
	Lost      uint64 // never came
	Discarded uint64 // came too late to play
	Recovered uint64 // of those two kinds, but played from a later packet's copy
	// Counts of their payloads' bytes.
	BytesSent, BytesReceived uint64
	// Counts of RTP and RTCP datagrams that were dropped.
	Foreign uint64 // not from the agreed address, or from a second source there
	Invalid uint64 // malformed, not genuine, or of a payload type that was not agreed

	Loss        float64       // the share that was lost or discarded, from 0 to 1
	Jitter      time.Duration // RFC 3550 6.4.1
	RoundTrip   time.Duration
	EchoLoss    float64 // dB, hybrid and canceller together
	MOS         float64 // for conversation, by the E-model; at best 4.4
	Rating      float64 // the R from which that comes
	Transparent bool    // the call is carrying data, or is in alarm mode

	// Unheard is the time since RTP or RTCP last came. It is zero until the
	// first, and while either end holds the call.
	Unheard time.Duration

	// The jitter buffer's delay, and how often it has run dry or cut sound for
	// being too full.
	BufferDelay         time.Duration
	Underruns, Overruns uint64

	Data DataStats
	Far  FarStats
}

// FarStats are what the far end last reported of the packets that we send.
type FarStats struct {
	Reports uint64 // how many reports have come
	Lost    uint64
	Jitter  time.Duration
	MOS     float64 // only from a far end that sends VoIP metrics
}

// counts is a copy of what the audio loop knew at one moment.
type counts struct {
	at time.Time
	sent
	received
	delay               int // of the jitter buffer, in samples
	underruns, overruns uint64
	data                DataStats
	transparent         bool
	echoLoss            float64
}

func (c *counts) bufferDelay() time.Duration { return time.Duration(c.delay) * sampleTime }

// ownDelay is the time that sound spends here, in and out together: the end
// system delay of RFC 3611 4.7.3.
func (c *counts) ownDelay(session *Session) time.Duration {
	return c.bufferDelay() + dsp.FrameTime + time.Duration(session.packetSize())*sampleTime
}

// mouthToEar takes the far end to be like us, and the path to be symmetrical.
func (c *counts) mouthToEar(session *Session, roundTrip time.Duration) time.Duration {
	return c.ownDelay(session) + roundTrip/2
}

func (r *reporter) stats(lastHeard time.Time) Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.counts()
	s := Stats{
		Codec: r.session.Codec, Suite: r.session.Keys.Send.Suite.String(),
		Remote: r.session.Remote, PacketTime: r.session.PacketTime, Redundancy: r.session.Redundancy > 0,
		Recovered: min(c.recovered, c.Lost()+c.Discarded), BytesSent: c.sent.octets, BytesReceived: c.received.octets,
		BufferDelay: c.bufferDelay(), Underruns: c.underruns, Overruns: c.overruns, Data: c.data,
		Sent: c.packets, Received: c.Received, Lost: c.Lost(), Discarded: c.Discarded,
		Foreign: c.foreign + r.foreign, Invalid: c.invalid + r.invalid,
		Jitter:      time.Duration(c.Jitter()) * sampleTime,
		RoundTrip:   r.roundTrip,
		EchoLoss:    c.echoLoss,
		Transparent: c.transparent,
		Far:         r.far,
	}
	if r.session.Send && r.session.Receive && !lastHeard.IsZero() {
		s.Unheard = time.Since(lastHeard)
	}
	if c.Expected > 0 {
		s.Loss = float64(s.Lost+s.Discarded) / float64(c.Expected)
		rating := c.Rate(c.mouthToEar(&r.session, r.roundTrip))
		s.Rating, s.MOS = float64(rating), rating.MOS()
	}
	return s
}
