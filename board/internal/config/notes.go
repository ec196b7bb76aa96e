package config

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Note is about a value that may be meant, but more likely is a slip.
type Note struct{ Key, Text string }

// Notes returns the doubts about a configuration, none of which stops it.
func (c *Config) Notes() []Note { return c.notes }

func (d *decoder) note(name, format string, args ...any) {
	d.config.notes = append(d.config.notes, Note{name, fmt.Sprintf(format, args...)})
}

// findSlips looks for what copying from a letter or a shell leaves behind.
func (d *decoder) findSlips() {
	for _, s := range d.config.settings {
		switch key := withoutLineNumber(s.Key); {
		case s.Default:
		case key == "line.password":
			d.checkPassword(s)
		case key == "line.user" && hyphenated.MatchString(s.value) && closeUp(s.value) != s.value:
			d.note(s.Key, "the punctuation is dropped, so it is %q", closeUp(s.value))
		case (key == "line.user" || key == "line.auth_user") && hyphenated.MatchString(s.value):
			d.note(s.Key, "it is sent with its hyphens; remove them unless the provider's name for the account has them")
		case key == "line.alarm_numbers", key == "line.hotline_number", key == "line.directory_number":
			d.checkLeadingZero(s)
		case !s.Secret:
			d.checkPath(s)
		}
	}
	d.findWeakSecurity()
	d.findDoubtfulAccounts()
}

func (d *decoder) checkPassword(s Setting) {
	const mend = "which counts as part of it; if it came with a paste, type the password again"
	switch odd := func(r rune) bool { return r != ' ' && unicode.IsSpace(r) }; {
	case strings.ContainsFunc(s.value, odd):
		d.note(s.Key, "it holds a no-break space or the like, %s", mend)
	case strings.HasSuffix(s.value, " "):
		d.note(s.Key, "it ends in a space, %s", mend)
	case strings.HasPrefix(s.value, " "):
		d.note(s.Key, "it begins with a space, %s", mend)
	}
}

// zeroless is a UK number as a spreadsheet leaves it.
var zeroless = regexp.MustCompile(`^[1-9]\d{9}$`)

func (d *decoder) checkLeadingZero(s Setting) {
	for number := range strings.SplitSeq(s.value, ", ") {
		if number = closeDigits(number); zeroless.MatchString(number) && !strings.HasPrefix(number, "141") {
			d.note(s.Key, "%s may have lost its 0; if so, write %q", number, "0"+number)
		}
	}
}

var shellPath = regexp.MustCompile(`^(~[\w-]*|\$\w+|\$\{\w+\})/`)

// checkPath objects to a path that only a shell could follow. That is just a
// note where calls can be made without it, so that no working line is stopped.
func (d *decoder) checkPath(s Setting) {
	if !needsShell(s.value) {
		return
	}
	report := d.fault
	sound := func(l Line) bool { return !needsShell(l.Device) }
	if table, _, _ := strings.Cut(s.Key, "."); table == "console" || table == "box" || table == lineTable && slices.ContainsFunc(d.config.Lines, sound) {
		report = d.note
	}
	report(s.Key, "%s", shellMend(s.value))
}

func shellMend(path string) string {
	start, _, _ := strings.Cut(path, "/")
	return "only a shell knows what " + start + " stands for; write the whole path, from /"
}

func needsShell(path string) bool {
	start := shellPath.FindString(path)
	if start == "" {
		return false
	}
	_, err := os.Stat(start) // a folder may really have that name
	return err != nil
}
