package live

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/ladder"
)

// The words for those names and events that mean nothing outside a scenario.
var (
	soundWords = map[string]string{
		ear.Ringback:         "ringing tone",
		ear.UnobtainableTone: "number unobtainable tone",
		ear.Howler:           "the howler (hang up)",
		ear.InformationTone:  "three rising tones",
		ear.AlertTone:        "the beep before caller display",
		ear.Unrecognised:     "speech or noise",
	}
	announcementWords = map[string]string{
		"general":                 "please hang up and try again",
		"fault":                   "there is a fault",
		"hold-failure":            "there is a fault; please hang up",
		"isolation":               "you may not make calls",
		"unrecognised-number":     "number not recognised",
		"anonymous-call-reject":   "anonymous calls are not accepted",
		"other-user-cleared":      "the other person has hung up",
		"invalid-switching-order": "wrong code",
		"service-reconnect":       "you will be reconnected",
	}
	eventWords = map[string]string{
		"lifts":               "lifts the handset",
		"acknowledges with D": "asks for caller display",
		"shows lamp on":       "lights its message lamp",
		"shows lamp off":      "puts its message lamp out",
		"loses its feed":      "has no line voltage",
		"has normal feed":     "has normal line voltage",
		"has reversed feed":   "has reversed line voltage",
	}
)

// A Narrator says what telephones do and hear, in plain words. The zero value
// knows nobody by their hum.
type Narrator struct {
	rooms   map[string]string // by the telephone's name
	hearing map[string]string // what each was last said to hear
}

// Tell returns a telephone's entry in plain words. It returns nothing for more
// of the same sound, or for the pauses in a conversation.
func (n *Narrator) Tell(e ladder.Entry) string {
	if n.hearing == nil {
		n.hearing = map[string]string{}
	}
	last := n.hearing[e.Who]
	switch name, heard := strings.CutPrefix(e.Text, "hears "); {
	case heard && (name == last && !strings.HasPrefix(name, ear.KeyPrefix) || name == ear.Silence && last == ear.Unrecognised):
		return ""
	case heard:
		n.hearing[e.Who] = name
		return "hears " + n.Sound(name)
	}
	delete(n.hearing, e.Who)
	return cmp.Or(eventWords[e.Text], e.Text)
}

// Sound returns one of ear's names in plain words.
func (n *Narrator) Sound(name string) string {
	if _, spoken := ear.Announcements[name]; spoken {
		return `the announcement "` + cmp.Or(announcementWords[name], strings.ReplaceAll(name, "-", " ")) + `"`
	}
	if strings.HasSuffix(name, " Hz") {
		return "a tone of " + name
	}
	if voices := strings.Split(name, " and "); ear.Voices(voices...) == name && name != "" {
		for i, voice := range voices {
			voices[i] = cmp.Or(n.rooms[voice], "a hum")
		}
		return strings.Join(slices.Compact(voices), " and ")
	}
	return cmp.Or(soundWords[name], name)
}
