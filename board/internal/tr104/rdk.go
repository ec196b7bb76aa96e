package tr104

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// FirewallRules is the one parameter that RDK-B must be able to subscribe to.
const FirewallRules = "X_RDK_Firewall_Rule_Data"

// ForRDK returns the same tree, with RDK-B's own names for some of its parts.
func (t *Tree) ForRDK() *Tree {
	return &Tree{t.Options, slices.Concat(t.objects, rdkObjects()), t.tests}
}

func rdkObjects() []object {
	return []object{
		{path: "", parameters: []parameter{
			setting("X_RDK_Enable", "sip.enabled", enumeration("Enable", "true", "Disable", "false")),
			reading("X_RDK_Status", func(r row) string {
				if r.Config.SIP.Disabled {
					return "Stopped"
				}
				return "Started"
			}).noted("`Started` or `Stopped`"),
			setting("X_RDK_BoundIfName", "sip.interface", text(256)),
			setting("X_RDK_DnsServers", "sip.dns", list),
			followsRoute("X_RDK_BoundIpAddr", address),
			followsRoute("X_RDK_IpAddressFamily", family),
			fixed("X_RDK_DisableLoopCurrentUntilRegistered", false),
			reading(FirewallRules, firewallRules).noted("Our own ports and address"),
		}},
		{path: "VoIPProfile.1.", parameters: []parameter{
			ofEveryLine(setting("X_RDK-Central_COM_DigitMap", "line.digit_map", text(0))),
		}},
		{"CallControl.CallingFeatures.Set.{i}.", eachLine, []parameter{
			setting("X_RDK-Central_COM_ConferenceCallingEnable", "line.services.three_way", boolean),
			setting("X_RDK-Central_COM_PhoneCallerIDEnable", "line.caller_display", boolean),
		}},
	}
}

// followsRoute is what the manager tells a voice application when the WAN comes
// up. The adapter has it from the kernel already.
func followsRoute(name string, show func(netip.Addr) string) parameter {
	return reading(name, func(r row) string {
		for _, l := range r.Lines {
			if l.Route.Address.IsValid() {
				return show(l.Route.Address)
			}
		}
		return ""
	}).writes(func(*change, row, string) error { return nil }).noted("It follows the route to the proxy, whatever is written")
}

func family(a netip.Addr) string {
	if a.Is6() {
		return "IPv6"
	}
	return "IPv4"
}

// ofEveryLine reads the first line's setting, and writes them all.
func ofEveryLine(p parameter) parameter {
	return p.noted("Of every line").writes(func(c *change, r row, value string) error {
		for _, line := range eachLine(r.view) {
			if err := p.write(c, line, value); err != nil {
				return err
			}
		}
		return nil
	})
}

// firewallRules opens SIP's port, and those of each call in progress.
func firewallRules(r row) string {
	var rules []string
	for _, l := range slices.Concat(r.Lines, r.Removed) {
		open := func(protocol string, port uint16) {
			rule := fmt.Sprintf("1,%s,%d,%s;", protocol, port, address(l.Route.Address))
			if port != 0 && l.Route.Address.IsValid() && !slices.Contains(rules, rule) {
				rules = append(rules, rule)
			}
		}
		open("sip", r.Config.SIP.Listen.Port())
		for _, c := range l.Calls {
			if !c.Ended && c.Port != 0 {
				open("rtp", c.Port)
				open("rtp", c.Port+1) // RTCP
			}
		}
	}
	return strings.Join(rules, "")
}
