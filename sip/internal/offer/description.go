package offer

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pion/sdp/v3"

	"github.com/nga-t/ngata/sip/internal/limit"
	"github.com/nga-t/ngata/sip/internal/sdes"
	"github.com/nga-t/ngata/sip/media"
)

// A direction says which ways media may flow, as its author sees it.
type direction struct{ send, receive bool }

var directions = map[string]direction{
	"sendrecv": {true, true}, "sendonly": {true, false}, "recvonly": {false, true}, "inactive": {},
}

// A format is an RTP payload type and the codec that it stands for.
type format struct {
	codec       media.Codec
	payloadType uint8
}

// A stream is one media section of the far end's description.
type stream struct {
	refusal string // the m= value that declines it

	audio      bool          // over RTP/AVP or RTP/SAVP; otherwise the rest is empty
	secure     bool          // the latter
	keys       []sdes.Crypto // those that we could keep to, best first
	port       uint16
	address    netip.Addr // unspecified on hold; invalid if missing or a name
	name       string     // in place of an address
	rtcp       uint16     // zero for the next port
	formats    []format   // those that we know
	eventType  uint8      // zero for none
	redundant  []redundantFormat
	packetTime time.Duration
	direction  direction
}

var (
	mediaLine  = regexp.MustCompile(`^([\w.-]+) (\d{1,5})(?:/\d+)? ([\w./-]+)(?: ([\w.*-]+)|$)`)
	connection = regexp.MustCompile(`(?i)^IN IP[46] ([\w.:-]+)`)
	hostName   = regexp.MustCompile(`^(?:[\w-]+\.)*[a-zA-Z][\w-]*\.?$`)
)

// SameMedia reports whether two descriptions ask for the same, whatever their
// origins, versions and spelling. One that cannot be read is like no other.
func SameMedia(a, b []byte) bool {
	first, err := parse(a)
	second, other := parse(b)
	return err == nil && other == nil && len(first) > 0 && reflect.DeepEqual(first, second)
}

// parse returns the media sections of a description.
func parse(text []byte) ([]stream, error) {
	normal, streams, err := normalise(string(text))
	if err != nil {
		return nil, err
	}
	var d sdp.SessionDescription
	if err := d.UnmarshalString(normal); err != nil || len(d.MediaDescriptions) != len(streams) {
		return nil, errors.New("malformed session description")
	}
	for i, m := range d.MediaDescriptions {
		if streams[i].audio {
			streams[i].read(&d, m)
		}
	}
	return streams, nil
}

// normalise keeps only the lines that we act on, in the order that the
// parser insists on, and stands a placeholder in for media that it refuses.
func normalise(text string) (string, []stream, error) {
	type section struct {
		m, c string
		a    []byte
	}
	sections := []section{{m: "v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\n", a: []byte("t=0 0\r\n")}}
	var streams []stream
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\r' || r == '\n' }) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		value = strings.Join(strings.Fields(value), " ")
		last := &sections[len(sections)-1]
		switch kind {
		case "m":
			s, m, err := readMediaLine(value)
			if err != nil {
				return "", nil, err
			}
			if len(streams) == limit.MediaLines {
				return "", nil, fmt.Errorf("more than %d media lines", limit.MediaLines)
			}
			streams, sections = append(streams, s), append(sections, section{m: m})
		case "c":
			if c := connection.FindStringSubmatch(value); c != nil {
				last.c = "c=IN IP4 " + c[1] + "\r\n" // the address shows its own family
			}
		case "a":
			last.a = append(last.a, attributeLine(value)...)
		}
	}
	var out strings.Builder
	for _, s := range sections {
		out.WriteString(s.m + s.c + string(s.a))
	}
	return out.String(), streams, nil
}

func readMediaLine(value string) (s stream, line string, err error) {
	m := mediaLine.FindStringSubmatch(value)
	if m == nil {
		return s, "", errors.New("malformed media line")
	}
	port, err := strconv.ParseUint(m[2], 10, 16)
	if err != nil {
		return s, "", errors.New("media port is out of range")
	}
	s = stream{refusal: m[1] + " 0 " + m[3] + " " + cmp.Or(m[4], "0"), port: uint16(port)}
	s.secure = strings.EqualFold(m[3], "RTP/SAVP")
	s.audio = strings.EqualFold(m[1], "audio") && (s.secure || strings.EqualFold(m[3], "RTP/AVP")) && m[4] != ""
	if !s.audio {
		return s, "m=audio 0 RTP/AVP 0\r\n", nil
	}
	return s, "m=audio 9 RTP/AVP " + strings.SplitN(value, " ", 4)[3] + "\r\n", nil
}

func attributeLine(value string) string {
	name, rest, _ := strings.Cut(value, ":")
	name, rest = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(rest)
	if name != "crypto" { // a key is in base64
		rest = strings.ToLower(rest)
	}
	if _, ok := directions[name]; ok {
		return "a=" + name + "\r\n"
	}
	if rest != "" && (name == "rtpmap" || name == "fmtp" || name == "ptime" || name == "rtcp" || name == "crypto") {
		return "a=" + name + ":" + rest + "\r\n"
	}
	return ""
}

// read takes the session's values, then the section's over them.
func (s *stream) read(d *sdp.SessionDescription, m *sdp.MediaDescription) {
	for _, c := range []*sdp.ConnectionInformation{d.ConnectionInformation, m.ConnectionInformation} {
		if c != nil && c.Address != nil {
			address, _ := netip.ParseAddr(c.Address.Address)
			s.address, s.name = address.Unmap(), strings.ToLower(hostName.FindString(c.Address.Address))
		}
	}
	s.direction = directions["sendrecv"]
	encodings := map[string]string{"0": "pcmu/8000", "8": "pcma/8000"}
	for _, attributes := range [][]sdp.Attribute{d.Attributes, m.Attributes} {
		for _, a := range attributes {
			s.readAttribute(a, encodings)
		}
	}
	for _, name := range m.MediaName.Formats {
		n, err := strconv.ParseUint(name, 10, 7)
		if err != nil {
			continue
		}
		switch encodings[name] {
		case "pcma/8000":
			s.formats = append(s.formats, format{media.PCMA, uint8(n)})
		case "pcmu/8000":
			s.formats = append(s.formats, format{media.PCMU, uint8(n)})
		case "telephone-event/8000":
			s.eventType = uint8(n)
		case "red/8000":
			s.redundant = append(s.redundant, redundantFormat{uint8(n), blockTypes(m, name)})
		}
	}
}

func (s *stream) readAttribute(a sdp.Attribute, encodings map[string]string) {
	first, rest, _ := strings.Cut(a.Value, " ")
	switch a.Key {
	case "rtpmap":
		encodings[first] = strings.TrimSuffix(rest, "/1")
	case "fmtp": // read with the format that it belongs to
	case "crypto":
		if c, ok := sdes.Parse(a.Value); ok {
			s.keys = append(s.keys, c)
		}
	case "ptime":
		s.packetTime, _ = time.ParseDuration(first + "ms")
	case "rtcp": // RFC 3605. Its address is ignored: reports go where speech does.
		if port, err := strconv.ParseUint(first, 10, 16); err == nil {
			s.rtcp = uint16(port)
		}
	default:
		s.direction = directions[a.Key]
	}
}
