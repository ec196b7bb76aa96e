package content

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An Alert says how to announce a call (ND1033 table A.1.5). Unused codes
// have been replaced by the default.
type Alert struct {
	Purpose     AlertPurpose
	Ring        uint8         // 1 to 7
	WaitingTone uint8         // 1 or 2
	Interval    time.Duration // between call-waiting tones
}

// An AlertPurpose is the kind of call that Alert-Info says it is (ND1021 F.2).
type AlertPurpose uint8

// The purposes.
const (
	Ordinary AlertPurpose = iota // RC, or no indicator
	Waiting                      // CWT
	Override                     // OOR: an operator breaks in
)

// The values of ND1033 table A.1.5.
const (
	lastRingCode        = 7
	lastWaitingToneCode = 2
	defaultToneInterval = 5 * time.Second
)

// cadence matches the CadInd of ND1033 A.1.5, there or in the data URI of
// ND1021 F.2, which adds OOR.
var cadence = regexp.MustCompile(`(?i)^<?\s*(?:https?://www\.uktel\.org\.uk/SIPAlertInfoExtns/?\?|data:,)` +
	`(?:(RC|OOR)([0-9a-f]{2})|CWT([0-9a-f]{2})(?:-(\d+))?)\s*(?:[>;]|$)`)

var purposes = map[string]AlertPurpose{"RC": Ordinary, "OOR": Override, "": Waiting}

// ParseAlert reads the elements of Alert-Info. What they leave out, or get
// wrong, takes its default.
func ParseAlert(elements []string) Alert {
	alert := Alert{Ring: 1, WaitingTone: 1, Interval: defaultToneInterval}
	for _, element := range slices.Backward(elements) { // so that the first prevails
		m := cadence.FindStringSubmatch(element)
		if m == nil {
			continue
		}
		alert.Purpose = purposes[strings.ToUpper(m[1])]
		if code, _ := strconv.ParseUint(m[2], 16, 8); 1 <= code && code <= lastRingCode {
			alert.Ring = uint8(code)
		}
		if code, _ := strconv.ParseUint(m[3], 16, 8); 1 <= code && code <= lastWaitingToneCode {
			alert.WaitingTone = uint8(code)
		}
		if ms, _ := strconv.Atoi(m[4]); 1000 <= ms && ms <= 9999 {
			alert.Interval = time.Duration(ms) * time.Millisecond
		}
	}
	return alert
}
