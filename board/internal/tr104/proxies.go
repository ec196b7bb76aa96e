package tr104

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/board/internal/config"
)

const (
	proxiesKey = "sip.proxies"
	// waitingPortKey holds an OutboundProxyPort that has come before its host.
	waitingPortKey = "management.outbound_port"
)

// bare takes the brackets off an IPv6 address.
func bare(host string) string { return strings.Trim(host, "[]") }

// server is one that stands in for the domain, and reads as that if it is not set.
func server(name, key string) parameter {
	return setting(name, key, text(256)).reads(func(r row) string { return bare(cmp.Or(r.text(key), r.Config.SIP.Domain)) })
}

// outbound returns sip.proxies, unless they only follow from other servers.
func (v *view) outbound() []string {
	if v.settings[proxiesKey].Default {
		return nil
	}
	return v.Config.SIP.Proxies
}

// servers are the outbound proxies, or else whatever DNS has found.
func (v *view) servers() (servers []string) {
	servers = v.outbound()
	for i := 0; i < len(v.Lines) && len(servers) == 0; i++ {
		for _, p := range v.Lines[i].Proxies {
			servers = append(servers, p.Address.String())
		}
	}
	return servers
}

func eachProxy(v *view) (rows []row) {
	for i := range v.servers() {
		rows = append(rows, row{number: i + 1})
	}
	return rows
}

func proxyOrigin(r row) string {
	if len(r.outbound()) == 0 {
		return "AutoConfigured"
	}
	return "Static"
}

func serverHost(r row) string { return bare(config.SplitProxy(r.servers()[r.number-1]).Host) }
func serverPort(r row) string {
	return strconv.Itoa(int(config.SplitProxy(r.servers()[r.number-1]).Port))
}

func serverAddress(r row) string {
	a, _ := netip.ParseAddr(serverHost(r))
	return address(a)
}

func proxyList(r row) string { return strings.Join(r.outbound(), ",") }

func proxyHost(r row) string {
	if len(r.outbound()) == 0 {
		return ""
	}
	return serverHost(r)
}

func proxyPort(r row) string {
	if len(r.outbound()) == 0 {
		return strconv.Itoa(int(r.Config.Management.OutboundPort))
	}
	return serverPort(r)
}

type writer = func(*change, row, string) error

// ifStatic guards a row that DNS may have made.
func ifStatic(read func(row) string, write writer) writer {
	return func(c *change, r row, value string) error {
		switch {
		case len(r.outbound()) > 0:
			return write(c, r, value)
		case value == read(r):
			return nil
		}
		return errors.New("this row came from DNS; set OutboundProxy or " + Vendor + "Proxies")
	}
}

// The list is written first, and then the hosts and ports within it.

func writeProxyList(c *change, _ row, proxies string) error { return c.put(proxiesKey, proxies) }

func writeOutboundProxy(c *change, r row, host string) error {
	if host != "" {
		return writeProxyHost(c, r, host)
	}
	c.unlessSet(proxiesKey, "")
	if port := proxyPort(r); port != "0" { // which is a parameter of its own
		c.unlessSet(waitingPortKey, port)
	}
	return nil
}

func writeProxyHost(c *change, r row, value string) error {
	host, err := config.ParseHost(value)
	c.editProxy(r.number-1, func(s *config.Server) { s.Host = host })
	return err
}

func writeProxyPort(c *change, r row, port string) error {
	c.editProxy(r.number-1, func(s *config.Server) { s.Port = uint16(number(port)) })
	return nil
}

// A proxyEdit is a change to the host or port at one place in the list.
type proxyEdit struct {
	at    int
	apply func(*config.Server)
}

func (c *change) editProxy(at int, apply func(*config.Server)) {
	c.proxies, c.proxyAuthor = append(c.proxies, proxyEdit{at, apply}), c.name
}

func (c *change) settleProxies() error {
	if c.proxies == nil {
		return nil
	}
	c.name = c.proxyAuthor
	var were []config.Server
	for _, item := range c.items(proxiesKey) {
		were = append(were, config.SplitProxy(item))
	}
	if were == nil {
		waiting, _ := c.Given(waitingPortKey)
		were = []config.Server{{Port: uint16(number(port.fromKey(waiting)))}}
	}
	are := slices.Clone(were)
	for _, edit := range c.proxies {
		if edit.at >= len(are) {
			return Refusal{c.name, errors.New("the same set takes that row away")}
		}
		edit.apply(&are[edit.at])
	}
	if are[0].Host == "" {
		c.amend(waitingPortKey, strconv.Itoa(int(are[0].Port)))
		return nil
	}
	items := make([]string, len(are))
	for i, s := range are {
		// A proxy that is given another's place swaps with it, so neither is lost.
		if moved := slices.IndexFunc(c.proxies, func(e proxyEdit) bool { return are[e.at] == s && were[e.at] != s }); moved >= 0 && were[i] == s {
			s = were[c.proxies[moved].at]
		}
		items[i] = s.String()
	}
	c.amend(proxiesKey, strings.Join(items, ","))
	c.amend(waitingPortKey, "")
	return nil
}
