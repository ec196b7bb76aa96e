package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/zone"
)

// DefaultSocket is where the control socket is, unless the file says otherwise.
const DefaultSocket = "/run/ngata.sock"

const (
	sipPort = 5060
	dnsPort = 53

	maxSocketPath    = 107 // sun_path, less its terminator
	maxInterfaceName = 15  // IFNAMSIZ, likewise
	maxHostName      = 253 // RFC 1035 2.3.4
)

var (
	hostName = regexp.MustCompile(`^(\w([\w-]*\w)?\.)*[A-Za-z]([\w-]*\w)?\.?$`) // RFC 3261 25.1
	userPart = regexp.MustCompile(`^[\w.!~*'()&=+$,-]+$`)                       // likewise, less what needs care in a URI
	speeds   = []int{1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}
)

func parseTimeZone(s string) (*time.Location, error) {
	location, err := zone.Load(s)
	if err != nil || s == "" {
		return nil, fmt.Errorf(`%q is not a time zone; use a name such as "Europe/London" or "UTC"`, s)
	}
	return location, nil
}

func parseSocketPath(s string) (string, error) {
	if len(s) > maxSocketPath {
		return "", fmt.Errorf("the path has %d bytes; a socket's may have at most %d", len(s), maxSocketPath)
	}
	return s, nil
}

func parseSpeed(s string) (int, error) {
	if n, _ := strconv.Atoi(s); slices.Contains(speeds, n) {
		return n, nil
	}
	return 0, fmt.Errorf("%q is not a serial speed; use one of %v", s, speeds)
}

func parseLED(s string) (string, error) {
	if strings.Contains(s, "/") || s == "." || s == ".." {
		return "", fmt.Errorf(`%q is a path; give only the name in /sys/class/leds, such as "green:phone"`, s)
	}
	return s, nil
}

func parseInterface(s string) (string, error) {
	if len(s) > maxInterfaceName || strings.ContainsAny(s, " /") {
		return "", fmt.Errorf(`%q is not an interface; use a name that "ip link" shows, such as "eth0.101"`, s)
	}
	return s, nil
}

func isHostName(s string) bool { return len(s) <= maxHostName && hostName.MatchString(s) }

// parseDomain puts an IPv6 address in brackets, as a URI needs.
func parseDomain(s string) (string, error) {
	if ip, err := parseIP(s); err == nil && ip.Zone() == "" {
		if ip.Is6() {
			return "[" + ip.String() + "]", nil
		}
		return ip.String(), nil
	}
	if !isHostName(s) {
		return "", fmt.Errorf("%q is not a domain; %s", s, domainMend(s))
	}
	return s, nil
}

func parseIP(s string) (netip.Addr, error) {
	if strings.HasPrefix(s, "[") && strings.HasSuffix(s, "]") {
		s = s[1 : len(s)-1]
	}
	ip, err := netip.ParseAddr(s)
	return ip.Unmap(), err
}

func parseAddress(s string, defaultPort uint16) (netip.AddrPort, bool) {
	if ip, err := parseIP(s); err == nil {
		return netip.AddrPortFrom(ip, defaultPort), true
	}
	a, err := netip.ParseAddrPort(s)
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()), err == nil
}

func parseListen(s string) (netip.AddrPort, error) {
	for _, form := range []string{s, "0.0.0.0" + s} {
		if a, ok := parseAddress(form, sipPort); ok && s != "" {
			return a, nil
		}
	}
	return netip.AddrPort{}, fmt.Errorf(`%q is not an IP address and port; write it like "0.0.0.0:5060"`, s)
}

func parseResolver(s string) (netip.AddrPort, error) {
	if a, ok := parseAddress(s, dnsPort); ok && a.Port() != 0 && !a.Addr().IsUnspecified() {
		return a, nil
	}
	return netip.AddrPort{}, fmt.Errorf(`%q is not a server's IP address; write it like "192.0.2.53" or "192.0.2.53:53"`, s)
}

// parseProxy leaves a name without a port as it is, since DNS may then supply
// one (RFC 3263 4.2).
func parseProxy(s string) (string, error) {
	if !isProxy(s) {
		return "", fmt.Errorf("%q is not a proxy's address; %s", s, proxyMend(s))
	}
	if a, ok := parseAddress(s, sipPort); ok {
		return a.String(), nil
	}
	return s, nil
}

func isProxy(s string) bool {
	if a, ok := parseAddress(s, sipPort); ok {
		return a.Port() != 0 && !a.Addr().IsUnspecified() && a.Addr().Zone() == ""
	}
	host, port, err := net.SplitHostPort(s)
	return isHostName(s) || err == nil && isHostName(host) && s[0] != '[' && parsePort(port) != 0
}

// parsePort returns zero for anything but a port.
func parsePort(s string) uint16 {
	n, err := strconv.ParseUint(s, 10, 16)
	if err != nil {
		return 0
	}
	return uint16(n)
}

func parsePortRange(s string) (PortRange, error) {
	first, last, _ := strings.Cut(strings.ReplaceAll(withoutSpaces(s), "\u2013", "-"), "-")
	r := PortRange{parsePort(first), parsePort(last)}
	if r.First < 1024 || r.Last <= r.First {
		return r, fmt.Errorf(`%q is not a rising range of ports within 1024-65535; write it like "16384-16483"`, s)
	}
	return r, nil
}

// Calls is how many calls fit: each takes an even port and the next (RFC 3550 11).
func (r PortRange) Calls() int { return (int(r.Last)+1)/2 - (int(r.First)+1)/2 }

func parseUser(s string) (string, error) {
	s = closeUp(s)
	switch {
	case strings.ContainsAny(s, "@:"):
		return "", fmt.Errorf(`%q is a whole address; give only the part between "sip:" and "@", and the rest as sip.domain`, s)
	case !userPart.MatchString(s) || strings.Contains(s, "(0)"):
		return "", fmt.Errorf(`%q is not a number or user name; write it like "+441632960001", without punctuation`, s)
	}
	return s, nil
}

func parseGroup(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return parseUser(s)
}

func parseAuthUser(s string) (string, error) {
	if s == "" || strings.ContainsAny(s, `"\`) {
		return "", errors.New("it cannot be empty or hold a quote or backslash; leave the key out to use the line's user")
	}
	return closeSpaces(s), nil
}

func parseEmergencyNumber(s string) (string, error) {
	if s = closeUp(s); !isDigits(s) {
		return "", fmt.Errorf(`%q is not a number that can be dialled; use digits only, such as "999"`, s)
	}
	return s, nil
}

func parseAlarmNumber(s string) (string, error) {
	const longest = 19 // a prefix such as 1470, then 00 and a number abroad; less than any two at home
	number := closeDigits(s)
	if !isDigits(number) || len(number) > longest {
		return "", fmt.Errorf(`%q is not a number that an alarm can dial; write each as it is dialled, such as ["08081570123", "01632960123"]`, s)
	}
	return number, nil
}

func parseDigit(s string) (byte, error) {
	if len(s) != 1 || !isDigits(s) {
		return 0, fmt.Errorf(`%q is not one digit; use "0" to "9"`, s)
	}
	return s[0], nil
}
