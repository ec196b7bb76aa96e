package profile

import (
	"regexp"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/dsp/voice"
	"github.com/nga-t/ngata/services"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

var germanCongestion = tone{pattern: dsp.Tone{sound(-12, 240*ms, 425), silence(240 * ms)}}

// germany is 1 TR 126's line, with the tones and ringing of 1 TR 110-1
// clause 8. There is no howler, and no NU tone: congestion tone ends a call.
var germany = Profile{
	Standard:     services.TR126,
	Dialect:      sip.TR126,
	Language:     voice.German,
	DisplayStyle: slic.BetweenRings,

	tones: map[services.Sound]tone{
		services.DialTone:         {pattern: dsp.Tone{sound(-12, time.Second, 425)}},
		services.SpecialDialTone:  {pattern: dsp.Tone{sound(-15, time.Second, 400, 425)}},
		services.RingbackTone:     {pattern: dsp.Tone{sound(-12, 1000*ms, 425), silence(4000 * ms)}},
		services.BusyTone:         {pattern: dsp.Tone{sound(-12, 480*ms, 425), silence(480 * ms)}},
		services.CongestionTone:   germanCongestion,
		services.UnobtainableTone: germanCongestion,
	},
	information: uk.information, // ITU-T E.180's, the same everywhere
	informed:    uk.informed,

	waitingTones: []dsp.Tone{{sound(-18, 200*ms, 425), silence(200 * ms), sound(-18, 200*ms, 425)}},
	waitingPause: 5000 * ms,
	cadences:     []slic.Cadence{{1000 * ms, 4000 * ms}},

	// Only 11 begins a service number.
	localNumber:      regexp.MustCompile(`^((?:[*#]\d\d#)*)((?:[2-9]\d|1[02-9])\d+)$`),
	shortestNational: 8,

	// Table D.1 writes every number in international form, so there is no
	// country code to take off.
}
