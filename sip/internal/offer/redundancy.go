package offer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"
)

const (
	offeredRedundantType = 96
	mostLevels           = 2
)

// A redundancy is one side's terms for RFC 2198. The zero value is none.
type redundancy struct {
	payloadType uint8
	levels      uint8 // how many earlier packets each one repeats
}

// A redundantFormat is a "red" format of the far end's, with the payload types
// that it recommends for the primary block and each level (RFC 2198 5).
type redundantFormat struct {
	payloadType uint8
	blocks      []string // none if it does not say
}

func blockTypes(m *sdp.MediaDescription, format string) []string {
	for _, a := range m.Attributes {
		if list, found := strings.CutPrefix(a.Value, format+" "); found && a.Key == "fmtp" {
			return strings.Split(strings.ReplaceAll(list, " ", ""), "/")
		}
	}
	return nil
}

// redundancyFor returns the far end's terms for repeating a format's sound. Those
// for the other law of G.711 will do, but not those for events or another codec.
func (s *stream) redundancyFor(chosen format) redundancy {
	foreign := func(name string) bool {
		return !slices.ContainsFunc(s.formats, func(f format) bool { return strconv.Itoa(int(f.payloadType)) == name })
	}
	var best redundancy
	for _, r := range s.redundant {
		terms := redundancy{r.payloadType, uint8(min(cmp.Or(len(r.blocks), 1+mostLevels)-1, mostLevels))}
		switch {
		case slices.ContainsFunc(r.blocks, foreign):
		case slices.Index(r.blocks, strconv.Itoa(int(chosen.payloadType))) == 0:
			return terms
		case best.levels == 0:
			best = terms
		}
	}
	return best
}

// offerRedundancy keeps a payload type that has been agreed (RFC 3264 8.3.2), and
// otherwise takes one that the rest of the offer leaves free.
func (n *Negotiator) offerRedundancy(t *terms) redundancy {
	if !n.Redundancy {
		return redundancy{}
	}
	r := redundancy{n.agreed.redundancy.payloadType, mostLevels}
	for free := uint8(offeredRedundantType); r.payloadType == 0 || r.payloadType == t.eventType; free++ {
		if free != n.session.PayloadType {
			r.payloadType = free
		}
	}
	return r
}

func (r redundancy) attributes(primary format) string {
	blocks := slices.Repeat([]string{strconv.Itoa(int(primary.payloadType))}, 1+int(r.levels))
	return fmt.Sprintf("a=rtpmap:%d red/8000\r\na=fmtp:%[1]d %s\r\n", r.payloadType, strings.Join(blocks, "/"))
}
