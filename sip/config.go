package sip

import (
	"cmp"
	"crypto/x509"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/sip/internal/access"
	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/offer"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// The defaults of the standards.
const (
	defaultExpires = time.Hour              // ND1033 8.1
	defaultT1      = 500 * time.Millisecond // RFC 3261 17.1.1.1
)

// A Dialect is the standard that the network follows.
type Dialect uint8

// The dialects.
const (
	ND1033  Dialect = iota // NICC ND1033
	TR126                  // Deutsche Telekom 1 TR 126
	ND1021                 // NICC ND1021 and ND1620, Voice Line Control
	Generic                // an ordinary provider or PBX
)

// Config is what the lines of an [Agent] have in common.
type Config struct {
	Dialect   Dialect
	TCP       bool           // in place of UDP
	TLS       bool           // in place of either, to proxies whose certificates name Domain
	Roots     *x509.CertPool // for those; nil for the system's
	Domain    string
	Listen    netip.AddrPort
	Interface string           // empty for the one that routes to the proxy
	Proxies   []string         // host or host:port, primary first; none for DNS SRV on Domain
	DNS       []netip.AddrPort // none for the system's resolvers

	Expires   time.Duration // of a registration
	T1        time.Duration // RFC 3261 17.1.1.1
	KeepAlive time.Duration // between NAT keep-alives; zero for none

	AutoKeepAlive bool           // in place of KeepAlive: send them while Via shows a NAT
	PublicAddress netip.Addr     // for Contact and SDP, in place of our own
	LearnAddress  bool           // or else the address that Via shows
	Trusted       []netip.Prefix // who may send us SIP, besides the proxies

	DSCP, MediaDSCP               uint8
	FirstMediaPort, LastMediaPort uint16
	RelayDTMF                     bool // offer and accept RFC 4733
	Redundancy                    bool // and RFC 2198, for alarms and data

	Encryption Encryption
	MediaSec   bool // agree SRTP with the proxy, as Deutsche Telekom asks

	UserAgent string
}

// complete fills in defaults, and checks what goes into URIs unescaped.
func (c Config) complete() (Config, error) {
	const hostCharacters = "abcdefghijklmnopqrstuvwxyz0123456789-_.:[]"
	if c.Domain == "" || strings.TrimLeft(strings.ToLower(c.Domain), hostCharacters) != "" {
		return c, fmt.Errorf("the SIP domain %q is not a host name or address", c.Domain)
	}
	if int(c.Dialect) >= len(dialects) {
		return c, fmt.Errorf("there is no SIP dialect %d", c.Dialect)
	}
	if address, err := netip.ParseAddr(c.Domain); err == nil && address.Is6() {
		c.Domain = "[" + c.Domain + "]"
	}
	c.Listen = cmp.Or(c.Listen, netip.AddrPortFrom(netip.IPv4Unspecified(), message.DefaultPort))
	c.Expires, c.T1 = cmp.Or(c.Expires, defaultExpires), cmp.Or(c.T1, defaultT1)
	c.Proxies, c.DNS, c.Trusted = slices.Clone(c.Proxies), slices.Clone(c.DNS), slices.Clone(c.Trusted)
	return c, nil
}

func (c Config) forCore(d *dialect) ua.Settings {
	return ua.Settings{
		Domain: c.Domain, UserAgent: c.UserAgent, Listen: c.Listen.Addr(), Interface: c.Interface, Servers: c.DNS,
		TCP: c.TCP || c.TLS, TLS: c.certificateCheck(), MediaSec: c.MediaSec,
		PublicAddress: c.PublicAddress, LearnAddress: c.LearnAddress, Unannounced: d.unannounced,
		Supported: d.supported, Accepted: strings.Join(append([]string{acceptedTypes}, d.calls.BesideSDP...), ", "), Events: allowedEvents,
	}
}

func (c Config) forAccess(d *dialect) access.Settings {
	return access.Settings{Rules: &d.access, Proxies: c.Proxies, Expires: c.Expires, KeepAlive: c.KeepAlive, AutoKeepAlive: c.AutoKeepAlive}
}

func (c Config) forMedia(d *dialect) offer.Options {
	options := d.media
	options.RelayDTMF, options.Redundancy = c.RelayDTMF, c.Redundancy
	options.Encryption, options.ToAccessEdge = c.Encryption, c.MediaSec
	return options
}

func (c Config) mediaDiffers(o Config) bool {
	return c.FirstMediaPort != o.FirstMediaPort || c.LastMediaPort != o.LastMediaPort ||
		c.MediaDSCP != o.MediaDSCP || c.Interface != o.Interface || c.Listen != o.Listen
}

// An Account is the subscription behind one [Line].
type Account struct {
	User     string // the public identity is sip:User@Domain
	Group    string // lines with the same one share a registration as sip:Group@Domain; empty for none
	AuthUser string // the private identity; empty for Group, or else User
	Password string
	Dialling Dialling

	SubscribeMessages bool // for a network that sends summaries only to subscribers
}

func (a Account) identity() access.Account {
	return access.Account{User: a.User, Group: a.Group, AuthUser: a.AuthUser, Password: a.Password}
}
