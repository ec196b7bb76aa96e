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

// uk is ND1033's line. Table A.1.6 only names the tones: their frequencies
// and cadences are BT's (SIN 350), and their levels, in dBm0 for each
// frequency, are those usual in UK equipment.
var uk = Profile{
	Standard:     services.ND1033,
	Dialect:      sip.ND1033,
	Language:     voice.English,
	DisplayStyle: slic.AfterReversal,

	tones: map[services.Sound]tone{
		services.DialTone:        {pattern: dsp.Tone{sound(-18, time.Second, 350, 440)}},
		services.SpecialDialTone: {pattern: dsp.Tone{sound(-18, 750*ms, 350, 440), sound(-18, 750*ms, 440)}},
		services.RingbackTone: {pattern: dsp.Tone{
			sound(-18, 400*ms, 400, 450), silence(200 * ms), sound(-18, 400*ms, 400, 450), silence(2000 * ms),
		}},
		services.BusyTone: {pattern: dsp.Tone{sound(-20, 375*ms, 400), silence(375 * ms)}},
		services.CongestionTone: {pattern: dsp.Tone{
			sound(-20, 400*ms, 400), silence(350 * ms), sound(-14, 225*ms, 400), silence(525 * ms),
		}},
		services.UnobtainableTone: {pattern: dsp.Tone{sound(-20, time.Second, 400)}},
		services.Howler:           howler(),
	},

	information: dsp.Tone{
		sound(-20, 330*ms, 950), silence(15 * ms), sound(-20, 330*ms, 1400), silence(15 * ms),
		sound(-20, 330*ms, 1800), silence(time.Second),
	},
	informed: []services.Sound{ // table A.1.7
		"unrecognised-number", "fault", "no-reply", "all-lines-busy", "call-cannot-be-connected", "hold-failure",
	},

	// Table A.1.5.
	waitingTones: []dsp.Tone{
		{sound(-18, 100*ms, 400)},
		{sound(-18, 30*ms, 400), silence(10 * ms), sound(-18, 30*ms, 400)},
	},
	cadences: []slic.Cadence{
		{400 * ms, 200 * ms, 400 * ms, 2000 * ms},
		{400 * ms, 800 * ms},
		{250 * ms, 250 * ms, 250 * ms, 250 * ms, 250 * ms, 1750 * ms},
		{2000 * ms, 4000 * ms},
		{time.Second}, // continuous
		{1000 * ms, 2000 * ms},
		{}, // no ringing current
	},

	textPrefixes:      []string{"18000", "18001"},
	emergencyPrefixes: []string{"141", "1470", "18001"}, // withhold, release, text relay
	localNumber:       regexp.MustCompile(`^((?:141|1470|1280|1800[1-9]|[*#]\d\d#)*)([2-9]\d{3,7})$`),
	shortestNational:  10,
	countryCode:       "44",
}

// howler sweeps up and down once a second, and grows by 3 dB a second for
// 12 s so that it hurts no ear that is at the handset. BT's ends at +14.5 dBm,
// which is beyond G.711: ours ends at full scale.
func howler() tone {
	const loudest, rise, seconds = 3, 3, 12
	sweep := func(level, rise float64) dsp.Tone {
		return dsp.Tone{
			{Hz: []float64{800}, SweepTo: 3200, Level: level, Rise: rise / 2, Time: 500 * ms},
			{Hz: []float64{3200}, SweepTo: 800, Level: level + rise/2, Rise: rise / 2, Time: 500 * ms},
		}
	}
	t := tone{pattern: sweep(loudest, 0)}
	for left := seconds; left > 0; left-- {
		t.opening = append(t.opening, sweep(float64(loudest-rise*left), rise)...)
	}
	return t
}

// voiceLineControl is ND1021's line: the same tones and cadences (F.2), with
// the caller display of its own table D.1.
var voiceLineControl = func() Profile {
	p := uk
	p.Standard, p.Dialect = services.ND1021, sip.ND1021
	p.RingsInBearer = true
	p.withheldName, p.longestNumber = slic.Withheld, 22
	return p
}()

// generic is the UK line at an ordinary provider or PBX.
var generic = func() Profile {
	p := uk
	p.Dialect = sip.Generic
	return p
}()
