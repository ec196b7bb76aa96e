package tr104

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/sip"
)

// Values that several objects' Status has.
const (
	up        = "Up"
	failed    = "Error"
	disabled  = "Disabled"
	quiescent = "Quiescent"
)

func sipObjects() []object {
	transport := enumeration("UDP", "udp", "TCP", "tcp", "TLS", "tls")
	return []object{
		{path: "SIP.", parameters: []parameter{oneEntry("Network"), entries("Client", eachLine)}},
		{"SIP.Client.{i}.", eachLine, []parameter{
			alias(),
			enable(),
			fixed("QuiescentMode", true),
			reading("Status", clientStatus).
				noted("`Up`, `Registering`, `Error_Misconfigured`, `Error_Network`, `Error_Registration`, `Quiescent` or `Disabled`"),
			reading(Vendor+"Lacks", lacks).noted("The parameters that it is waiting for"),
			reading(Vendor+"Failure", clientFailure).noted("Why it is not registered, in words"),
			constant("Origin", "Static"),
			fixed("RegisterMode", "RFC3261"),
			setting("RegisterURI", "line.user", text(389)).reads(registerURI).writes(writeRegisterURI).noted("A `sip:` or `tel:` URI, or the user alone"),
			setting("AuthUserName", "line.auth_user", text(128)).reads(func(r row) string { return r.line.Config.AuthUser }),
			setting("AuthPassword", "line.password", text(128)).reads(func(row) string { return "" }).writes(writePassword).noted("It always reads empty"),
			reference("Network", "SIP.Network.1"),
			fixed("T38Enable", false),
			oneEntry("Contact"),
			setting(Vendor+"Group", "line.group", text(128)),
			setting(Vendor+"Aliases", "line.aliases", list),
			setting(Vendor+"SubscribeMessages", "line.subscribe_messages", boolean),
		}},
		{"SIP.Client.{i}.Contact.1.", eachLine, []parameter{
			reading("Status", contactStatus),
			constant("Origin", "AutoConfigured"),
			reading("IPAddress", func(r row) string { return address(r.line.Route.Address) }).noted("Ours"),
			reading("ExpireTime", expiry),
			setting("PingInterval", "sip.keepalive", seconds(0, lastPort)).writes(writePingInterval).noted("0 is `off`, or leaves `auto` as it is"),
			reading("UserAgent", func(r row) string { return r.UserAgent }).within(256),
		}},
		{path: "SIP.Network.1.", parameters: slices.Concat([]parameter{
			alias(),
			setting("Enable", "sip.enabled", boolean),
			fixed("QuiescentMode", true),
			reading("Status", networkStatus).noted("`Up`, `Resolving`, `Error_DNS`, `Error_Other` or `Disabled`"),
			setting("UserAgentDomain", "sip.domain", text(256)).reads(domain),
			setting("UserAgentPort", "sip.listen", port).reads(listenPort).writes(writeListenPort).noted("0 leaves it as it is"),
			server("RegistrarServer", "management.registrar"),
			setting("RegistrarServerPort", "management.registrar_port", port),
			server("ProxyServer", "management.proxy"),
			setting("ProxyServerPort", "management.proxy_port", port),
			setting("ServerDomain", "management.server_domain", text(256)),
			setting("OutboundProxy", proxiesKey, text(256)).reads(proxyHost).writes(writeOutboundProxy).noted("The first; empty removes them all"),
			setting("OutboundProxyPort", proxiesKey, port).reads(proxyPort).writes(writeProxyPort),
			setting(Vendor+"Proxies", proxiesKey, list).reads(proxyList).writes(writeProxyList).noted("All of them, primary first"),
			entries("FQDNServer", eachProxy),
			reading("OutboundProxyResolvedAddress", func(r row) string { return address(r.chosen().Addr()) }).noted("The proxy in use"),
			reading("ChosenDomain", domain),
			reading("ChosenIPAddress", func(r row) string { return address(r.chosen().Addr()) }).noted("The proxy in use"),
			reading("ChosenPort", func(r row) uint32 { return uint32(r.chosen().Port()) }),
			setting("UserAgentTransport", "sip.transport", transport),
			setting("RegistrarServerTransport", "sip.transport", transport),
			setting("ProxyServerTransport", "sip.transport", transport),
		}, sipTimers(), []parameter{
			setting("DSCPMark", "sip.dscp", dscp),
			fixed("VLANIDMark", -1),
			fixed("EthernetPriorityMark", -1),
			fixed("STUNEnable", false),
			fixed("STUNServer", ""),
			fixed("Organization", ""),
			fixed("InboundAuth", "SourceFilter"),
			reference("VoIPProfile", "VoIPProfile.1"),
			setting(Vendor+"Interface", "sip.interface", text(64)),
			setting(Vendor+"DNSServers", "sip.dns", list),
			setting(Vendor+"Trusted", "sip.trusted", list),
			setting(Vendor+"PublicAddress", "sip.public_address", text(64)),
			setting(Vendor+"UserAgent", "sip.user_agent", text(256)),
			setting(Vendor+"Mediasec", "sip.mediasec", boolean),
			toggle(Vendor+"KeepAliveAuto", "sip.keepalive", isAuto, "auto", "off"),
		})},
		{"SIP.Network.1.FQDNServer.{i}.", eachProxy, []parameter{
			fixed("Enable", true),
			reading("Origin", proxyOrigin).noted("`Static`, or with no `sip.proxies` `AutoConfigured` for what DNS gave"),
			setting("Domain", proxiesKey, text(256)).reads(serverHost).writes(ifStatic(serverHost, writeProxyHost)),
			setting("Port", proxiesKey, port).reads(serverPort).writes(ifStatic(serverPort, writeProxyPort)),
			reading("IPAddresses", serverAddress).noted("Empty for a name"),
			fixed("Weight", uint32(0)),
			reading("Priority", func(r row) uint32 { return uint32(r.number) }).noted("its row's number").pinned(),
		}},
	}
}

