package tr104

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/sip/media"
)

const (
	qualityModel = "G.107"
	unmeasured   = -1
	unanswered   = 480 // ends a call that has rung for long enough
)

// eachCall is those that have ended. A call keeps its number until it is forgotten.
func eachCall(v *view) (rows []row) {
	for _, r := range eachLine(v) {
		for i, c := range r.line.Calls {
			if c.Ended {
				rows = append(rows, row{number: int(c.Serial), line: r.line, call: &r.line.Calls[i]})
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.number, b.number) })
	return rows
}

func eachSession(v *view) []row {
	return slices.DeleteFunc(eachCall(v), func(r row) bool { return r.sessions() == 0 })
}

func (r row) sessions() uint32 { return uint32(min(1, r.call.Media.Sent+r.call.Media.Received)) }

func callLogObjects() []object {
	remote, own := func(r row) string { return r.call.Party }, directoryNumber
	line, extension := rowOfLine("CallControl.Line.{i}"), rowOfLine("CallControl.Extension.{i}")
	start := reading("Start", func(r row) time.Time { return r.call.Began })
	length := reading("Duration", func(r row) uint32 { return wholeSeconds(r.call.Duration) }).noted("From the answer")
	return slices.Concat([]object{
		{"CallLog.{i}.", eachCall, []parameter{
			reading("CallingPartyNumber", byDirection(remote, own)).within(256).noted("Or `withheld`, or `unavailable`"),
			reading("CalledPartyNumber", byDirection(own, remote)).within(256),
			reading("RemoteParty", remote).within(32),
			reading("Source", byDirection(line, extension)),
			reading("Destination", byDirection(extension, line)),
			reading("UsedLine", line),
			reading("UsedExtensions", extension),
			reading("Direction", byDirection(func(row) string { return "Incoming" }, func(row) string { return "Outgoing" })),
			start,
			length,
			reading("CallTerminationCause", func(r row) string { return termination(*r.call) }),
			reading("SessionNumberOfEntries", row.sessions).noted("1 if any sound passed"),
			reading(Vendor+"Status", func(r row) uint32 { return uint32(r.call.Status) }).noted("The SIP response that refused it"),
		}},
		{"CallLog.{i}.Session.1.", eachSession, []parameter{
			reading("StreamType", streamType).noted("`Modem` if it was transparent, or else `Audio`"),
			start,
			length,
			reading("SessionID", func(r row) string { return strconv.Itoa(r.number) }),
		}},
	}, sessionEnd("Source"), sessionEnd("Destination"))
}

// sessionEnd is the adapter's own RTP. The model does not say under which end
// of a call that goes, so both have it.
func sessionEnd(end string) []object {
	path := "CallLog.{i}.Session.1." + end
	codec := measure("Codec", func(m media.Stats) string { return codecPath(int(m.Codec) + 1) })
	return []object{
		{path + ".RTP.", eachSession, []parameter{
			measure("FarEndIPAddress", func(m media.Stats) string { return address(m.Remote.Addr()) }),
			measure("FarEndUDPPort", func(m media.Stats) uint32 { return uint32(m.Remote.Port()) }),
			reading("LocalUDPPort", func(r row) uint32 { return uint32(r.call.Port) }),
			measure("PacketsSent", func(m media.Stats) uint64 { return m.Sent }),
			measure("PacketsReceived", func(m media.Stats) uint64 { return m.Received }),
			measure("PacketsLost", func(m media.Stats) uint32 { return uint32(m.Lost) }),
			measure("PacketsDiscarded", func(m media.Stats) uint32 { return uint32(m.Discarded) }),
			measure("BytesSent", func(m media.Stats) uint64 { return m.BytesSent }),
			measure("BytesReceived", func(m media.Stats) uint64 { return m.BytesReceived }),
			measure("ReceivePacketLossRate", func(m media.Stats) uint32 { return percent(m.Lost, m.Lost+m.Received) }),
			measure("FarEndPacketLossRate", func(m media.Stats) uint32 { return percent(m.Far.Lost, m.Sent) }),
			measure("ReceiveInterarrivalJitter", func(m media.Stats) int { return in(sampleTime, m.Jitter, m.Received > 0) }).noted("In samples; -1 is unknown"),
			measure("FarEndInterarrivalJitter", func(m media.Stats) int { return in(sampleTime, m.Far.Jitter, m.Far.Reports > 0) }).noted("Likewise"),
			measure("RoundTripDelay", func(m media.Stats) int { return in(time.Microsecond, m.RoundTrip, m.RoundTrip > 0) }).noted("In microseconds"),
			measure("BufferDelay", func(m media.Stats) int { return in(time.Microsecond, m.BufferDelay, m.Received > 0) }).noted("Likewise"),
			constant("SamplingFrequency", uint32(dsp.Rate)),
		}},
		{path + ".DSP.ReceiveCodec.", eachSession, []parameter{
			codec,
			measure("Overruns", func(m media.Stats) uint32 { return uint32(m.Overruns) }),
			measure("Underruns", func(m media.Stats) uint32 { return uint32(m.Underruns) }),
		}},
		{path + ".DSP.TransmitCodec.", eachSession, []parameter{
			codec,
			constant("SilenceSuppression", false),
			measure("PacketizationPeriod", func(m media.Stats) uint32 { return uint32(m.PacketTime.Milliseconds()) }),
		}},
		{path + ".VoiceQuality.", eachSession, []parameter{
			measure("VoIPQualityIndicator", rating).noted("The E-model's R, for the whole call"),
			measure(Vendor+"MOS", func(m media.Stats) uint32 { return uint32(math.Round(100 * m.MOS)) }).noted("In hundredths"),
		}},
	}
}

