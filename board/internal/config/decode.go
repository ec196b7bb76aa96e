package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/spelling"
)

// A decoder fills a Config from an outline, and gathers every fault.
type decoder struct {
	*outline
	config    *Config
	given     map[string]entry
	keys      map[string]Key      // every key that this file may have, by full name
	names     []string            // the same, in order
	elsewhere map[string][]string // the keys of other profiles, with those profiles
	drivers   []string
	makers    map[string]func() Table // of those drivers that have a table
}

func decode(o *outline, f File) *decoder {
	d := &decoder{outline: o, config: &Config{Lines: make([]Line, o.lines)}, given: map[string]entry{}, keys: map[string]Key{}}
	d.makers, d.elsewhere = maps.Clone(drivers), map[string][]string{}
	maps.Copy(d.makers, f.Tables)
	d.drivers = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Clone(f.Drivers), maps.Keys(d.makers)))))
	for _, e := range o.entries {
		if first, twice := d.given[e.name]; twice {
			d.faults = append(d.faults, Fault{e.line, e.name, fmt.Sprintf("it was already set on line %d; remove one", first.line)})
			continue
		}
		d.given[e.name] = e
	}

	d.table("", d.config.keys())
	for i := range d.config.Lines {
		d.line(lineName(i+1), &d.config.Lines[i])
	}
	d.findStrangers()
	d.checkRules()
	d.findSlips()
	slices.SortStableFunc(d.faults, func(a, b Fault) int { return cmp.Compare(uint(a.Line-1), uint(b.Line-1)) }) // zero last
	d.faults = d.faults[:min(len(d.faults), maxFaults)]
	return d
}

func (d *decoder) line(name string, l *Line) {
	d.table(name, l.keys(d.config.profile(), d.drivers))
	l.Disabled, l.Lacks = l.Disabled || d.config.SIP.Disabled, d.lacks(name, l)
	newTable := d.makers[l.Driver]
	if newTable == nil {
		return
	}
	l.Hardware, name = newTable(), join(name, l.Driver)
	faults := len(d.faults)
	d.table(name, l.Hardware.Keys())
	if rules, ok := l.Hardware.(checker); ok && len(d.faults) == faults {
		rules.check(func(key, problem string) { d.fault(join(name, key), "%s", problem) })
	}
}

func (d *decoder) table(table string, keys []Key) {
	for _, k := range keys {
		name := join(table, k.Name)
		if k.Only != nil && !slices.Contains(k.Only, cmp.Or(d.config.Profile, nd1033)) {
			d.elsewhere[name] = k.Only
			if _, given := d.given[name]; given {
				d.fault(name, "it is only for the profile %s; remove it, or change the profile", alternatives(k.Only))
			}
			continue
		}
		d.keys[name], d.names = k, append(d.names, name)
		words, err := d.words(name, k)
		if err == nil && words != nil {
			err = k.Value.set(words)
		}
		if err != nil {
			d.fault(name, "%s", err)
			continue
		}
		_, given := d.given[name]
		d.config.settings = append(d.config.settings, newSetting(name, k, words, given))
	}
}

// words returns a key's value, its default, or nil if it has neither.
func (d *decoder) words(name string, k Key) ([]string, error) {
	if e, given := d.given[name]; given {
		words, err := k.fromFile(e.value)
		switch {
		case err != nil || k.Required == "" || k.MayBeEmpty || strings.Join(words, "") != "":
			return words, err
		case !d.awaits(k):
			return nil, errors.New("it is empty; give " + k.Required)
		}
	}
	if k.Required != "" && !d.awaits(k) {
		return nil, errors.New("it is missing; add " + k.Required)
	}
	text := k.Default
	if k.Follows != nil {
		text = k.Follows()
	}
	if text == "" {
		return nil, nil
	}
	return k.fromConsole(text)
}

