package tr104

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	portsKey = "media.ports"
	dtmfKey  = "media.dtmf"

	firstMediaPort = 1024
)

var dtmfMethod = enumeration("InBand", "inband", "RFC4733", "rfc4733")

func mediaObjects() []object {
	methods := syntax{kind: String, fromKey: dtmfMethod.fromKey}
	encrypts := func(encryption string) bool { return !strings.EqualFold(encryption, "off") }
	return []object{
		{path: "VoIPProfile.1.", parameters: []parameter{
			alias(),
			setting("Enable", "sip.enabled", boolean),
			setting("DTMFMethod", dtmfKey, methods).writes(writeDTMF).noted("Of a list, the first that is `InBand` or `RFC4733`"),
			setting("DTMFMethodG711", dtmfKey, methods).writes(writeDTMFForG711).noted("Unless it is empty, it overrides that"),
			fixed("QIModelUsed", qualityModel),
		}},
		{path: "VoIPProfile.1.RTP.", parameters: []parameter{
			portEnd("LocalPortMin", 0).noted("Alone, and past the other end, it takes that along"),
			portEnd("LocalPortMax", 1).noted("Likewise"),
			setting("DSCPMark", "media.dscp", dscp),
			fixed("VLANIDMark", -1),
			fixed("EthernetPriorityMark", -1),
			fixed("TelephoneEventPayloadType", uint32(101)),
			fixed("JitterBufferType", "Dynamic"),
		}},
		{path: "VoIPProfile.1.RTP.RTCP.", parameters: []parameter{fixed("Enable", true)}},
		{path: "VoIPProfile.1.RTP.SRTP.", parameters: []parameter{
			toggle("Enable", "media.encryption", encrypts, "srtp", "off"),
			fixed("KeyingMethods", "SDP"),
			setting(Vendor+"Encryption", "media.encryption", enumeration("Off", "off", "Optional", "optional", "Required", "srtp")),
		}},
		{path: "VoIPProfile.1.RTP.Redundancy.", parameters: []parameter{setting("Enable", "media.redundancy", boolean)}},
	}
}

func firstDTMFMethod(methods string) (string, error) {
	for method := range strings.SplitSeq(methods, ",") {
		if method = strings.TrimSpace(method); slices.Contains(dtmfMethod.choices, method) {
			return dtmfMethod.toKey(method), nil
		} else if method != "SIPInfo" {
			break
		}
	}
	return "", fmt.Errorf("%q is not supported; use InBand or RFC4733", methods)
}

// writeDTMF gives way to DTMFMethodG711, since G.711 is the only codec.
func writeDTMF(c *change, _ row, methods string) error {
	method, err := firstDTMFMethod(methods)
	c.unlessSet(dtmfKey, method)
	return err
}

func writeDTMFForG711(c *change, _ row, value string) error {
	if value == "" {
		return nil
	}
	method, err := firstDTMFMethod(value)
	if err != nil {
		return err
	}
	return c.put(dtmfKey, method)
}

// portEnd is the first or last of the media ports.
func portEnd(name string, end int) parameter {
	return setting(name, portsKey, unsigned(1, lastPort)).reads(func(r row) string {
		return strconv.Itoa([]int{int(r.Config.Media.Ports.First), int(r.Config.Media.Ports.Last)}[end])
	}).writes(func(c *change, _ row, value string) error {
		if c.ports[end] = int(number(value)); c.ports[end] < firstMediaPort {
			return errors.New("ports below 1024 are not for RTP")
		}
		c.finally(c.settlePorts)
		return nil
	})
}

// settlePorts lets the two ends come one at a time, in either order: one that
// would leave too few ports takes the other with it.
func (c *change) settlePorts() error {
	const portsPerLine = 6
	was, first, last := c.Before().Media.Ports, c.ports[0], c.ports[1]
	width, least := int(was.Last-was.First), min(int(was.Last-was.First), portsPerLine*len(c.Before().Lines)-1)
	if last == 0 {
		if last = int(was.Last); last-first < least {
			last = min(first+width, lastPort)
		}
	}
	if first == 0 {
		if first = int(was.First); last-first < least {
			first = max(last-width, firstMediaPort)
		}
	}
	c.amend(portsKey, fmt.Sprintf("%d-%d", first, last))
	return nil
}
