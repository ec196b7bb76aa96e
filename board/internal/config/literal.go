package config

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
)

const curlyQuotes = "“”„‘’‚«»"

var errCurly = errors.New(`it has curly quotes, as a word processor types them; use straight ones (")`)

// fromFile returns the words of a value as the file has it.
func (k Key) fromFile(l literal) ([]string, error) {
	items := []literal{l}
	if strings.HasPrefix(l.raw, "[") {
		if k.Value.form != listed {
			return nil, errors.New("it takes one value and not a list; remove the brackets, or put them inside quotes")
		}
		items = l.items
	}
	words := make([]string, len(items))
	for i, item := range items {
		var err error
		if words[i], err = k.unquote(item.raw); err != nil {
			return nil, err
		}
	}
	return k.tidy(words)
}

// unquote never repeats a secret in its error.
func (k Key) unquote(raw string) (string, error) {
	first, _ := utf8.DecodeRuneInString(raw)
	switch {
	case raw == "":
		return "", errors.New("there is no value; give one, or remove the key")
	case strings.ContainsRune(curlyQuotes, first):
		return "", errCurly
	case first == '"' || first == '\'':
		return decodeString(raw)
	case k.Value.form == bare, isDigits(raw) && (first != '0' || raw == "0"):
		return raw, nil
	case k.Secret:
		return "", errors.New("it needs quotes; put \" at each end")
	case (first == '0' || first == '+') && isDigits(withoutSpaces(raw[1:])):
		return "", fmt.Errorf("without quotes the number would lose its %c; write %q", first, raw)
	}
	text := strings.Trim(raw, `"'`)
	if err := k.Value.set([]string{text}); err != nil { // quotes alone would not mend it
		return "", err
	}
	return "", fmt.Errorf("it needs quotes; write %q", text)
}

func decodeString(raw string) (string, error) {
	var document struct{ V string }
	_, err := toml.Decode("V = "+raw, &document)
	switch {
	case err == nil:
		return document.V, nil
	case stringPattern.FindString(raw) == raw && strings.Contains(raw, `\`):
		return "", errors.New(`a backslash starts an escape; write it twice, or use 'single quotes'`)
	case strings.ContainsAny(raw, curlyQuotes):
		return "", errCurly
	case strings.ContainsFunc(raw, unicode.IsControl):
		return "", errors.New("it holds a control character; type it again")
	}
	return "", errors.New("the closing quote is missing; add it")
}

// fromConsole returns the words of a value as it is typed. A list has commas
// or spaces between its items, and may be written as in the file.
func (k Key) fromConsole(typed string) ([]string, error) {
	if k.Value.form != listed {
		return k.tidy([]string{typed})
	}
	if strings.HasPrefix(typed, "[") && strings.HasSuffix(typed, "]") {
		if _, isAddress := parseAddress(listItems(typed, false)[0], 0); !isAddress { // IPv6 has brackets of its own
			typed = typed[1 : len(typed)-1]
		}
	}
	return k.tidy(listItems(typed, k.Numbers))
}

var spacedNumber = sync.OnceValue(func() *regexp.Regexp { // its counts take much memory
	return regexp.MustCompile(`^(0[1-9]\d{7,10}|(\+|00)[1-9]\d{7,14})$`)
})

// listItems can keep a telephone number whole, though it has spaces.
func listItems(typed string, numbers bool) (items []string) {
	for part := range strings.FieldsFuncSeq(typed, func(r rune) bool { return strings.ContainsRune(`,"'`, r) }) {
		if numbers && spacedNumber().MatchString(closeDigits(part)) {
			items = append(items, part)
		} else {
			items = append(items, strings.FieldsFunc(part, func(r rune) bool { return r == ' ' })...)
		}
	}
	return items
}

// tidy trims words. Every value passes through it, so none can carry a
// control character into a SIP message or on to a terminal.
func (k Key) tidy(words []string) ([]string, error) {
	for i, word := range words {
		switch k.Value.form {
		case verbatim:
		case folded:
			word = withoutSpaces(word)
		default:
			word = strings.TrimFunc(word, func(r rune) bool { return r == '\t' || unicode.Is(unicode.Zs, r) })
		}
		if !utf8.ValidString(word) {
			return nil, errors.New("it is not UTF-8; set the terminal to that and type it again")
		}
		for _, r := range word {
			if !unicode.IsGraphic(r) {
				return nil, fmt.Errorf("it holds the invisible character %U; type it again, with any backslash twice", r)
			}
		}
		words[i] = word
	}
	return words, nil
}

// write returns words as the file should have them. Escaping all but ASCII
// suits a file in any encoding, and any terminal.
func (f form) write(words []string) string {
	if f == bare {
		return words[0]
	}
	items := make([]string, len(words))
	for i, word := range words {
		items[i] = strconv.QuoteToASCII(word) // the same as TOML's, for text without controls
	}
	if f == listed {
		return "[" + strings.Join(items, ", ") + "]"
	}
	return items[0]
}
