package tr104

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
)

// instance stands for a row's number in an object's path.
const instance = "{i}"

// An object is one node of the tree, or one for each row of a table.
type object struct {
	path       string
	rows       func(*view) []row // nil unless the path has an instance
	parameters []parameter
}

// A row is one instance of an object, with whatever it is about.
type row struct {
	*view
	path   string
	number int
	line   *adapter.LineStatus
	call   *adapter.Call
}

// rowsNear leaves out those that cannot hold a name.
func (o object) rowsNear(v *view, name string) (near []row) {
	overlaps := func(path string) bool { return strings.HasPrefix(path, name) || strings.HasPrefix(name, path) }
	table, _, _ := strings.Cut(o.path, instance)
	switch {
	case !overlaps(table):
		return nil
	case o.rows == nil:
		return []row{{view: v, path: o.path, number: 1}}
	}
	for _, r := range o.rows(v) {
		if r.view, r.path = v, r.fill(o.path); overlaps(r.path) {
			near = append(near, r)
		}
	}
	return near
}

func eachLine(v *view) (rows []row) {
	for i := range v.Lines {
		rows = append(rows, row{number: i + 1, line: &v.Lines[i]})
	}
	return rows
}

// fill puts the row's number in a path.
func (r row) fill(path string) string {
	return strings.Replace(path, instance, strconv.Itoa(r.number), 1)
}

// key turns "line.user" into this row's "line.2.user".
func (r row) key(key string) string {
	if rest, ofLine := strings.CutPrefix(key, "line."); ofLine {
		return fmt.Sprintf("line.%d.%s", r.number, rest)
	}
	return key
}

// text returns a key's value in force, with any secret masked.
func (r row) text(key string) string { return r.settings[r.key(key)].Text }

// A parameter is one row of an object's table. Values travel as text.
type parameter struct {
	name string
	syntax
	key   string // the setting behind it, if there is one
	note  string // for the manual
	read  func(row) string
	write func(*change, row, string) error // nil if it is read-only
}

// exists leaves out a setting that the profile does not have.
func (p parameter) exists(r row) bool {
	_, has := r.settings[r.key(p.key)]
	return has || p.key == ""
}

func (p parameter) value(r row) Parameter {
	text := p.read(r)
	if runes := []rune(text); p.size > 0 && len(runes) > p.size {
		text = string(runes[:p.size])
	}
	value := json.RawMessage(text)
	if p.kind == String || p.kind == DateTime {
		value, _ = json.Marshal(text) // which cannot fail for a string
	}
	return Parameter{Root + r.path + p.name, p.kind, value, p.write != nil, text}
}

// setting is a parameter that stands for a key. An empty value removes the key.
func setting(name, key string, s syntax) parameter {
	return parameter{
		name: name, syntax: s, key: key,
		read:  func(r row) string { return s.fromKey(r.text(key)) },
		write: func(c *change, r row, value string) error { return c.put(r.key(key), s.toKey(value)) },
	}
}

// toggle is a boolean that says whether a key is on, of which it may have
// several ways. It leaves alone a key that is already as it asks.
func toggle(name, key string, isOn func(string) bool, on, off string) parameter {
	p := setting(name, key, boolean)
	p.read = func(r row) string { return strconv.FormatBool(isOn(r.text(key))) }
	p.write = func(c *change, r row, value string) error {
		if value == p.read(r) {
			return nil
		}
		return c.put(r.key(key), map[string]string{"true": on, "false": off}[value])
	}
	return p
}

func (p parameter) reads(f func(row) string) parameter                  { p.read = f; return p }
func (p parameter) writes(f func(*change, row, string) error) parameter { p.write = f; return p }
func (p parameter) noted(note string) parameter                         { p.note = note; return p }
func (p parameter) within(size int) parameter                           { p.size = size; return p }

// A scalar is a Go type that has a counterpart in the model.
type scalar interface {
	string | bool | int | uint32 | uint64 | time.Time
}

// reading is a parameter that only reports.
func reading[T scalar](name string, f func(row) T) parameter {
	p := parameter{name: name, read: func(r row) string { return fmt.Sprint(f(r)) }}
	switch f := any(f).(type) {
	case func(row) string:
		p.kind = String
	case func(row) bool:
		p.kind = Boolean
	case func(row) int:
		p.syntax = integer
	case func(row) uint32:
		p.syntax = unsigned(0, mostUnsigned)
	case func(row) uint64:
		p.kind = UnsignedLong
	case func(row) time.Time:
		p.kind, p.read = DateTime, func(r row) string { return f(r).UTC().Format(time.RFC3339) }
	}
	return p
}

func constant[T scalar](name string, value T) parameter {
	p := reading(name, func(row) T { return value })
	if p.note = "Empty"; fmt.Sprint(value) != "" {
		p.note = fmt.Sprintf("`%v`", value)
	}
	return p
}

// fixed is a choice that the model offers and the adapter does not. Operators
// send whole templates, so it may be set, but only to what it is.
func fixed[T scalar](name string, value T) parameter { return constant(name, value).pinned() }

func (p parameter) pinned() parameter {
	p.note = "Only " + strings.Replace(p.note, "Empty", "empty", 1)
	return p.writes(func(_ *change, r row, value string) error {
		// USP ends a reference with a dot, and TR-069 does not.
		if is := p.read(r); strings.TrimSuffix(value, ".") != is {
			return fmt.Errorf("the adapter supports only %q", is)
		}
		return nil
	})
}

// reference is a fixed link to another row, which may have this one's number.
func reference(name, path string) parameter {
	return reading(name, func(r row) string { return Root + r.fill(path) }).noted("`" + path + "`").pinned()
}

// entries counts the rows of a table.
func entries(name string, rows func(*view) []row) parameter {
	return reading(name+"NumberOfEntries", func(r row) uint32 { return uint32(len(rows(r.view))) })
}

func oneEntry(name string) parameter { return constant(name+"NumberOfEntries", uint32(1)) }

func wholeSeconds(d time.Duration) uint32 { return uint32(d.Round(time.Second) / time.Second) }
