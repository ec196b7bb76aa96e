package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/spelling"
)

// A Value ties a field to the rule for its text. The file, the defaults and
// the console all supply text, so one rule serves the three.
type Value struct {
	form form
	// set takes one word, or any number for a list. Its error is the problem
	// and the mend, without the key.
	set func(words []string) error
}

// A form is how a value is written in the file.
type form uint8

const (
	quoted   form = iota // a string, less the spaces around it
	verbatim             // a string in which every character counts
	folded               // a string that may be spread over several lines
	bare                 // a number, true or false
	listed               // an array of quoted strings
)

// off is the word for a timer that does not run.
const off = "off"

func scalar[T any](field *T, f form, parse func(string) (T, error)) Value {
	return Value{f, func(words []string) error {
		v, err := parse(words[0])
		if err == nil {
			*field = v
		}
		return err
	}}
}

func list[T comparable](field *[]T, parse func(string) (T, error)) Value {
	return Value{listed, func(words []string) error {
		*field = nil // config set finds the file's own list here
		for _, word := range words {
			v, err := parse(word)
			if err != nil {
				return cmp.Or(severalInOne(word, parse), err)
			}
			if slices.Contains(*field, v) {
				return fmt.Errorf("%q is listed twice; remove one", word)
			}
			*field = append(*field, v)
		}
		return nil
	}}
}

// severalInOne gives the mend for a list that has been written as one string.
func severalInOne[T any](word string, parse func(string) (T, error)) error {
	items := listItems(word, true)
	bad := func(item string) bool { _, err := parse(item); return err != nil }
	if len(items) < 2 || slices.ContainsFunc(items, bad) || !strings.ContainsAny(word, ",.") {
		return nil
	}
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return fmt.Errorf("%q is several in one; write %s", word, listed.write(items))
}

// textValue is any string without control characters.
func textValue(field *string) Value { return scalar(field, quoted, parseText) }

func parseText(s string) (string, error) { return s, nil }

// booleanValue is true or false.
func booleanValue(field *bool) Value {
	return scalar(field, bare, func(s string) (bool, error) {
		if s != "true" && s != "false" {
			return false, fmt.Errorf("%q is neither true nor false; write one of those, in lower case", s)
		}
		return s == "true", nil
	})
}

// choiceValue is one of some strings, in either case.
func choiceValue[T ~string](field *T, choices ...T) Value {
	values := map[string]T{}
	for _, c := range choices {
		values[string(c)] = c
	}
	return namedValue(field, values)
}

// namedValue is one of some values, chosen by name.
func namedValue[T any](field *T, values map[string]T) Value {
	return scalar(field, quoted, func(s string) (T, error) {
		name, err := choose(s, slices.Sorted(maps.Keys(values)))
		return values[name], err
	})
}

func choose(s string, names []string) (string, error) {
	near, ok := spelling.Nearest(s, names)
	switch {
	case ok && strings.EqualFold(s, near):
		return near, nil
	case ok && len(names) > 1:
		return "", fmt.Errorf("%q is not known; did you mean %q?", s, near)
	}
	return "", fmt.Errorf("%q is not known; use %s", s, alternatives(names))
}

// alternatives gives `"a", "b" or "c"`.
func alternatives(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return `"` + names[0] + `"`
	}
	return `"` + strings.Join(names[:last], `", "`) + `" or "` + names[last] + `"`
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32
}

// integerValue is a whole number from least to most, in decimal or as 0x2A.
func integerValue[T integer](field *T, least, most T) Value {
	return scalar(field, bare, func(s string) (T, error) {
		n, err := strconv.ParseInt(s, 0, 64)
		switch {
		case len(s) > 1 && s[0] == '0' && isDigits(s): // octal to some and decimal to others
			return 0, fmt.Errorf("%s has a leading zero; leave it out", s)
		case err != nil:
			return 0, fmt.Errorf("%q is not a whole number; use %d to %d", s, least, most)
		case n < int64(least) || n > int64(most):
			return 0, fmt.Errorf("%s is out of range; use %d to %d", s, least, most)
		}
		return T(n), nil
	})
}

// numberValue is any number from least to most.
func numberValue(field *float64, least, most float64) Value {
	return scalar(field, bare, func(s string) (float64, error) {
		x, err := strconv.ParseFloat(s, 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not a number; write it like -1.5, with no unit", s)
		}
		if x >= least && x <= most { // which NaN is not
			return x, nil
		}
		return 0, fmt.Errorf("%s is out of range; use %g to %g", s, least, most)
	})
}

// durationValue is a Go duration from least to most.
func durationValue(field *time.Duration, least, most time.Duration) Value {
	return scalar(field, quoted, func(s string) (time.Duration, error) { return parseDuration(s, least, most) })
}

// durationOrOff is like [durationValue], but also takes "off" or zero.
func durationOrOff(field *time.Duration, least, most time.Duration) Value {
	return scalar(field, quoted, func(s string) (time.Duration, error) {
		if d, err := time.ParseDuration(s); strings.EqualFold(s, off) || err == nil && d == 0 {
			return 0, nil
		}
		d, err := parseDuration(s, least, most)
		if err != nil {
			err = fmt.Errorf("%w, or %q", err, off)
		}
		return d, err
	})
}

func parseDuration(s string, least, most time.Duration) (time.Duration, error) {
	d, err := time.ParseDuration(withoutSpaces(s))
	if err != nil {
		if _, err := strconv.ParseFloat(s, 64); err == nil {
			return 0, fmt.Errorf(`%s has no unit; write "%[1]ss" for seconds or "%[1]sms" for milliseconds`, s)
		}
		return 0, fmt.Errorf(`%q is not a duration; write it like "500ms", "20s", "3m" or "1h"`, s)
	}
	if d < least || d > most {
		return 0, fmt.Errorf("%s is out of range; use %s to %s", s, brief(least), brief(most))
	}
	return d, nil
}

// brief writes a duration as a person would: 99s and 1h, not 1m39s and 1h0m0s.
func brief(d time.Duration) string {
	switch {
	case d > 0 && d%hour == 0:
		return fmt.Sprintf("%dh", d/hour)
	case d%second == 0:
		return fmt.Sprintf("%ds", d/second)
	}
	return d.String()
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func withoutSpaces(s string) string { return strings.Join(strings.Fields(s), "") }
