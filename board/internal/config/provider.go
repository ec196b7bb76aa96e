package config

import (
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// The settings that ordinary providers ask for, and that a NAT needs.

// auto leaves a setting to what the network shows.
const auto = "auto"

// A KeepAlive is the value of sip.keepalive. The zero value is off.
type KeepAlive struct {
	Auto  bool // while Via shows a NAT
	Every time.Duration
}

func keepAliveValue(field *KeepAlive) Value {
	every := durationOrOff(&field.Every, second, hour)
	return Value{quoted, func(words []string) error {
		if *field = (KeepAlive{Auto: strings.EqualFold(words[0], auto)}); field.Auto {
			return nil
		}
		if meant, ok := map[string]string{"true": auto, "on": auto, "yes": auto, "false": off, "no": off}[strings.ToLower(words[0])]; ok {
			return fmt.Errorf("%q is not a duration; did you mean %q?", words[0], meant)
		}
		if err := every.set(words); err != nil {
			return fmt.Errorf("%w or %q", err, auto)
		}
		return nil
	}}
}

// A PublicAddress is the value of sip.public_address. The zero value is our own.
type PublicAddress struct {
	Auto    bool // the one that Via shows
	Address netip.Addr
}

func parsePublicAddress(s string) (PublicAddress, error) {
	if s == "" || strings.EqualFold(s, off) || strings.EqualFold(s, auto) {
		return PublicAddress{Auto: strings.EqualFold(s, auto)}, nil
	}
	address, err := parseIP(s)
	if err != nil || address.Zone() != "" || !address.IsGlobalUnicast() && !address.IsLoopback() {
		return PublicAddress{}, fmt.Errorf(`%q is not a host's address; write one like "198.51.100.7", with no port, or %q to learn it from the provider`, s, auto)
	}
	return PublicAddress{Address: address}, nil
}

func parseTrusted(s string) (netip.Prefix, error) {
	s = strings.NewReplacer(" /", "/", "/ ", "/").Replace(s)
	if address, err := parseIP(s); err == nil && !address.IsUnspecified() {
		return netip.PrefixFrom(address.WithZone(""), address.BitLen()), nil
	}
	network, err := netip.ParsePrefix(s)
	if err != nil || network.Addr().Is4In6() {
		return network, fmt.Errorf(`%q is not an address or a network; write it like "192.0.2.7" or "192.0.2.0/24", with no name or port`, s)
	}
	return network.Masked(), nil
}

func parseUserAgent(s string) (string, error) {
	const header, longest = "user-agent:", 200
	if strings.HasPrefix(strings.ToLower(s), header) {
		return "", fmt.Errorf("it begins with the header's name; give only %q", strings.TrimSpace(s[len(header):]))
	}
	if len(s) > longest {
		return "", fmt.Errorf("it has more than %d characters", longest)
	}
	return s, nil
}

// findDoubtfulAccounts looks for calls that could go to either of two lines, and
// for settings that may be more open than was meant.
func (d *decoder) findDoubtfulAccounts() {
	owners := map[string]int{}
	for i, l := range d.config.Lines {
		owners[l.User] = i + 1
	}
	for i, l := range d.config.Lines {
		for _, alias := range l.Aliases {
			if owner := owners[alias]; owner != 0 && owner != i+1 {
				d.fault(join(lineName(i+1), "aliases"), "%q already belongs to line %d; remove one", alias, owner)
			}
			owners[alias] = i + 1
		}
	}
	for _, network := range d.config.SIP.Trusted {
		const widest = 8 // bits; more likely a slip for 24 or 32
		if network.Bits() == 0 {
			d.note("sip.trusted", "%s lets anyone ring the telephone and change its services; name the provider's networks", network)
		} else if network.Bits() < widest {
			d.note("sip.trusted", "%s is a large part of the Internet; check the number after the /", network)
		}
	}
}
