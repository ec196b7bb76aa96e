package console

import (
	"regexp"
	"strings"
)

var (
	numberPunctuation = strings.NewReplacer(" ", "", "\u00a0", "", "-", "", "(", "", ")", "")
	wholeNumber       = regexp.MustCompile(`^(141|1470)?(0|\+44)\d{10}$`)
)

// telephoneNumber reads a number that may be typed in groups, and leaves the
// last word if that is a count of seconds.
func (a *arguments) telephoneNumber() string {
	groups := len(a.words)
	if groups > 1 {
		before, last := numberPunctuation.Replace(strings.Join(a.words[:groups-1], "")), a.words[groups-1]
		// Three digits may be the end of "01632 960 123".
		if len(last) < 3 || len(last) == 3 && groups == 2 || wholeNumber.MatchString(before) {
			groups--
		}
	}
	number := strings.Join(a.words[:groups], "")
	a.words = a.words[groups:]
	return numberPunctuation.Replace(strings.Replace(number, "(0)", "", 1))
}
