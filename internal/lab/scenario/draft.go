package scenario

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/lab/provider"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// edit changes a draft by the step's details and makes it the step's message.
// The party, which may be nil, supplies any SDP, in answer to the offer if
// there is one.
func (r *run) edit(m *wire.Message, p *provider.Party, offer *wire.SDP) *wire.Message {
	r.apply(r.takeDetails(), m, p, offer)
	r.message = &provider.Received{Message: m, Proxy: r.provider.Proxies[0]}
	return m
}

func (r *run) apply(details []string, m *wire.Message, p *provider.Party, offer *wire.SDP) {
	var headers []wire.Header
	var body string
	for _, detail := range details {
		name, value, isField := strings.Cut(detail, ":")
		word, rest, _ := strings.Cut(detail, " ")
		switch value = strings.TrimSpace(value); {
		case detail[0] == '|':
			body += strings.TrimPrefix(detail[1:], " ") + "\r\n"
		case word == "sdp" && p != nil:
			r.describe(m, p.Media, offer, strings.Fields(rest))
		case detail == "no body" || detail == "no sdp":
			m.Body = ""
			m.Remove("Content-Type")
		case word == "no":
			m.Remove(rest)
		case !isField || strings.Contains(name, " "):
			r.failf("%q is not a change; try \"Name: value\", \"no Name\", \"sdp ...\" or \"| a line of the body\"", detail)
		case name == "uri":
			m.URI = value
		case name == "reason":
			m.Reason = value
		default:
			headers = append(headers, wire.Header{Name: name, Value: value})
		}
	}
	if body != "" {
		m.SetBody(cmp.Or(m.Get("Content-Type"), "application/sdp"), body)
	}
	replaceHeaders(m, headers)
}

// replaceHeaders keeps a draft's tags, and the option that makes it reliable.
func replaceHeaders(m *wire.Message, headers []wire.Header) {
	for i, h := range headers {
		if _, tagged := wire.Parameter(h.Value, "tag"); h.Name == "From" && !tagged {
			headers[i].Value += ";tag=" + m.Tag("From")
		}
		if h.Name != "Require" || !m.Has("RSeq") {
			m.Remove(h.Name)
		}
	}
	m.Headers = append(m.Headers, headers...)
}

// describe applies the options of an "sdp" detail. All but the direction and
// the address stay with the party.
func (r *run) describe(m *wire.Message, media *provider.Media, offer *wire.SDP, options []string) {
	var direction wire.Direction
	var address netip.Addr
	for _, option := range options {
		switch name, value, _ := strings.Cut(option, "="); {
		case wire.Direction(option).Mirror() != "":
			direction = wire.Direction(option)
		case option == "ptime=none":
			media.PacketTime = 0
		case name == "ptime":
			media.PacketTime = r.number(value)
		case name == "codecs":
			media.Formats = formats(strings.Split(value, ","))
		case name == "events":
			media.Formats = slices.DeleteFunc(slices.Clone(media.Formats), func(f wire.Format) bool { return f.Name == wire.Events })
			if value != "none" {
				media.Formats = append(media.Formats, wire.Format{Type: r.number(cmp.Or(value, "97")), Name: wire.Events})
			}
		case option == "moved" || option == "elsewhere":
			media.Move(option == "elsewhere")
		case name == "srtp":
			media.Keying.Plain, media.Keying.Profile = false, "RTP/SAVP"
			if value == "optional" {
				media.Keying.Profile = "RTP/AVP"
			}
		case option == "tag=32":
			media.Keying.Suite = wire.Tag32
		case option == "plain":
			media.Keying.Plain = true
		case option == "rekeyed":
			media.Keying.Rekey()
		case name == "address":
			address = r.address(value)
		default:
			r.failf("sdp takes a direction, ptime=, codecs=, events, moved, elsewhere, address=, srtp, tag=32, plain and rekeyed, but not %q", option)
		}
	}
	media.Describe(m, offer, direction)
	if address.IsValid() {
		s := wire.ParseSDP(m.Body)
		s.Address, s.Version = netip.AddrPortFrom(address, s.Address.Port()), s.Version+1
		m.Body = s.String()
	}
}

func formats(names []string) (all []wire.Format) {
	const firstDynamic = 110
	for i, name := range names {
		payloadType, static := wire.StaticTypes[name]
		if !static {
			payloadType = firstDynamic + i
		}
		all = append(all, wire.Format{Type: payloadType, Name: name})
	}
	return all
}

func (r *run) address(text string) netip.Addr {
	a, err := netip.ParseAddr(text)
	r.check(err)
	return a
}
