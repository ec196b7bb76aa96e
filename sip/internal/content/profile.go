package content

import (
	"cmp"
	"fmt"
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

// maxDoubts bounds what is told of one document.
const maxDoubts = 8

// ParseProfile reads a ua-profile document (TS 183 043 annex A). Networks
// differ in namespace, nesting and spelling, so it goes by local names at any
// depth. It ignores what it does not know (ND1033 A.1.1.1), and lists that
// among the doubts, with any value whose meaning it has had to infer.
func ParseProfile(data []byte) (p Profile, doubts []string, err error) {
	root, err := body.XML(data)
	if err != nil {
		return Profile{}, nil, err
	}
	var r profileReader
	r.read(root)
	return r.Profile, r.doubts, nil
}

type profileReader struct {
	Profile
	doubts []string
}

func (r *profileReader) read(e *etree.Element) {
	value := strings.ToLower(strings.Join(strings.Fields(e.Text()), ""))
	switch strings.ToLower(e.Tag) {
	case "dial-tone-pattern":
		r.set(e, &r.DialTone, dialTones[value])
	case "no-dialling-behaviour", "no-dialing-behaviour", "no-dialling-behavior", "no-dialing-behavior":
		r.set(e, &r.Hotline, noDiallingBehaviours[value])
	case "mcid-service":
		r.provide(e, &r.MCID, value, Off)
	case "hold-service", "call-hold":
		r.provide(e, &r.Hold, value, On)
	case "toggle-service":
		r.provide(e, &r.Toggle, value, Off)
	case "three-pty-service", "three-party-service":
		r.provide(e, &r.ThreeParty, value, Off)
	case "cw-service", "call-waiting":
		r.provide(e, &r.CallWaiting, value, On)
	case "simservs", "dial-tone-management":
	default:
		if len(e.ChildElements()) == 0 || e.SelectAttr("active") != nil {
			r.doubt(e, "is not known")
		}
	}
	for _, child := range e.ChildElements() {
		r.read(child)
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
)

// plainWords can mean only one thing, whatever the schema says.
var plainWords = map[string]Setting{
	"true": On, "1": On, "yes": On, "on": On, "enabled": On, "provisioned": On,
	"false": Off, "0": Off, "no": Off, "off": Off, "disabled": Off, "withdrawn": Off,
}

func (r *profileReader) provide(e *etree.Element, s *Setting, value string, schemaDefault Setting) {
	switch active := strings.ToLower(strings.TrimSpace(e.SelectAttrValue("active", ""))); {
	case strings.HasSuffix(value, "-service-provisioned"):
		*s = On
	case strings.HasSuffix(value, "-service-withdrawn"):
		*s = Off
	case plainWords[value] != Unchanged:
		*s = plainWords[value]
		r.doubt(e, "is taken as "+[...]string{On: "provisioned", Off: "withdrawn"}[*s])
	case value != "":
		r.set(e, s, Unchanged)
	case active != "":
		r.set(e, s, plainWords[active])
	default:
		*s = schemaDefault
	}
}

func (r *profileReader) set(e *etree.Element, s *Setting, to Setting) {
	if to == Unchanged {
		r.doubt(e, "has a value that is not known")
	} else {
		*s = to
	}
}

func (r *profileReader) doubt(e *etree.Element, why string) {
	what := fmt.Sprintf("%.40s", e.Tag)
	if value := cmp.Or(strings.TrimSpace(e.Text()), e.SelectAttrValue("active", "")); value != "" {
		what += fmt.Sprintf(" (%.40s)", value)
	}
	if len(r.doubts) < maxDoubts {
		r.doubts = append(r.doubts, what+" "+why)
	}
}
