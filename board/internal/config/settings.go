package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/spelling"
)

// Mask stands for a secret, whatever its length.
const Mask = "********"

// A Setting is the effective value of one key, fit to be shown.
type Setting struct {
	Key     string // in full, such as "line.1.timers.ringing"
	Text    string // as it would be typed at the console; Mask for a secret
	Literal string // the same as the file would have it; empty if it is not set
	Default bool   // the file does not give it
	Secret  bool

	value string // unmasked, to tell when it changes
}

func newSetting(name string, k Key, words []string, given bool) Setting {
	s := Setting{Key: name, Default: !given, Secret: k.Secret, value: strings.Join(words, ", ")}
	if words == nil {
		return s
	}
	if k.Secret && s.value != "" {
		words = []string{Mask}
	}
	s.Text, s.Literal = strings.Join(words, ", "), k.Value.form.write(words)
	return s
}

// Settings returns every setting, table by table.
func (c *Config) Settings() []Setting { return c.settings }

// Get returns the setting with this key, or all those in this table.
func (c *Config) Get(key string) ([]Setting, error) {
	var found []Setting
	var names []string
	for _, s := range c.settings {
		if s.Key == key || strings.HasPrefix(s.Key, key+".") {
			found = append(found, s)
		}
		names = append(names, s.Key)
	}
	if found == nil {
		return nil, noSuchKey(key, names)
	}
	return found, nil
}

// noSuchKey is for keys typed at the console, which are named in full.
func noSuchKey(key string, names []string) error {
	for _, name := range names {
		if withoutLineNumber(name) == withoutLineNumber(key) && key != withoutLineNumber(key) {
			return fmt.Errorf("there is no key %q; check the line's number and its driver", key)
		}
	}
	if meant, caution, ok := translate(key, names); ok {
		return fmt.Errorf("there is no key %q; did you mean %s?%s", key, meant, caution)
	}
	if near, ok := spelling.Nearest(key, names); ok {
		return fmt.Errorf("there is no key %q; did you mean %s?", key, near)
	}
	for _, name := range names {
		if leaf(name) == leaf(key) {
			return fmt.Errorf("there is no key %q; did you mean %s?", key, name)
		}
	}
	return fmt.Errorf(`there is no key %q; "config get" lists them`, key)
}

// Changed returns the keys whose values differ from an earlier configuration's,
// with those that only one of the two has.
func (c *Config) Changed(earlier *Config) []string {
	before := map[string]string{}
	for _, s := range earlier.settings {
		before[s.Key] = s.value
	}
	var keys []string
	for _, s := range c.settings {
		if value, ok := before[s.Key]; !ok || value != s.value {
			keys = append(keys, s.Key)
		}
		delete(before, s.Key)
	}
	for _, s := range earlier.settings {
		if _, gone := before[s.Key]; gone {
			keys = append(keys, s.Key)
		}
	}
	for n := min(len(c.Lines), len(earlier.Lines)) + 1; n <= max(len(c.Lines), len(earlier.Lines)); n++ {
		line := lineName(n) // added or removed, and so named just once
		keys = append(slices.DeleteFunc(keys, func(key string) bool { return strings.HasPrefix(key, line+".") }), line)
	}
	return keys
}

// String lists the effective settings as a file, with secrets masked.
func (c *Config) String() string {
	var b strings.Builder
	table := ""
	for _, s := range c.settings {
		if parent(s.Key) != table {
			table = parent(s.Key)
			fmt.Fprintf(&b, "\n%s\n", heading(table))
		}
		switch line := leaf(s.Key) + " = " + s.Literal; {
		case s.Literal == "":
			fmt.Fprintf(&b, "# %s is not set\n", leaf(s.Key))
		case s.Default:
			fmt.Fprintf(&b, "%-39s # default\n", line)
		default:
			fmt.Fprintln(&b, line)
		}
	}
	return b.String()
}
