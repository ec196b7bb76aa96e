package tr104

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/board/internal/adapter"
)

func callControlObjects() []object {
	const (
		line, extension = "CallControl.Line.{i}", "CallControl.Extension.{i}"
		plan, features  = "CallControl.NumberingPlan.{i}", "CallControl.CallingFeatures.Set.{i}"
	)
	callState := reading("CallStatus", callStatus).noted("`Idle`, `Dialing`, `Delivered`, `Connected`, `Alerting` or `Disconnected`")
	mapping := []parameter{alias(), fixed("Enable", true), reference("Line", line), reference("Extension", extension), fixed("Order", uint32(1))}
	digitTimer := milliseconds(1, 50_000)
	return slices.Concat([]object{
		{path: "CallControl.", parameters: []parameter{
			entries("Line", eachLine),
			entries("Extension", eachLine),
			entries("IncomingMap", eachLine),
			entries("OutgoingMap", eachLine),
			entries("NumberingPlan", eachLine),
		}},
		{line + ".", eachLine, []parameter{
			alias(),
			enable(),
			fixed("QuiescentMode", true),
			reading("Status", lineStatus).noted("`Up` while it is registered"),
			callState,
			constant("Origin", "Static"),
			setting("DirectoryNumber", "line.directory_number", text(32)).reads(directoryNumber).noted("If not set, the user where that is a number"),
			reference("Provider", "SIP.Client.{i}"),
			reference("CallingFeatures", features),
		}},
	}, statistics(line), []object{
		{extension + ".", eachLine, []parameter{
			alias(),
			enable(),
			fixed("QuiescentMode", true),
			reading("Status", extensionStatus).noted("`Up` while its port is open"),
			callState,
			constant("Origin", "Static"),
			reading("ExtensionNumber", func(r row) string { return strconv.Itoa(r.number) }).noted("its row's number").pinned(),
			reference("Provider", "POTS.FXS.{i}"),
			reference("NumberingPlan", plan),
			reference("CallingFeatures", features),
			reading("CallWaitingStatus", waitingStatus),
			reading("ConferenceCallingStatus", conferenceStatus),
			reading("ConferenceCallingSessionCount", func(r row) uint32 { return uint32(len(r.activeCalls())) }),
		}},
	}, statistics(extension), []object{
		{"CallControl.IncomingMap.{i}.", eachLine, mapping},
		{"CallControl.OutgoingMap.{i}.", eachLine, mapping},
		{plan + ".", eachLine, []parameter{
			alias(),
			setting("InterDigitTimerStd", "line.timers.inter_digit", digitTimer),
			setting("InterDigitTimerOpen", "line.timers.short_digit", digitTimer),
			fixed("TerminationDigit", "#"),
			timer("FirstDigitTimer", "first_digit"),
			setting(Vendor+"DigitMap", "line.digit_map", text(0)),
			setting(Vendor+"Dialling", "line.dialling", enumeration("EnBloc", "en-bloc", "OverlapInvite", "overlap-invite", "OverlapInfo", "overlap-info")),
			setting(Vendor+"EmergencyNumbers", "line.emergency_numbers", list).noted("Empty restores the usual ones"),
			setting(Vendor+"AreaCode", "line.area_code", text(32)),
		}},
		{path: "CallControl.CallingFeatures.", parameters: []parameter{entries("Set", eachLine)}},
		{features + ".", eachLine, []parameter{
			alias(),
			setting("CallerIDEnable", "line.caller_display", boolean),
			setting("CallWaitingEnable", "line.services.call_waiting", boolean),
			fixed("CallForwardUnconditionalEnable", false),
			fixed("CallForwardOnBusyEnable", false),
			fixed("CallForwardOnNoAnswerEnable", false),
			fixed("CallTransferEnable", false),
			fixed("AnonymousCallRejectionEnable", false),
			fixed("DoNotDisturbEnable", false),
			fixed("MWIEnable", true),
			setting("VMWIEnable", "line.message_lamp", boolean),
			reading("LineMessagesWaiting", messagesWaiting).noted("1 if the provider does not count them"),
			setting(Vendor+"ThreeWayEnable", "line.services.three_way", boolean),
			setting(Vendor+"MCIDEnable", "line.services.mcid", boolean),
			setting(Vendor+"HotlineEnable", "line.services.hotline", boolean),
			setting(Vendor+"HotlineNumber", "line.hotline_number", text(64)),
			setting(Vendor+"WarmlineEnable", "line.services.warmline", boolean),
			reading(Vendor+"InForce", func(r row) string { return strings.Join(r.servicesOn(), ",") }).
				noted("The services that are on, once the provider's ua-profile has had its say"),
			timer("RingingTimer", "ringing"),
			timer("CallWaitingTimer", "call_waiting"),
			timer("ReRingTimer", "re_ring"),
		}},
	})
}

