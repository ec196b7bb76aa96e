package tr104

import (
	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/sip/media"
)

// Vendor begins the names of what the model lacks (TR-106 3.3).
const Vendor = "X_NGATA_"

// profiles are those of the model that are whole.
const profiles = "Baseline:1,POTS:1,POTSFXS:1"

const (
	callsPerLine = 2
	packetTimes  = "10,20,30,40,50,60"
)

// codecs are in the order of their rows.
var codecs = []string{media.PCMA: "G.711ALaw", media.PCMU: "G.711MuLaw"}

func eachCodec(*view) []row { return []row{{number: 1}, {number: 2}} }

func capabilityObjects() []object {
	lines := func(r row) int { return len(r.Lines) }
	return []object{
		{path: "", parameters: []parameter{
			oneEntry("VoIPProfile"),
			entries("CodecProfile", eachCodec),
			entries("CallLog", eachCall),
			constant(Vendor+"DataModelProfiles", profiles),
			setting(Vendor+"Profile", "profile", text(16)),
			setting(Vendor+"TimeZone", "timezone", text(64)),
		}},
		{path: "Capabilities.", parameters: []parameter{
			reading("MaxLineCount", lines).noted("The number of ports"),
			reading("MaxExtensionCount", lines).noted("The same"),
			reading("MaxCallLogCount", func(r row) int { return adapter.RecentCalls * lines(r) }).noted("Ten for each line"),
			constant("MaxSessionsPerLine", callsPerLine),
			constant("MaxSessionsPerExtension", callsPerLine),
			reading("MaxSessionCount", func(r row) int { return min(callsPerLine*lines(r), r.Config.Media.Ports.Calls()) }),
			constant("NetworkConnectionModes", "SIP/2.0"),
			constant("UserConnectionModes", "FXS"),
			constant("ToneFileFormats", ""),
			constant("RingFileFormats", ""),
			constant("FacilityActions", ""),
			entries("Codec", eachCodec),
		}},
		{path: "Capabilities.SIP.Client.", parameters: []parameter{
			constant("Extensions", "INFO,NOTIFY,PRACK,SUBSCRIBE,UPDATE"),
			constant("URISchemes", "tel"),
			constant("EventTypes", "message-summary,ua-profile"),
		}},
		{path: "Capabilities.POTS.", parameters: []parameter{
			constant("DialType", "Tone and Pulse"),
			constant("ClipGeneration", true),
			reading("ChargingPulse", func(r row) bool { return region(r) == germany }).noted("Only under `1tr126`"),
		}},
		{"Capabilities.Codec.{i}.", eachCodec, []parameter{
			alias(),
			reading("Codec", func(r row) string { return codecs[r.number-1] }).noted("`G.711ALaw`, then `G.711MuLaw`"),
			constant("BitRate", uint32(64000)),
			constant("PacketizationPeriod", packetTimes),
			constant("SilenceSuppression", false),
		}},
		{path: "Capabilities.QualityIndicator.", parameters: []parameter{
			constant("QIModelsSupported", qualityModel),
			constant("MaxQIValues", uint32(1)),
			constant("MaxWorstQIValues", uint32(1)),
		}},
		{"CodecProfile.{i}.", eachCodec, []parameter{
			alias(),
			fixed("Enable", true),
			reading("Codec", func(r row) string { return codecPath(r.number) }),
			fixed("PacketizationPeriod", packetTimes),
			fixed("SilenceSuppression", false),
		}},
	}
}

func codecPath(number int) string { return Root + row{number: number}.fill("Capabilities.Codec.{i}") }
