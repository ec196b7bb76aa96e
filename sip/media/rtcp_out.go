package media

import (
	"math"
	"time"

	"github.com/pion/rtcp"

	"github.com/nga-t/ngata/sip/media/internal/jitter"
	"github.com/nga-t/ngata/sip/media/internal/quality"
)

// ntpEpoch is 1970 in seconds since 1900.
const ntpEpoch = 2208988800

// Fields of the VoIP metrics block (RFC 3611 4.7).
const (
	unavailable = 127

	concealmentStandard = 3 << 6
	concealmentEnhanced = 2 << 6
	bufferAdaptive      = 3 << 4
	bufferFixed         = 2 << 4
)

// report sends a compound packet (RFC 3550 6.1), with BYE if the stream is closed.
func (r *reporter) report() {
	c, now, to := r.counts(), time.Now(), r.session.reportsTo()
	spoken := c.packets > 0 || !r.previous.at.IsZero()
	if !reachable(to) || r.closed && !spoken { // RFC 3550 6.3.7
		return
	}
	parts := []marshaller{r.firstPart(&c, now), rtcp.NewCNAMESourceDescription(r.ssrc, r.name)}
	if c.Expected > 0 {
		parts = append(parts, &rtcp.ExtendedReport{SenderSSRC: r.ssrc, Reports: []rtcp.ReportBlock{r.metrics(&c)}})
	}
	if r.closed {
		parts = append(parts, &rtcp.Goodbye{Sources: []uint32{r.ssrc}})
	}
	var compound []byte
	for _, part := range parts {
		data, err := part.Marshal()
		if err != nil {
			return
		}
		compound = append(compound, data...)
	}
	r.socket.send(compound, to)
	r.previous = c
}

// A marshaller is less than an rtcp.Packet, so that the linker drops the rest.
type marshaller interface{ Marshal() ([]byte, error) }

// firstPart is a sender report if we have sent since the last report.
func (r *reporter) firstPart(c *counts, now time.Time) marshaller {
	var reception []rtcp.ReceptionReport
	if c.Received > r.previous.Received {
		reception = append(reception, r.reception(c, now))
	}
	if c.packets == r.previous.packets {
		return &rtcp.ReceiverReport{SSRC: r.ssrc, Reports: reception}
	}
	ntp := uint64(now.Unix()+ntpEpoch)<<32 | uint64(now.Nanosecond())<<32/uint64(time.Second)
	copy(r.stamps[1:], r.stamps[:])
	r.stamps[0] = stamp{shortNTP(ntp), now}
	return &rtcp.SenderReport{
		SSRC: r.ssrc, NTPTime: ntp, RTPTime: c.clock + uint32(now.Sub(c.at)/sampleTime),
		PacketCount: uint32(c.packets), OctetCount: uint32(c.sent.octets), Reports: reception,
	}
}

func shortNTP(ntp uint64) uint32 { return uint32(ntp >> 16) }

func (r *reporter) reception(c *counts, now time.Time) rtcp.ReceptionReport {
	lost := max(c.Lost(), r.previous.Lost()) - r.previous.Lost()
	report := rtcp.ReceptionReport{
		SSRC:               c.source,
		FractionLost:       fraction(lost, c.Expected-r.previous.Expected),
		TotalLost:          uint32(min(c.SourceLost(), lostSign-1)),
		LastSequenceNumber: c.Highest,
		Jitter:             c.Jitter(),
	}
	if far := r.farStamp; far.ssrc == c.source && !far.at.IsZero() {
		report.LastSenderReport = far.ntp
		report.Delay = uint32(max(0, min(now.Sub(far.at).Seconds()*ntpFraction, math.MaxUint32)))
	}
	return report
}

func (r *reporter) metrics(c *counts) *rtcp.VoIPMetricsReportBlock {
	burst, gap := c.Periods()
	meanLength := func(p quality.Period) uint16 {
		return milliseconds(c.packetTime * time.Duration(p.Packets/max(p.Count, 1)))
	}
	conversation := c.Rate(c.mouthToEar(&r.session, r.roundTrip))
	m := &rtcp.VoIPMetricsReportBlock{
		SSRC:     c.source,
		LossRate: fraction(c.Lost(), c.Expected), DiscardRate: fraction(c.Discarded, c.Expected),
		BurstDensity: fraction(burst.Bad, burst.Packets), BurstDuration: meanLength(burst),
		GapDensity: fraction(gap.Bad, gap.Packets), GapDuration: meanLength(gap),
		Gmin:           quality.Gmin,
		RoundTripDelay: milliseconds(r.roundTrip), EndSystemDelay: milliseconds(c.ownDelay(&r.session)),
		SignalLevel: unavailable, NoiseLevel: unavailable, RERL: unavailable, ExtRFactor: unavailable,
		RFactor: uint8(math.Round(float64(conversation))),
		MOSLQ:   tenths(c.Rate(0).MOS()), MOSCQ: tenths(conversation.MOS()),
		RXConfig:  concealmentStandard | bufferAdaptive,
		JBNominal: milliseconds(c.bufferDelay()),
		JBMaximum: milliseconds(jitter.MaxDelay * sampleTime), JBAbsMax: milliseconds(jitter.MaxDelay * sampleTime),
	}
	if c.echoLoss > 0 {
		m.RERL = uint8(min(math.Round(c.echoLoss), unavailable-1))
	}
	if c.transparent {
		m.RXConfig = concealmentEnhanced | bufferFixed
	}
	return m
}

// fraction returns part/whole in 256ths.
func fraction(part, whole uint64) uint8 { return uint8(min(256*part/max(whole, 1), math.MaxUint8)) }

func milliseconds(d time.Duration) uint16 { return uint16(min(d.Milliseconds(), math.MaxUint16)) }

func tenths(mos float64) uint8 { return uint8(math.Round(10 * mos)) }