// fault keeps only a key's first fault, since the rest would follow from it.
// A key that is not in the file is reported at its table's heading.
func (d *decoder) fault(name, format string, args ...any) {
	if d.faulty(name) {
		return
	}
	line := d.given[name].line
	for table := name; line == 0 && table != ""; table = parent(table) {
		if t := d.tables[table]; t != nil {
			line = t.line
		}
	}
	d.faults = append(d.faults, Fault{line, name, fmt.Sprintf(format, args...)})
}

func (d *decoder) faulty(names ...string) bool {
	return len(d.faults) >= maxFaults || slices.ContainsFunc(d.faults, func(f Fault) bool { return slices.Contains(names, f.Key) })
}

// findStrangers reports the tables and keys that no row asked for.
func (d *decoder) findStrangers() {
	var known []string
	for _, name := range d.names {
		known = append(known, parent(name))
	}
	known = slices.Compact(known)

	for _, name := range slices.Sorted(maps.Keys(d.tables)) {
		if !slices.Contains(known, name) && !d.faulty(name) {
			d.strangeTable(name, known)
		}
	}
	for _, e := range d.entries {
		_, isKey := d.keys[e.name]
		inStrangeTable := d.tables[parent(e.name)] != nil && !slices.Contains(known, parent(e.name))
		if !isKey && !inStrangeTable && !d.faulty(e.name) {
			d.fault(e.name, "%s", unknownKey(e.name, d.names))
		}
	}
}

func (d *decoder) strangeTable(name string, known []string) {
	if driver := join(parent(name), "driver"); d.makers[leaf(name)] != nil && d.keys[driver].Name != "" {
		if !d.faulty(driver) {
			d.fault(name, "this table is only for driver = %q; remove it, or change the driver", leaf(name))
		}
		return
	}
	headings := []string{lineTable}
	for _, table := range known {
		headings = append(headings, withoutLineNumber(table))
	}
	for _, guess := range []string{withoutLineNumber(name), join(lineTable, name), leaf(name)} {
		if near, ok := spelling.Nearest(guess, headings); ok {
			d.fault(name, "there is no such table; did you mean %s?", heading(near))
			return
		}
	}
	d.fault(name, "there is no such table; remove it")
}

// unknownKey looks for the key that was meant: by what others call it, the
// same one in another table, or failing that one spelt much like it.
func unknownKey(name string, names []string) string {
	if meant, caution, ok := translate(name, names); ok && leaf(meant) != leaf(name) {
		place := ""
		if parent(meant) != parent(name) {
			place = ", under " + heading(parent(meant))
		}
		return fmt.Sprintf("there is no such key; did you mean %s%s?%s", leaf(meant), place, caution)
	}
	var beside, leaves []string
	for _, n := range names {
		if parent(n) == parent(name) {
			beside = append(beside, leaf(n))
		}
		leaves = append(leaves, leaf(n))
	}
	if near, ok := spelling.Nearest(leaf(name), beside); ok && !slices.Contains(leaves, leaf(name)) {
		return fmt.Sprintf("there is no such key; did you mean %s?", near)
	}
	if near, ok := spelling.Nearest(leaf(name), leaves); ok {
		home := withoutLineNumber(parent(names[slices.Index(leaves, near)]))
		if home == "" {
			return fmt.Sprintf("there is no such key here; %s belongs at the top, above every table", near)
		}
		return fmt.Sprintf("there is no such key here; %s belongs under %s", near, heading(home))
	}
	if len(beside) == 0 {
		return "there is no such key; remove it"
	}
	return "there is no such key; this table has " + strings.Join(beside, ", ")
}

// withoutLineNumber turns "line.2.timers" into "line.timers".
func withoutLineNumber(name string) string {
	parts := strings.Split(name, ".")
	if len(parts) > 1 && parts[0] == lineTable && isDigits(parts[1]) {
		parts = slices.Delete(parts, 1, 2)
	}
	return strings.Join(parts, ".")
}

// heading is how a table begins in the file.
func heading(table string) string {
	if table = withoutLineNumber(table); table == lineTable {
		return "[[line]]"
	}
	return "[" + table + "]"
}
