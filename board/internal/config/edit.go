package config

import (
	"fmt"
	"slices"
	"strings"
)

// edit returns a file's bytes with one key set.
func (f File) edit(data []byte, name, value string) ([]byte, error) {
	return f.revise(data, func(d *Draft) error { d.Set(name, value); return nil })
}

// spell checks a value as it is typed, and returns it as the file should have it.
func (d *decoder) spell(name, value string) (string, error) {
	k, known := d.keys[name]
	switch only := d.elsewhere[name]; {
	case only != nil:
		return "", fmt.Errorf("%s: it is only for the profile %s", name, alternatives(only))
	case !known:
		return "", noSuchKey(name, d.names)
	case k.Secret && value == Mask:
		return "", fmt.Errorf("%s: that is the mask which hides the secret; give the real one", name)
	}
	words, err := k.fromConsole(value)
	if err == nil {
		err = k.Value.set(words)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return k.Value.form.write(words), nil
}

// with returns the text with a key given a literal, or removed for an empty one.
func (o *outline) with(name, literal string) string {
	switch at := slices.IndexFunc(o.entries, func(e entry) bool { return e.name == name }); {
	case at < 0 && literal == "":
		return o.text
	case at < 0:
		return o.insert(parent(name), leaf(name)+" = "+literal)
	case literal == "":
		return o.cut(o.entries[at])
	default:
		return o.splice(o.entries[at].value.at, len(o.entries[at].value.raw), literal)
	}
}

// cut returns the text without a setting, and without its line unless that
// has a comment or other settings.
func (o *outline) cut(e entry) string {
	before, after := o.text[:e.at], strings.TrimLeft(o.text[e.value.at+len(e.value.raw):], " \t")
	if rest, inline := strings.CutPrefix(strings.TrimLeft(after, " \t\r\n"), ","); inline {
		after = strings.TrimLeft(rest, " \t")
	}
	unindented, newline := strings.TrimRight(before, " \t"), o.newline()
	switch {
	case strings.HasPrefix(after, "}") && strings.HasSuffix(unindented, ","):
		return strings.TrimSuffix(unindented, ",") + " " + after
	case strings.HasSuffix(unindented, newline) && (after == "" || strings.HasPrefix(after, newline)):
		return strings.TrimSuffix(unindented, newline) + after
	}
	return before + after
}

// insert returns the text with a setting added at the end of its table, which
// it starts if need be.
func (o *outline) insert(table, setting string) string {
	newline := o.newline()
	switch t := o.tables[table]; {
	case t == nil:
		return o.splice(o.placeFor(table), 0, newline+newline+heading(table)+newline+setting)
	case t.inline && strings.HasPrefix(strings.TrimSpace(o.text[t.end:]), "}"):
		return o.splice(t.end, 0, setting)
	case t.inline:
		return o.splice(t.end, 0, " "+setting+",")
	case strings.TrimPrefix(o.text[:t.end], byteOrderMark) == "": // the first key at the top level
		return o.splice(t.end, 0, setting+newline+newline)
	default:
		return o.splice(t.end, 0, newline+t.prefix+setting)
	}
}

// placeFor returns where a new table goes: after the rest of its line, or
// else after everything.
func (o *outline) placeFor(table string) int {
	end := 0
	for name, t := range o.tables {
		if owner := parent(table); owner == "" || name == owner || parent(name) == owner {
			end = max(end, t.end)
		}
	}
	return end
}

func (o *outline) splice(at, length int, text string) string {
	return o.text[:at] + text + o.text[at+length:]
}

// newline is the line ending that the file uses.
func (o *outline) newline() string {
	for _, ending := range []string{"\r\n", "\r"} {
		if strings.Contains(o.text, ending) {
			return ending
		}
	}
	return "\n"
}
