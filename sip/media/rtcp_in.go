package media

import (
	"slices"
	"time"

	"github.com/pion/rtcp"
)

const (
	// ntpFraction is the unit of the short NTP times in reports, per second.
	ntpFraction = 1 << 16
	// maxRoundTrip rules out what a step of the clock would produce.
	maxRoundTrip = 10 * time.Second
	// lostSign is the sign bit of a report's 24-bit count of lost packets.
	lostSign = 1 << 23
	// The range of a MOS in VoIP metrics, in tenths (RFC 3611 4.7.5).
	minMOS, maxMOS = 10, 50
)

func (r *reporter) read() {
	for d := range r.socket.waiting() {
		switch {
		case !sameHost(d.From, r.session.reportsTo()):
			r.foreign++
		case !r.socket.open(d), !r.readCompound(d.Data, d.Arrived):
			r.invalid++
		default:
			r.arrived = d.Arrived
		}
	}
}

// lastHeard returns when the far end's last report came.
func (r *reporter) lastHeard() time.Time {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer != nil && !r.closed {
		r.read()
	}
	return r.arrived
}

// readCompound reports whether a datagram was well formed. It walks the parts
// itself, so that only the parsers for those we use face the network.
func (r *reporter) readCompound(data []byte, arrived time.Time) bool {
	for {
		var h rtcp.Header
		if h.Unmarshal(data) != nil {
			return false
		}
		size := wordSize * (int(h.Length) + 1)
		if size > len(data) || r.readPart(h.Type, data[:size], arrived) != nil {
			return false
		}
		if data = data[size:]; len(data) == 0 {
			return true
		}
	}
}

func (r *reporter) readPart(kind rtcp.PacketType, data []byte, arrived time.Time) error {
	switch kind {
	case rtcp.TypeSenderReport:
		var sr rtcp.SenderReport
		if err := sr.Unmarshal(data); err != nil {
			return err
		}
		r.farStamp = senderStamp{stamp{shortNTP(sr.NTPTime), arrived}, sr.SSRC}
		r.readReception(sr.Reports, arrived)
	case rtcp.TypeReceiverReport:
		var rr rtcp.ReceiverReport
		if err := rr.Unmarshal(data); err != nil {
			return err
		}
		r.readReception(rr.Reports, arrived)
	case rtcp.TypeExtendedReport:
		var xr rtcp.ExtendedReport
		if err := xr.Unmarshal(data); err != nil {
			return err
		}
		r.readMetrics(xr.Reports)
	}
	return nil
}

func (r *reporter) readReception(reports []rtcp.ReceptionReport, arrived time.Time) {
	for _, report := range reports {
		if report.SSRC != r.ssrc {
			continue
		}
		r.far.Reports++
		r.far.Jitter = time.Duration(report.Jitter) * sampleTime
		if r.far.Lost = uint64(report.TotalLost); r.far.Lost >= lostSign {
			r.far.Lost = 0 // negative: duplicates outnumber losses
		}
		r.measureRoundTrip(report, arrived)
	}
}

// measureRoundTrip follows RFC 3550 6.4.1.
func (r *reporter) measureRoundTrip(report rtcp.ReceptionReport, arrived time.Time) {
	i := slices.IndexFunc(r.stamps[:], func(s stamp) bool { return s.ntp == report.LastSenderReport })
	if report.LastSenderReport == 0 || i < 0 {
		return
	}
	held := time.Duration(report.Delay) * time.Second / ntpFraction
	if trip := arrived.Sub(r.stamps[i].at) - held; trip >= 0 && trip < maxRoundTrip {
		r.roundTrip = trip
	}
}

func (r *reporter) readMetrics(blocks []rtcp.ReportBlock) {
	for _, block := range blocks {
		m, ok := block.(*rtcp.VoIPMetricsReportBlock)
		if ok && m.SSRC == r.ssrc && m.MOSCQ >= minMOS && m.MOSCQ <= maxMOS {
			r.far.MOS = float64(m.MOSCQ) / 10
		}
	}
}
