package config

import (
	"fmt"
	"strings"
)

// edit returns a file's bytes with one key set. The file may have faults, so
// that they can be mended this way.
func (f File) edit(data []byte, name, value string) ([]byte, error) {
	d, err := f.decode(data)
	if err != nil {
		return nil, err
	}
	k, known := d.keys[name]
	if only := d.elsewhere[name]; only != nil {
		return nil, fmt.Errorf("%s: it is only for the profile %s", name, alternatives(only))
	}
	if !known {
		return nil, noSuchKey(name, d.names)
	}
	if k.Secret && value == Mask {
		return nil, fmt.Errorf("%s: that is the mask which hides the secret; give the real one", name)
	}
	words, err := k.fromConsole(value)
	if err == nil {
		err = k.Value.set(words)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	literal := k.Value.form.write(words)
	if e, given := d.given[name]; given {
		return detectEncoding(data).encode(d.splice(e.value.at, len(e.value.raw), literal)), nil
	}
	return detectEncoding(data).encode(d.insert(parent(name), leaf(name)+" = "+literal)), nil
}

// remove returns a file's bytes without one key.
func (f File) remove(data []byte, name string) ([]byte, error) {
	d, err := f.decode(data)
	if err != nil {
		return nil, err
	}
	e, given := d.given[name]
	if !given {
		return data, nil
	}
	return detectEncoding(data).encode(d.cut(e)), nil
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
