package content

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nga-t/ngata/sip/internal/limit"
)

// An ErrorInfo is what a refusal says besides its status (ND1021 F.3, F.4).
type ErrorInfo struct {
	MinDigits    int
	Announcement string
	Explanation  string // the sender's own words, from elsewhere in the response
}

// errorIndicator matches F.3.2, or F.4 as its grammar or its example spells it.
var errorIndicator = regexp.MustCompile(`(?i)^<?\s*(?:https?://www\.uktel\.org\.uk/SIPerrInfoExtns/?\?MinNumLen=(\d+)|data:[,;]A([a-z]+))\s*(?:[>;]|$)`)

// ParseErrorInfo reads the elements of Error-Info. Of each kind, the first prevails.
func ParseErrorInfo(elements []string) (info ErrorInfo) {
	for _, element := range slices.Backward(elements) {
		m := errorIndicator.FindStringSubmatch(element)
		if m == nil {
			continue
		}
		if n, err := strconv.Atoi(m[1]); err == nil && n <= limit.Digits {
			info.MinDigits = n
		}
		if m[2] != "" {
			info.Announcement = strings.ToLower(m[2])
		}
	}
	return info
}
