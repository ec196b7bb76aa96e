package config

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// A profile holds the defaults that differ from one network to another.
type profile struct {
	timeZone           string
	transport, expires string
	dtmf               DTMF

	dialling          []Dialling // the methods that it has, the default first
	enBloc, overlap   diallingPlan
	emergencyNumbers  string
	firstDigit        string
	longestShortDigit time.Duration

	recallMin, recallMax string
	endOfCallBreak       string
	messageLamp          string
	subscribeMessages    bool
}

// A diallingPlan holds the defaults that also follow the dialling method.
type diallingPlan struct {
	digitMap   string
	interDigit string
}

// The values of profile.
const (
	nd1033  = "nd1033"
	nd1021  = "nd1021"
	telekom = "1tr126"
	generic = "generic"
)

var profiles = map[string]profile{nd1033: british(), nd1021: voiceLineControl(), telekom: german(), generic: ordinary()}

func british() profile {
	return profile{
		timeZone: "Europe/London", transport: "udp", expires: "1h", dtmf: InBand,

		dialling:         []Dialling{EnBloc, OverlapInvite, OverlapInfo},
		enBloc:           diallingPlan{digitMap: ukMap, interDigit: "20s"},        // ND1033 table A.1.4
		overlap:          diallingPlan{digitMap: ukOverlapMap, interDigit: "10s"}, // TS 183 043 F.4
		emergencyNumbers: "999, 112, 18000",
		firstDigit:       "20s", longestShortDigit: 6 * second, // ND1033 table A.1.4

		recallMin: "50ms", recallMax: "200ms", endOfCallBreak: "100ms", messageLamp: "false",
	}
}

func voiceLineControl() profile {
	p := british()
	p.transport, p.expires = "tcp", "600000s" // ND1620 4.5.2.2, 9.6
	p.dialling = []Dialling{OverlapInvite, EnBloc}
	return p
}

// ordinary is the UK line at a provider or PBX that follows no standard of ours.
func ordinary() profile {
	p := british()
	p.dtmf, p.subscribeMessages = RFC4733, true
	p.enBloc.digitMap = "(" + ukEmergency + "|147[1-9]|157x|08001111|0[1-9]xxxxxxxxx|" + wholeCodes + "|" + anyNumber + ")"
	p.overlap.digitMap = strings.TrimSuffix(ukOverlapMap, ")") + "|" + anyNumber + ")"
	return p
}

// wholeCodes are the service codes but for those that a number may follow: 31
// for the caller's identity, and 11x and 12x for a FRITZ!Box's choice of line.
const wholeCodes = "[*#][024-9]x[0-9*].#|[*#]3[02-9][0-9*].#|[*#]1[03-9][0-9*].#|*#xx[0-9*].#"

// anyNumber takes extensions and codes such as *97, whose lengths only a pause
// can show. It leaves out 1, 9 and 99, so that a slow 112 or 999 is waited for.
const anyNumber = "[02-8]x.S|1xx.S|9[0-8]x.S|99xx.S|[*#][0-9*#].S"

func german() profile {
	return profile{
		timeZone: "Europe/Berlin", transport: "udp", expires: "1h", dtmf: InBand,

		dialling:         []Dialling{EnBloc},
		enBloc:           diallingPlan{digitMap: germanMap, interDigit: "20s"},
		emergencyNumbers: "110, 112",
		firstDigit:       "60s", longestShortDigit: 12 * second, // T-FirstDigit and Ta1 of 1 TR 126 table F.1

		recallMin: "170ms", recallMax: "310ms", endOfCallBreak: "0s", messageLamp: "true",
	}
}

// germanMap leaves the length of everything but an emergency number to Ta1,
// since German numbers have no fixed lengths.
const germanMap = "(110|112|xx.S|[*#][0-9*#].S)"

// ukMap is the UK numbering plan. A number whose length is certain is sent at
// once, and any other after the short-digit timer.
const ukMap = "(" + ukCodes +
	"|08001111|0800xxxxxxS|0845464xS|01xxxxxxxxS|0[1-9]xxxxxxxxx" + // national: some 01 and 0800 numbers are a digit short
	"|00xxxxxx.S" + // international
	"|[2-9]xxxx.S" + // local
	"|141xxxx.S|1470xxxx.S|1800[1-9]xxxx.S" + // withhold, release and text relay, before any of those
	"|1[25679]xxx.S|14[02-689]xx.S|18[1-9]xx.S" + // providers' own codes (14258) and carrier prefixes (1280)
	")"

// ukOverlapMap matches each kind of number at its shortest, when the first
// INVITE may go (ND1033 A.1.4.3). The network asks for the rest.
const ukOverlapMap = "(" + ukCodes +
	"|08001111|0845464x|0[1-9]xxxxxxxx|00xxxxx|[2-9]xxxS|[2-9]xxxx" +
	"|141[02-9]xxxx|1470[02-9]xxxx|1411xx.S|14701xx.S|1800[1-9]xxx" +
	"|1[25679]xxS|1[25679]xxx|14[02-689]xx|18[1-9]x" +
	")"

// ukCodes are complete in themselves, whatever the dialling method.
const ukCodes = ukEmergency +
	"|10x|11[013-579]|11[68]xxx|123|15[0-689]|19[05]|147[1-9]|157x|17070" + // operator and network services
	"|1[25679]xS" + // other three-digit codes
	"|[*#]xx[0-9*].#|*#xx[0-9*].#" // set, cancel and check a supplementary service

const ukEmergency = "999|112|18000|141999|141112|14118000|1470999|1470112|147018000|18001999|18001112"

func profileNames() []string { return slices.Sorted(maps.Keys(profiles)) }

// profile falls back on the default, so that a misspelt name is one fault and
// not many.
func (c *Config) profile() profile {
	if p, ok := profiles[c.Profile]; ok {
		return p
	}
	return profiles[nd1033]
}

func (p profile) plan(d Dialling) diallingPlan {
	if d == OverlapInvite || d == OverlapInfo {
		return p.overlap
	}
	return p.enBloc
}
