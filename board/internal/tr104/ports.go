package tr104

import (
	"slices"

	"github.com/nga-t/ngata/board/internal/adapter"
)

const (
	britain = "GB"
	germany = "DE"

	germanProfile = "1tr126"

	echoTail = 20 // ms; a test holds it to the canceller's
)

func portObjects() []object {
	return []object{
		{path: "POTS.", parameters: []parameter{
			entries("FXS", eachLine),
			constant("FXONumberOfEntries", uint32(0)),
			setting("Region", "profile", enumeration(britain, "nd1033", "UK", "nd1033", germany, germanProfile)).reads(region).writes(writeRegion).
				noted("`DE` is `1tr126`; the others keep a British profile, or give `nd1033`"),
		}},
		{"POTS.FXS.{i}.", eachLine, []parameter{
			alias(),
			enable(),
			reading("Status", portStatus).noted("`Up`, `Error`, `Testing` or `Disabled`"),
			reading("Name", func(r row) string { return r.line.Device }).within(64).noted("The device"),
			reading("Active", func(r row) bool { return r.line.PortOpen && (r.line.OffHook || !r.lineTest().noRinger) }).
				noted("True unless the port is closed, or the last `REN` test found no bell"),
			setting("ClipGeneration", "line.caller_display", boolean),
			setting("ModemPassThrough", "line.alarm_mode", enumeration("Auto", "false", "Force", "true")),
			fixed("FaxPassThrough", "Auto"),
			fixed("TerminalType", "Any"),
			reading(Vendor+"OffHook", func(r row) bool { return r.line.OffHook }),
			reading(Vendor+"Failure", portFailure).noted("Why the port is not open"),
			setting(Vendor+"AlarmMode", "line.alarm_mode", boolean),
			setting(Vendor+"AlarmNumbers", "line.alarm_numbers", list),
			setting(Vendor+"ReverseOnAnswer", "line.reverse_on_answer", boolean),
			setting(Vendor+"PulseKeys", "line.pulse_keys", boolean),
			timer("RecallMin", "recall_min"),
			timer("RecallMax", "recall_max"),
			timer("EndOfCallBreak", "end_of_call_break"),
		}},
		{"POTS.FXS.{i}.VoiceProcessing.", eachLine, []parameter{
			setting("TransmitGain", "line.gain_from_line", tenths),
			setting("ReceiveGain", "line.gain_to_line", tenths),
			setting("EchoCancellationEnable", "line.echo_canceller", boolean),
			reading("EchoCancellationInUse", cancelsEcho),
			constant("EchoCancellationTail", uint32(echoTail)),
		}},
		{"POTS.FXS.{i}.DiagTests.", eachLine, lineTestParameters()},
		{path: "POTS.Ringer.", parameters: []parameter{constant("EventNumberOfEntries", uint32(0))}},
	}
}

// enable is the one switch that a line's four rows share.
func enable() parameter { return setting("Enable", "line.enabled", boolean) }

// timer is one of [line.timers] that the model lacks.
func timer(name, key string) parameter {
	return setting(Vendor+name, "line.timers."+key, milliseconds(0, mostUnsigned))
}

func region(r row) string {
	if r.Config.Profile == germanProfile {
		return germany
	}
	return britain
}

// writeRegion keeps whichever British profile is in force.
func writeRegion(c *change, r row, value string) error {
	switch {
	case value == germany:
		return c.put("profile", germanProfile)
	case region(r) == germany:
		c.unlessSet("profile", "")
	}
	return nil
}

func portStatus(r row) string {
	switch l := r.line; {
	case l.Config.Disabled:
		return disabled
	case !l.PortOpen:
		return failed
	case l.Test != "":
		return "Testing"
	}
	return up
}

func portFailure(r row) string {
	if r.line.PortFailure == nil {
		return ""
	}
	return r.line.PortFailure.Error()
}

func cancelsEcho(r row) bool {
	return r.line.Config.EchoCanceller && slices.ContainsFunc(r.activeCalls(), func(c adapter.Call) bool { return c.Answered && !c.Media.Transparent })
}
