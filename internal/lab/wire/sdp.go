package wire

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
)

// A Direction is as its SDP's author sees it (RFC 3264 5.1).
type Direction string

// The four directions.
const (
	SendReceive Direction = "sendrecv"
	SendOnly    Direction = "sendonly"
	ReceiveOnly Direction = "recvonly"
	Inactive    Direction = "inactive"
)

// Mirror returns the direction that accepts an offer of d.
func (d Direction) Mirror() Direction {
	return map[Direction]Direction{SendReceive: SendReceive, SendOnly: ReceiveOnly, ReceiveOnly: SendOnly, Inactive: Inactive}[d]
}

// Sends reports whether the author will send.
func (d Direction) Sends() bool { return d == SendReceive || d == SendOnly }

// The encodings that the bench can play.
const (
	PCMA   = "PCMA"
	PCMU   = "PCMU"
	Events = "telephone-event"
)

// StaticTypes holds some of RFC 3551 table 4.
var StaticTypes = map[string]int{PCMU: 0, "GSM": 3, PCMA: 8, "G722": 9, "CN": 13, "G729": 18}

// A Format is a payload type and its encoding.
type Format struct {
	Type int
	Name string
}

// An SDP is a session description, as far as its first audio stream.
type SDP struct {
	Origin     string
	Version    int
	Address    netip.AddrPort
	Formats    []Format
	PacketTime int // ms; 0 if not given
	Direction  Direction
	Profile    string // empty for RTP/AVP
	Keys       []Crypto
}

// A Crypto is a key for SRTP (RFC 4568).
type Crypto struct{ Tag, Suite, Key string }

// The usual suites.
const (
	Tag80 = "AES_CM_128_HMAC_SHA1_80"
	Tag32 = "AES_CM_128_HMAC_SHA1_32"
)

// ParseSDP reads a body, which may be multipart. It returns nil if there is
// no audio stream in it.
func ParseSDP(body string) *SDP {
	s := &SDP{Direction: SendReceive}
	var address netip.Addr
	port, wanted := -1, true
	for line := range strings.Lines(body) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		words := strings.Fields(value)
		switch {
		case kind == "m":
			if wanted = port < 0 && len(words) >= 3 && words[0] == "audio"; wanted {
				port, _ = strconv.Atoi(words[1])
				s.Profile = words[2]
				s.readFormats(words[3:])
			}
		case !wanted:
		case kind == "o" && len(words) >= 3:
			s.Origin = value
			s.Version, _ = strconv.Atoi(words[2])
		case kind == "c" && len(words) == 3:
			address, _ = netip.ParseAddr(words[2])
		case kind == "a":
			s.readAttribute(value)
		}
	}
	if port < 0 {
		return nil
	}
	s.Address = netip.AddrPortFrom(address, uint16(port))
	return s
}

func (s *SDP) readFormats(types []string) {
	for _, text := range types {
		f := Format{Name: text}
		f.Type, _ = strconv.Atoi(text)
		for name, static := range StaticTypes {
			if static == f.Type {
				f.Name = name
			}
		}
		s.Formats = append(s.Formats, f)
	}
}

func (s *SDP) readAttribute(attribute string) {
	switch name, value, _ := strings.Cut(attribute, ":"); {
	case Direction(name).Mirror() != "":
		s.Direction = Direction(name)
	case name == "crypto":
		var c Crypto
		if n, _ := fmt.Sscanf(value, "%s %s inline:%s", &c.Tag, &c.Suite, &c.Key); n == 3 {
			c.Key, _, _ = strings.Cut(c.Key, "|")
			s.Keys = append(s.Keys, c)
		}
	case name == "ptime":
		s.PacketTime, _ = strconv.Atoi(value)
	case name == "rtpmap":
		number, encoding, _ := strings.Cut(value, " ")
		for i, f := range s.Formats {
			if strconv.Itoa(f.Type) == number {
				s.Formats[i].Name, _, _ = strings.Cut(encoding, "/")
			}
		}
	}
}

// Type returns the payload type of an encoding.
func (s *SDP) Type(name string) (payloadType int, listed bool) {
	for _, f := range s.Formats {
		if strings.EqualFold(f.Name, name) {
			return f.Type, true
		}
	}
	return 0, false
}

// String returns the description as a body.
func (s *SDP) String() string {
	connection := "IN IP4 " + s.Address.Addr().String()
	if s.Address.Addr().Is6() {
		connection = "IN IP6 " + s.Address.Addr().String()
	}
	var types, attributes string
	for _, f := range s.Formats {
		types += fmt.Sprintf(" %d", f.Type)
		attributes += fmt.Sprintf("a=rtpmap:%d %s/8000\r\n", f.Type, f.Name)
		if f.Name == Events {
			attributes += fmt.Sprintf("a=fmtp:%d 0-15\r\n", f.Type)
		}
	}
	for _, c := range s.Keys {
		attributes += fmt.Sprintf("a=crypto:%s %s inline:%s\r\n", c.Tag, c.Suite, c.Key)
	}
	if s.PacketTime != 0 {
		attributes += fmt.Sprintf("a=ptime:%d\r\n", s.PacketTime)
	}
	return fmt.Sprintf("v=0\r\no=- 1 %d IN IP4 198.51.100.1\r\ns=-\r\nc=%s\r\nt=0 0\r\nm=audio %d %s%s\r\n%sa=%s\r\n",
		s.Version, connection, s.Address.Port(), cmp.Or(s.Profile, "RTP/AVP"), types, attributes, cmp.Or(s.Direction, SendReceive))
}