func domain(r row) string { return bare(r.Config.SIP.Domain) }

func address(a netip.Addr) string {
	if !a.IsValid() {
		return ""
	}
	return a.WithZone("").String()
}

// outOfService returns the status of a line that is, or else nothing.
func (r row) outOfService(unfinished string) string {
	switch l := r.line; {
	case l.Config.InService():
		return ""
	case l.Registered || len(r.activeCalls()) > 0:
		return quiescent
	case l.Config.Disabled:
		return disabled
	}
	return unfinished
}

func clientStatus(r row) string {
	if status := r.outOfService("Error_Misconfigured"); status != "" {
		return status
	}
	switch kind := r.line.Failure.Kind; {
	case r.line.Registered:
		return up
	case kind == sip.NoFailure:
		return "Registering"
	case kind == sip.BadCredentials, kind == sip.Forbidden, kind == sip.Refused, kind == sip.NotListed:
		return "Error_Registration"
	}
	return "Error_Network"
}

func clientFailure(r row) string {
	switch l := r.line; {
	case !l.Config.InService():
		return "the line " + adapter.OutOfService(l.Config)
	case l.Registered || l.Failure.Kind == sip.NoFailure:
		return ""
	}
	return r.line.Failure.String()
}

func contactStatus(r row) string {
	switch {
	case r.line.Registered:
		return up
	case r.line.Config.InService():
		return failed
	}
	return disabled
}

// expiry is the zero time without a binding, which is the model's Unknown Time.
func expiry(r row) (t time.Time) {
	if r.line.Registered {
		t = time.Now().Add(r.line.Expires).Round(time.Second)
	}
	return t
}

// networkStatus goes by the line that has got furthest.
func networkStatus(r row) string {
	status := disabled
	if r.Config.SIP.Domain == "" && !r.Config.SIP.Disabled {
		status = "Error_Other"
	}
	for _, l := range r.Lines {
		switch {
		case !l.Config.InService():
		case l.Registered:
			return up
		case l.Failure.Kind == sip.NoLink:
			status = "Error_Other"
		case len(l.Proxies) > 0:
			return up
		case l.Failure.Kind == sip.NoDNS:
			status = "Error_DNS"
		default:
			status = "Resolving"
		}
	}
	return status
}

// chosen is the proxy of the first line that is registered, or else of one that is trying.
func (v *view) chosen() (proxy netip.AddrPort) {
	for _, l := range v.Lines {
		if l.Registered {
			return l.Proxy
		}
		if !proxy.IsValid() {
			proxy = l.Proxy
		}
	}
	return proxy
}

func listenPort(r row) string { return strconv.Itoa(int(r.Config.SIP.Listen.Port())) }

// writeListenPort takes 0, which a new row has, for no choice. To sip.listen it
// would mean a port that changes at each start, for which no firewall is open.
func writeListenPort(c *change, _ row, value string) error {
	if value == "0" {
		return nil
	}
	return c.put("sip.listen", netip.AddrPortFrom(c.Before().SIP.Listen.Addr(), uint16(number(value))).String())
}

func isAuto(keepAlive string) bool { return strings.EqualFold(keepAlive, "auto") }

func writePingInterval(c *change, r row, value string) error {
	if value != "0" {
		return c.put("sip.keepalive", value+"s")
	}
	if !isAuto(r.text("sip.keepalive")) {
		c.unlessSet("sip.keepalive", "off")
	}
	return nil
}
