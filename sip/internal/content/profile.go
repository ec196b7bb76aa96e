package content

import (
	"strings"

	"github.com/beevik/etree"

	"github.com/nga-t/ngata/sip/internal/body"
)

// A Profile is a ua-profile document (ND1033 A.1.1.1).
type Profile struct {
	DialTone    Setting // On for special dial tone
	MCID        Setting
	Hotline     Setting
	Hold        Setting
	Toggle      Setting
	ThreeParty  Setting
	CallWaiting Setting
}

// A Setting is what a [Profile] says of one element.
type Setting uint8

// An element that a profile leaves out is Unchanged.
const (
	Unchanged Setting = iota
	On
	Off
)

// ParseProfile reads a ua-profile document (TS 183 043 annex A). Networks
// differ in namespace, nesting and spelling, so it goes by local names at any
// depth, and ignores those that it does not know (ND1033 A.1.1.1).
func ParseProfile(data []byte) (Profile, error) {
	root, err := body.XML(data)
	if err != nil {
		return Profile{}, err
	}
	var p Profile
	p.read(root)
	return p, nil
}

func (p *Profile) read(e *etree.Element) {
	value := strings.ToLower(strings.Join(strings.Fields(e.Text()), ""))
	switch strings.ToLower(e.Tag) {
	case "dial-tone-pattern":
		set(&p.DialTone, dialTones[value])
	case "no-dialling-behaviour", "no-dialing-behaviour", "no-dialling-behavior", "no-dialing-behavior":
		set(&p.Hotline, noDiallingBehaviours[value])
	case "mcid-service":
		set(&p.MCID, provision(e, value, Off))
	case "hold-service", "call-hold":
		set(&p.Hold, provision(e, value, On))
	case "toggle-service":
		set(&p.Toggle, provision(e, value, Off))
	case "three-pty-service", "three-party-service":
		set(&p.ThreeParty, provision(e, value, Off))
	case "cw-service", "call-waiting":
		set(&p.CallWaiting, provision(e, value, On))
	}
	for _, child := range e.ChildElements() {
		p.read(child)
	}
}

// The values of ND1033 tables A.1.1 and A.1.2. An empty element has the
// schema's default.
var (
	dialTones = map[string]Setting{
		"": Off, "standard-dial-tone": Off, "standard-condition-tone": Off,
		"special-condition-tone": On, "message-waiting-tone": On,
	}
	noDiallingBehaviours = map[string]Setting{"": Off, "rejectcall": Off, "deferredcallsetup": Off, "immediatecallsetup": On}
	activeAttributes     = map[string]Setting{"true": On, "1": On, "false": Off, "0": Off}
)

func provision(e *etree.Element, value string, schemaDefault Setting) Setting {
	switch {
	case strings.HasSuffix(value, "-service-provisioned"):
		return On
	case strings.HasSuffix(value, "-service-withdrawn"):
		return Off
	case value != "":
		return Unchanged
	}
	set(&schemaDefault, activeAttributes[strings.ToLower(strings.TrimSpace(e.SelectAttrValue("active", "")))])
	return schemaDefault
}

func set(s *Setting, to Setting) {
	if to != Unchanged {
		*s = to
	}
}
