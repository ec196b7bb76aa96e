package config

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// foreignNames are what providers' letters, softphones and other adapters call
// our keys. They are written in lower case, without punctuation or "sip".
var foreignNames = []struct{ key, names, caution string }{
	{key: "line.user", names: "username userid user name login account accountid id number phonenumber telephonenumber extension uri aor",
		caution: "a separate name for authentication is auth_user"},
	{key: "line.auth_user", names: "authid authuser authuserid authusername authname authenticateid authenticationid authenticationname " +
		"authenticationuser authenticationusername authorizationid authorizationname authorizationuser authorisationname registername"},
	{key: "line.password", names: "password pass passwd pwd secret authpass authpassword authenticatepassword authenticationpassword"},
	{key: "line.digit_map", names: "dialplan digitmap numberingplan"},
	{key: "line.hotline_number", names: "offhookautodial autodial"},
	{key: "line.aliases", names: "alias did dids ddi"},
	{key: "line.area_code", names: "stdcode diallingcode dialingcode localareacode"},
	{key: "line.subscribe_messages", names: "subscribemwi mwisubscribe subscribeformwi"},
	{key: "line.caller_display", names: "callerid cid clip"},
	{key: "line.message_lamp", names: "mwi vmwi"},
	{key: "line.gain_to_line", names: "rxgain outputgain"},
	{key: "line.gain_from_line", names: "txgain inputgain"},
	{key: "sip.domain", names: "domain realm registrar registrarserver server primaryserver host hostname userdomain fromdomain",
		caution: "a server with another name than the domain goes in proxies"},
	{key: "sip.proxies", names: "proxy proxyserver proxyaddress outbound outboundproxy outboundproxyserver outboundserver " +
		"primaryproxy secondaryproxy backupproxy backupoutboundproxy failoverserver sbc pcscf",
		caution: `it is a list, such as ["sbc.example.net:5060"]`},
	{key: "sip.listen", names: "port localport listenport bindport bind bindaddr bindaddress localaddress",
		caution: `that is our own port, such as "0.0.0.0:5062", and the provider's follows its name in proxies`},
	{key: "sip.proxies", names: "proxyport serverport remoteport registrarport outboundproxyport",
		caution: `the port follows the name, as in ["sbc.example.net:5060"]`},
	{key: "sip.transport", names: "protocol proto transportprotocol tls usetls tlsenable"},
	{key: "sip.expires", names: "expiry expiration regint registerexpires registerexpiration registrationexpiry registerinterval"},
	{key: "sip.keepalive", names: "natkeepalive keepaliveinterval qualify"},
	{key: "sip.trusted", names: "permit acl whitelist allowlist trustedips trustedhosts trustednetworks"},
	{key: "sip.ca_file", names: "ca cacert cacerts cacertificate cabundle calistfile tlscafile rootca"},
	{key: "sip.public_address", names: "nat externip externaddr externalip externaladdress extip publicip natip stun stunserver"},
	{key: "sip.dns", names: "dnsserver dnsservers nameserver nameservers"},
	{key: "media.ports", names: "rtpport rtpports rtpportrange rtpstart rtpend rtpportmin rtpportmax localrtpport"},
	{key: "media.dtmf", names: "dtmfmode dtmfmethod dtmftxmethod"},
	{key: "media.encryption", names: "srtp mediaenc mediaencryption"},
	{key: "media.redundancy", names: "red fec"},
}

var notALetter = regexp.MustCompile(`[^a-z]`)

// translate finds which of the names a stranger stands for, with any caution
// about it ready to follow a sentence.
func translate(stranger string, names []string) (name, caution string, ok bool) {
	word := strings.TrimPrefix(notALetter.ReplaceAllString(strings.ToLower(leaf(stranger)), ""), "sip")
	if parent(stranger) == "media" && word == "port" {
		word = "rtpport"
	}
	for _, f := range foreignNames {
		if !slices.Contains(strings.Fields(f.names), word) {
			continue
		}
		if f.caution != "" {
			caution = " (" + f.caution + ")"
		}
		for _, name := range slices.Concat([]string{join(parent(stranger), leaf(f.key))}, names) { // its own line's first
			if withoutLineNumber(name) == f.key && slices.Contains(names, name) {
				return name, caution, true
			}
		}
	}
	return "", "", false
}

var sipURI = regexp.MustCompile(`(?i)^<?(?:(sips?):(?://)?|(udp|tcp|tls)://)?(?:[^@;]*@)?([^;>/]+)/?(?:;.*?transport=(udp|tcp|tls)|;)?`)

// takeApart reads a server that is written as a URI (RFC 3261 19.1.1). The
// advice keeps its transport, which would otherwise be lost with the rest.
func takeApart(uri string) (server, advice string) {
	parts := sipURI.FindStringSubmatch(uri)
	if parts == nil {
		return "", ""
	}
	transport := strings.ToLower(parts[2] + parts[4])
	if strings.EqualFold(parts[1], "sips") {
		transport = "tls"
	}
	if transport != "" {
		advice = fmt.Sprintf(", and set sip.transport = %q", transport)
	}
	return parts[3], advice
}

func proxyMend(s string) string {
	if server, advice := takeApart(s); server != s && isProxy(server) {
		return fmt.Sprintf("write %q%s", server, advice)
	}
	return `write it like "192.0.2.10:5060" or "sbc.example.net", with no "sip:"`
}

func domainMend(s string) string {
	server, advice := takeApart(s)
	domain, port, _ := strings.Cut(server, ":")
	if _, err := netip.ParseAddr(domain); err != nil && !isHostName(domain) || !isProxy(server) {
		return `write it like "ngat.example.net", with no "sip:", user or port`
	}
	if port != "" {
		advice = fmt.Sprintf(", with sip.proxies = [%q]%s", server, advice)
	}
	return fmt.Sprintf("write %q%s", domain, advice)
}