const sampleTime = time.Second / dsp.Rate

func measure[T scalar](name string, f func(media.Stats) T) parameter {
	return reading(name, func(r row) T { return f(r.call.Media) })
}

func in(unit, d time.Duration, known bool) int {
	if !known {
		return unmeasured
	}
	return int(min(d/unit, math.MaxInt32))
}

func percent(part, whole uint64) uint32 { return uint32(min(100, (100*part+whole/2)/max(1, whole))) }

func rating(m media.Stats) string {
	if m.Received == 0 {
		return ""
	}
	return strconv.Itoa(int(max(0, math.Round(m.Rating))))
}

func streamType(r row) string {
	if r.call.Media.Transparent {
		return "Modem"
	}
	return "Audio"
}

func rowOfLine(path string) func(row) string {
	return func(r row) string { return Root + row{number: r.line.Number}.fill(path) }
}

func byDirection(incoming, outgoing func(row) string) func(row) string {
	return func(r row) string {
		if r.call.Incoming {
			return incoming(r)
		}
		return outgoing(r)
	}
}

var (
	causes = map[sip.Cause]string{
		sip.Cleared: "RemoteDisconnect", sip.Cancelled: "RemoteDisconnect",
		sip.NoResponse: "RemoteTimeout", sip.SessionExpired: "RemoteTimeout",
		sip.DiallingIncomplete: "LocalTimeout",
		sip.NoMedia:            "LocalMediaError.", // the model has the dot
	}
	refusals = map[int]string{
		400: "RemoteBadRequest", 401: "RemoteForbidden", 403: "RemoteForbidden", 407: "RemoteForbidden",
		404: "RemoteNotFound", 410: "RemoteNotFound", 484: "RemoteNotFound", 604: "RemoteNotFound",
		405: "RemoteNotAllowed", 406: "RemoteNotAcceptable", 488: "RemoteNotAcceptable", 606: "RemoteNotAcceptable",
		408: "RemoteTimeout", 504: "RemoteTimeout", 480: "RemoteUnavailable", 486: "RemoteBusy", 600: "RemoteBusy",
		415: "RemoteNotSupported", 420: "RemoteNotSupported", 501: "RemoteNotSupported",
		500: "RemoteNetworkFailure", 502: "RemoteNetworkFailure", 503: "RemoteNetworkFailure",
	}
)

func termination(c adapter.Call) string {
	switch {
	case c.ByNetwork && c.Cause == sip.Rejected:
		return cmp.Or(refusals[c.Status], "RemoteReject")
	case c.ByNetwork:
		return cmp.Or(causes[c.Cause], "RemoteNetworkFailure")
	case c.Cause == sip.Rejected && !c.Delivered: // the telephone was never told of it
		return "NoExtensionsAvailable"
	case c.Cause == sip.Rejected && c.Status == unanswered:
		return "LocalTimeout"
	case c.Cause == sip.Rejected:
		return "LocalReject"
	}
	return "LocalDisconnect"
}