// statistics are since the adapter started. The model's counters wrap at 32 bits.
func statistics(owner string) []object {
	total := func(name string, f func(adapter.Totals) uint64) parameter {
		return reading(name, func(r row) uint32 { return uint32(f(r.line.Totals)) })
	}
	calls := func(begun string, of func(adapter.Totals) adapter.Tally) []parameter {
		return []parameter{
			total(begun, func(t adapter.Totals) uint64 { return of(t).Begun }),
			total("CallsConnected", func(t adapter.Totals) uint64 { return of(t).Connected }),
			total("CallsFailed", func(t adapter.Totals) uint64 { return of(t).Failed }).noted("Ended before an answer"),
			total("CallsDropped", func(t adapter.Totals) uint64 { return of(t).Dropped }).noted("Ended after it, though nobody hung up"),
			total("TotalCallTime", func(t adapter.Totals) uint64 { return uint64(wholeSeconds(of(t).Time)) }),
		}
	}
	return []object{
		{owner + ".Stats.IncomingCalls.", eachLine, calls("CallsReceived", func(t adapter.Totals) adapter.Tally { return t.In })},
		{owner + ".Stats.OutgoingCalls.", eachLine, calls("CallsAttempted", func(t adapter.Totals) adapter.Tally { return t.Out })},
		{owner + ".Stats.RTP.", eachLine, []parameter{
			total("PacketsSent", func(t adapter.Totals) uint64 { return t.Sent }),
			total("PacketsReceived", func(t adapter.Totals) uint64 { return t.Received }),
			total("PacketsLost", func(t adapter.Totals) uint64 { return t.Lost }),
			total("BytesSent", func(t adapter.Totals) uint64 { return t.BytesSent }),
			total("BytesReceived", func(t adapter.Totals) uint64 { return t.BytesReceived }),
		}},
		{owner + ".Stats.DSP.", eachLine, []parameter{
			total("Overruns", func(t adapter.Totals) uint64 { return t.Overruns }),
			total("Underruns", func(t adapter.Totals) uint64 { return t.Underruns }),
		}},
	}
}

func directoryNumber(r row) string {
	c := r.line.Config
	if strings.Trim(strings.TrimPrefix(c.User, "+"), "0123456789") != "" {
		return c.DirectoryNumber
	}
	return cmp.Or(c.DirectoryNumber, c.User)
}

func lineStatus(r row) string {
	if r.line.Registered {
		return cmp.Or(r.outOfService(failed), up)
	}
	return cmp.Or(r.outOfService(failed), failed)
}

func extensionStatus(r row) string {
	if !r.line.PortOpen && r.line.PortFailure == nil {
		return cmp.Or(r.outOfService(""), "Initializing")
	}
	return cmp.Or(r.outOfService(""), portStatus(r))
}

func (r row) activeCalls() []adapter.Call {
	return slices.DeleteFunc(slices.Clone(r.line.Calls), func(c adapter.Call) bool { return c.Ended })
}

func callStatus(r row) string {
	calls := r.activeCalls()
	switch {
	case r.line.State == "re-ringing":
		return "Alerting"
	case slices.ContainsFunc(calls, func(c adapter.Call) bool { return c.Answered }):
		return "Connected"
	case len(calls) > 0 && calls[0].Incoming:
		return "Alerting"
	case len(calls) > 0 && calls[0].Delivered:
		return "Delivered"
	case len(calls) > 0 || r.line.State == "dialling":
		return "Dialing"
	case r.line.OffHook:
		return "Disconnected"
	}
	return "Idle"
}

// secondCall returns the later of two calls, if it is in this direction.
func (r row) secondCall(incoming bool) (second adapter.Call, ok bool) {
	if calls := r.activeCalls(); len(calls) > 1 {
		second = slices.MaxFunc(calls, func(a, b adapter.Call) int { return a.Began.Compare(b.Began) })
		return second, second.Incoming == incoming
	}
	return second, false
}

func waitingStatus(r row) string {
	switch second, ok := r.secondCall(true); {
	case ok && second.Answered:
		return "SecondaryConnected"
	case ok:
		return "SecondaryRinging"
	}
	return r.idleOrDisabled("call_waiting")
}

func conferenceStatus(r row) string {
	switch second, ok := r.secondCall(false); {
	case strings.Contains(r.line.State, "conference"):
		return "InConferenceCall"
	case ok && second.Answered:
		return "SecondaryConnected"
	case ok:
		return "SecondaryConnecting"
	case r.line.State == "enquiry dialling":
		return "SecondaryCalling"
	}
	return r.idleOrDisabled("three_way")
}

func (r row) idleOrDisabled(service string) string {
	if slices.Contains(r.servicesOn(), service) {
		return "Idle"
	}
	return disabled
}

func (r row) servicesOn() (names []string) {
	for _, s := range r.line.Services {
		if s.On {
			names = append(names, s.Name)
		}
	}
	return names
}

func messagesWaiting(r row) uint32 {
	if m := r.line.Messages; m.Waiting {
		return uint32(max(1, m.New))
	}
	return 0
}
