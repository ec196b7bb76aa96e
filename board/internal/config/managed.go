package config

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// halPort is where RDK-B looks for the voice application.
const halPort = 40104

// Management is the [management] table.
type Management struct {
	Managed bool           // an unfinished account is a status, not a fault
	HAL     netip.AddrPort // invalid for none

	// TR-104 names more servers than the adapter needs, and an operator may
	// send each host and port by itself. They stand in for a sip.domain or
	// sip.proxies that is not given.
	Registrar, Proxy, ServerDomain         string
	RegistrarPort, ProxyPort, OutboundPort uint16 // zero for whatever DNS says

	Aliases []string // each is a row of TR-104, "=" and the operator's name for it
}

func (m *Management) keys() []Key {
	const lastPort = 65535
	return []Key{
		{Name: "management.managed", Value: booleanValue(&m.Managed), Default: "false"},
		{Name: "management.hal", Value: scalar(&m.HAL, quoted, parseHAL)},
		{Name: "management.registrar", Value: scalar(&m.Registrar, quoted, parseServer)},
		{Name: "management.registrar_port", Value: integerValue(&m.RegistrarPort, 0, lastPort)},
		{Name: "management.proxy", Value: scalar(&m.Proxy, quoted, parseServer)},
		{Name: "management.proxy_port", Value: integerValue(&m.ProxyPort, 0, lastPort)},
		{Name: "management.server_domain", Value: scalar(&m.ServerDomain, quoted, parseServer)},
		{Name: "management.outbound_port", Value: integerValue(&m.OutboundPort, 0, lastPort)},
		{Name: "management.aliases", Value: list(&m.Aliases, parseRowAlias)},
	}
}

// standInDomain prefers the registrar, for which TR-104 lets the proxy stand.
func (c *Config) standInDomain() string {
	m := &c.Management
	return cmp.Or(m.Registrar, m.Proxy, m.ServerDomain)
}

// standInProxy leaves the domain itself to be found by SRV (ND1033 4.3).
func (c *Config) standInProxy() string {
	m := &c.Management
	for _, server := range []Server{{m.ServerDomain, 0}, {m.Proxy, m.ProxyPort}, {m.Registrar, m.RegistrarPort}} {
		switch {
		case server.Host == "":
		case server.Port == 0 && isHostName(server.Host) && strings.EqualFold(server.Host, c.SIP.Domain):
			return ""
		default:
			return server.String()
		}
	}
	if port := cmp.Or(m.ProxyPort, m.RegistrarPort); port != 0 && port != sipPort && c.SIP.Domain != "" {
		return Server{c.SIP.Domain, port}.String() // as which those servers read until they are set
	}
	return ""
}

// awaits reports whether a key may be missing, as an operator is to supply it.
func (d *decoder) awaits(k Key) bool { return k.Awaited && d.config.Management.Managed }

// lacks returns the keys without which a line cannot register.
func (d *decoder) lacks(line string, l *Line) (keys []string) {
	if d.config.SIP.Domain == "" {
		keys = append(keys, "sip.domain")
	}
	if l.User == "" {
		keys = append(keys, join(line, "user"))
	}
	if _, given := d.given[join(line, "password")]; !given {
		keys = append(keys, join(line, "password"))
	}
	return keys
}

// InService reports whether the line has an account, and is to use it.
func (l *Line) InService() bool { return !l.Disabled && len(l.Lacks) == 0 }

// A Server is a host, with an IPv6 address in brackets, and a port or zero.
type Server struct {
	Host string
	Port uint16
}

// SplitProxy takes apart an item of sip.proxies.
func SplitProxy(proxy string) Server {
	if checked, err := parseProxy(proxy); err == nil {
		proxy = checked
	}
	if _, port, err := net.SplitHostPort(proxy); err == nil {
		return Server{strings.TrimSuffix(proxy, ":"+port), parsePort(port)}
	}
	return Server{Host: proxy}
}

// String is the server as an item of sip.proxies.
func (s Server) String() string {
	if s.Port == 0 {
		return s.Host
	}
	return s.Host + ":" + strconv.Itoa(int(s.Port))
}

// ParseHost checks a host's name or address, and puts IPv6 in brackets.
func ParseHost(s string) (string, error) {
	host, err := parseDomain(s)
	if ip, _ := parseIP(s); err != nil || ip.IsUnspecified() {
		return "", fmt.Errorf(`%q is not a host; write it like "sbc.example.net" or "192.0.2.10", with no "sip:" or port`, s)
	}
	return host, nil
}

func parseServer(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return ParseHost(s)
}

// parseHAL takes only loopback, since the protocol has no authentication.
func parseHAL(s string) (netip.AddrPort, error) {
	if s == "" {
		return netip.AddrPort{}, nil
	}
	if a, ok := parseAddress(s, halPort); ok && a.Addr().IsLoopback() && a.Port() != 0 {
		return a, nil
	}
	return netip.AddrPort{}, fmt.Errorf(`%q is not a loopback address and port, and the HAL has no password; write it like "127.0.0.1:%d"`, s, halPort)
}

var (
	rowAlias        = regexp.MustCompile(`^[\w.]+=[A-Za-z][\w-]*$`)
	directoryNumber = sync.OnceValue(func() *regexp.Regexp { // its counts take much memory
		return regexp.MustCompile(`^(\+?\d{1,31})?$`)
	})
)

func parseRowAlias(s string) (string, error) {
	if !rowAlias.MatchString(s) {
		return "", fmt.Errorf(`%q is not a row and its alias; write it like "SIP.Client.1=home"`, s)
	}
	return s, nil
}

func parseDirectoryNumber(s string) (string, error) {
	if s = closeUp(s); !directoryNumber().MatchString(s) {
		return "", fmt.Errorf(`%q is not a telephone number; write it like "01632960001"`, s)
	}
	return s, nil
}

// enabledValue is true or false, for a field that says the opposite.
func enabledValue(disabled *bool) Value {
	v := booleanValue(disabled)
	return Value{v.form, func(words []string) error {
		err := v.set(words)
		*disabled = err == nil && !*disabled
		return err
	}}
}
