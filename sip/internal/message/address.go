package message

import (
	"cmp"
	"errors"
	"net/netip"
	"strconv"
	"strings"
)

// sipgo's typed headers lose tags and branches, and refuse or alter much that
// networks send, so headers stay as text and these read what we need of them.

// An Address is an element of From, To, Contact, a route or an identity.
type Address struct {
	Name   string // unescaped
	URI    URI
	Params Params
}

// Tag returns the tag parameter, or "".
func (a Address) Tag() string { return a.Params["tag"] }

// ParseAddress reads a name-addr or an addr-spec, with its parameters.
func ParseAddress(text string) (Address, error) {
	text, params := CutParams(text)
	var name string
	if open := indexOutside(text, '<'); open < len(text) {
		inner, _, closed := strings.Cut(text[open+1:], ">")
		if !closed {
			return Address{}, errors.New("address has no closing bracket")
		}
		_, name = cutParam("=" + text[:open])
		text = strings.TrimSpace(inner)
	}
	uri, err := ParseURI(text)
	return Address{Name: name, URI: uri, Params: params}, err
}

// Addresses returns the elements of a header that can be read as addresses.
func (m *Message) Addresses(name string) []Address {
	var addresses []Address
	for _, element := range m.List(name) {
		if a, err := ParseAddress(element); err == nil {
			addresses = append(addresses, a)
		}
	}
	return addresses
}

// A Via is what a user agent needs of a Via element.
type Via struct {
	Host   string
	Port   uint16
	Branch string
	RPort  bool
	Seen   netip.AddrPort // of a response, where its request came from, if it says (RFC 3581); the port may be zero
}

// ParseVia reads one element of a Via header.
func ParseVia(text string) (Via, error) {
	hop, params := CutParams(text)
	words := strings.Fields(hop[strings.LastIndexByte(hop, '/')+1:]) // transport, then sent-by
	if strings.Count(hop, "/") != 2 || len(words) < 2 {
		return Via{}, errors.New("malformed Via")
	}
	sentBy, ok := parseAuthority("", strings.Join(words[1:], ""))
	if !ok {
		return Via{}, errors.New("malformed host or port in Via")
	}
	via := Via{Host: sentBy.Host, Port: uint16(cmp.Or(sentBy.Port, DefaultPort)), Branch: params["branch"], RPort: params.Has("rport")}
	if port, err := strconv.ParseUint(params["rport"], 10, 16); err == nil || params.Has("received") {
		address, _ := netip.ParseAddr(strings.Trim(cmp.Or(params["received"], via.Host), "[]"))
		via.Seen = netip.AddrPortFrom(address.Unmap().WithZone(""), uint16(port))
	}
	return via, nil
}

// parseFrom forgives a From that a gateway has filled with a caller's name or
// number as it came, unquoted and unescaped. The last angle brackets hold the URI.
func parseFrom(text string) (Address, error) {
	a, err := ParseAddress(text)
	open, end := strings.LastIndexByte(text, '<'), strings.LastIndexByte(text, '>')
	if err == nil || open < 0 || end < open {
		return a, err
	}
	a, err = ParseAddress("<" + strings.ReplaceAll(strings.TrimSpace(text[open+1:end]), " ", "%20") + text[end:])
	a.Name = strings.Trim(text[:open], "\" \t")
	return a, err
}
