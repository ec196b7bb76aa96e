// Package profile is what differs between networks, as one table for each:
// which rules the line and SIP follow, and the tones, cadences, announcements
// and caller display.
//
// It imports services, sip, slic and dsp, whose terms it translates between.
package profile

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

const ms = time.Millisecond

// A Profile is one network's table. It is never changed.
type Profile struct {
	Standard      services.Standard
	Dialect       sip.Dialect
	Language      string // of the announcements
	DisplayStyle  slic.Style
	RingsInBearer bool // the caller's ringing tone comes from us (ND1021 E.2.2)

	tones             map[services.Sound]tone
	information       dsp.Tone         // the special information tone
	informed          []services.Sound // the announcements that it precedes
	waitingTones      []dsp.Tone       // by Alert-Info code, from 1
	waitingPause      time.Duration    // zero if Alert-Info gives the interval
	cadences          []slic.Cadence   // by Alert-Info code, from 1
	textPrefixes      []string         // begin the numbers that only textphones dial
	emergencyPrefixes []string         // may be dialled before an emergency number
	localNumber       *regexp.Regexp   // its two groups are whatever comes before one, and the number
	shortestNational  int              // digits, with the 0

	// For caller display.
	countryCode   string       // whose numbers are shown in national form
	withheldName  slic.Absence // why a withheld caller has no name, if that is said
	longestNumber int          // if not the usual 20 digits
}

// A tone plays its opening once, then repeats its pattern.
type tone struct{ opening, pattern dsp.Tone }

var profiles = map[string]*Profile{"nd1033": &uk, "1tr126": &germany, "nd1021": &voiceLineControl, "generic": &generic}

// Named returns the profile that the configuration calls name.
func Named(name string) *Profile { return profiles[name] }

// Tones lists the sounds that [Profile.Tone] has.
func (p *Profile) Tones() []services.Sound { return slices.Sorted(maps.Keys(p.tones)) }

// Tone returns an endless tone, or nil if the sound is not one.
func (p *Profile) Tone(s services.Sound) dsp.Source {
	t, found := p.tones[s]
	if !found {
		return nil
	}
	return dsp.Sequence(t.opening.Once(), t.pattern.Repeat())
}

// Announcement returns the words, with the special information tone first if
// they call for it, so many times over.
func (p *Profile) Announcement(s services.Sound, words []byte, times int) dsp.Source {
	const pause = time.Second
	var parts []dsp.Source
	for i := range times {
		if i > 0 {
			parts = append(parts, dsp.Tone{silence(pause)}.Once())
		}
		if slices.Contains(p.informed, s) {
			parts = append(parts, p.information.Once())
		}
		parts = append(parts, dsp.Clip(words))
	}
	return dsp.Sequence(parts...)
}

// WaitingTone returns the endless pips that announce a waiting call. The
// interval runs from the start of one to the start of the next.
func (p *Profile) WaitingTone(a sip.Alert) dsp.Source {
	pause := cmp.Or(p.waitingPause, a.Interval-p.WaitingPips(a))
	return append(slices.Clone(byCode(p.waitingTones, a.WaitingTone)), silence(pause)).Repeat()
}

// WaitingPips returns how long each sounding of that tone lasts.
func (p *Profile) WaitingPips(a sip.Alert) (length time.Duration) {
	for _, burst := range byCode(p.waitingTones, a.WaitingTone) {
		length += burst.Time
	}
	return length
}

// Cadence returns how a call rings. The zero Alert gives the default.
func (p *Profile) Cadence(a sip.Alert) slic.Cadence { return byCode(p.cadences, a.Ring) }

// byCode treats an unused code as 01 (ND1033 table A.1.5).
func byCode[T dsp.Tone | slic.Cadence](table []T, code uint8) T {
	if code == 0 || int(code) > len(table) {
		code = 1
	}
	return table[code-1]
}

// WithPrefixes returns the emergency numbers in every form that reaches the
// emergency services.
func (p *Profile) WithPrefixes(numbers []string) []string {
	forms := slices.Clone(numbers)
	for _, prefix := range p.emergencyPrefixes {
		for _, number := range numbers {
			forms = append(forms, prefix+number)
		}
	}
	return forms
}

// FromTextphone reports whether a number is a text relay's, or is called through one.
func (p *Profile) FromTextphone(dialled string) bool {
	return slices.ContainsFunc(p.WithPrefixes(p.textPrefixes), func(prefix string) bool { return strings.HasPrefix(dialled, prefix) })
}

// WithAreaCode puts the code before a local number, and leaves any other alone.
func (p *Profile) WithAreaCode(code, dialled string) string {
	parts := p.localNumber.FindStringSubmatch(dialled)
	if parts == nil || len(code+parts[2]) < p.shortestNational && len(parts[2]) < shortestLocal {
		return dialled
	}
	return parts[1] + code + parts[2]
}

// shortestLocal leaves a PBX its extensions, unless the area code is so long
// that they would make a whole national number.
const shortestLocal = 5

func sound(level float64, d time.Duration, hz ...float64) dsp.Burst {
	return dsp.Burst{Hz: hz, Level: level, Time: d}
}

func silence(d time.Duration) dsp.Burst { return dsp.Burst{Time: d} }
