package config

import (
	"regexp"
	"strings"
)

var (
	punctuation = regexp.MustCompile(`[\pZ\s\p{Pd}.()]`)
	// hyphenated may be a number, or a name that a PBX has made of digits.
	hyphenated = regexp.MustCompile(`^[+0][\d ]*(-[\d ]+)+$`)
	// wholeNumber is surely one: international, or national as the UK groups it.
	wholeNumber = regexp.MustCompile(`^(\+[1-9](-*\d){7,14}|-?0[1-9](\d-+(-*\d){8}|\d\d-+(-*\d){7}|\d{3}-+(-*\d){6}|\d{4}-+(-*\d){5}))$`)
)

// closeUp removes the spaces from a telephone number, and other punctuation
// from a whole one. It leaves anything else alone, "+44 (0)1632" included.
func closeUp(s string) string {
	if marked := punctuation.ReplaceAllString(s, "-"); wholeNumber.MatchString(marked) && !strings.Contains(s, "(0)") {
		return strings.ReplaceAll(marked, "-", "")
	}
	return closeSpaces(s)
}

// closeDigits is for what can only be a number, so that no punctuation counts.
func closeDigits(s string) string {
	if strings.Contains(s, "(0)") {
		return s
	}
	return punctuation.ReplaceAllString(s, "")
}

func closeSpaces(s string) string {
	if number := withoutSpaces(s); isDigits(strings.TrimPrefix(number, "+")) {
		return number
	}
	return s
}
