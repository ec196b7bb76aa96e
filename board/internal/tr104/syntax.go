package tr104

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// A Type is one of the model's (TR-106 3.2).
type Type string

// The types.
const (
	String       Type = "string"
	Boolean      Type = "boolean"
	Int          Type = "int"
	UnsignedInt  Type = "unsignedInt"
	UnsignedLong Type = "unsignedLong"
	DateTime     Type = "dateTime"
)

const (
	mostUnsigned = math.MaxUint32
	lastPort     = math.MaxUint16
)

// A syntax is the values that the model allows, and how a key spells them. The
// key may allow fewer.
type syntax struct {
	kind        Type
	size        int      // of a string; zero for any
	choices     []string // of an enumeration
	least, most int64    // of a number
	unit        string

	fromKey, toKey func(string) string
}

// check returns a value in its usual form. Its error never repeats a string
// that could be a password.
func (s syntax) check(value string) (string, error) {
	switch {
	case s.kind == Boolean:
		if at := slices.Index([]string{"false", "true", "0", "1"}, value); at >= 0 {
			return strconv.FormatBool(at%2 == 1), nil
		}
		return "", fmt.Errorf("%q is neither true nor false", value)
	case s.kind != String:
		n, err := strconv.ParseInt(value, 10, 64)
		switch {
		case errors.Is(err, strconv.ErrSyntax):
			return "", fmt.Errorf("%q is not a whole number", value)
		case err != nil || n < s.least || n > s.most:
			return "", fmt.Errorf("%s is out of range; the model allows %d to %d", value, s.least, s.most)
		}
		return strconv.FormatInt(n, 10), nil
	case s.choices != nil && !slices.Contains(s.choices, value):
		return "", fmt.Errorf("%q is not supported; use one of %s", value, strings.Join(s.choices, ", "))
	case s.size > 0 && utf8.RuneCountInString(value) > s.size:
		return "", fmt.Errorf("it may have at most %d characters", s.size)
	}
	return value, nil
}

func same(text string) string { return text }

var (
	boolean = syntax{kind: Boolean, fromKey: func(text string) string { return strconv.FormatBool(text == "true") }, toKey: same}
	integer = syntax{kind: Int, least: math.MinInt32, most: math.MaxInt32}
	port    = unsigned(0, lastPort)
	dscp    = unsigned(0, 63)
	list    = syntax{kind: String, fromKey: func(text string) string { return strings.ReplaceAll(text, ", ", ",") }, toKey: same}

	// tenths is a gain, which a key has in dB.
	tenths = syntax{
		kind: Int, least: math.MinInt32, most: math.MaxInt32, unit: "0.1 dB",
		fromKey: func(text string) string { return strconv.Itoa(int(math.Round(10 * number(text)))) },
		toKey:   func(value string) string { return strconv.FormatFloat(number(value)/10, 'f', -1, 64) },
	}
)

func number(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64) // it has been checked
	return x
}

func text(size int) syntax { return syntax{kind: String, size: size, fromKey: same, toKey: same} }

func unsigned(least, most int64) syntax {
	return syntax{kind: UnsignedInt, least: least, most: most, toKey: same, fromKey: func(text string) string {
		n, _ := strconv.ParseInt(text, 0, 64) // zero if it is not set
		return strconv.FormatInt(n, 10)
	}}
}

func seconds(least, most int64) syntax      { return duration(time.Second, "s", least, most) }
func milliseconds(least, most int64) syntax { return duration(time.Millisecond, "ms", least, most) }

func duration(unit time.Duration, symbol string, least, most int64) syntax {
	s := unsigned(least, most)
	s.unit, s.toKey = symbol, func(value string) string { return value + symbol }
	s.fromKey = func(text string) string {
		d, _ := time.ParseDuration(strings.Join(strings.Fields(text), "")) // zero for a word such as "off"
		return strconv.FormatInt(int64(d.Round(unit)/unit), 10)
	}
	return s
}

// enumeration takes the model's words, each followed by the key's.
func enumeration(pairs ...string) syntax {
	s, words := syntax{kind: String}, []string{}
	for pair := range slices.Chunk(pairs, 2) {
		s.choices, words = append(s.choices, pair[0]), append(words, pair[1])
	}
	s.toKey = func(value string) string { return words[slices.Index(s.choices, value)] }
	s.fromKey = func(text string) string {
		return s.choices[max(0, slices.Index(words, strings.ToLower(text)))]
	}
	return s
}
