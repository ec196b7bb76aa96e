package config

import (
	"maps"
	"slices"
	"strings"
)

// A Draft is a set of changes to the file, to be made together or not at all.
type Draft struct {
	file    *decoder
	changes map[string]change
}

type change struct {
	value string
	set   bool // or else the key is removed
}

// A BadChange is a value that its key cannot have.
type BadChange struct {
	Key string
	Err error
}

func (b BadChange) Error() string { return b.Err.Error() }

// Before returns the configuration as the file had it.
func (d *Draft) Before() *Config { return d.file.config }

// Set gives a key a value, as it would be typed at the console.
func (d *Draft) Set(key, value string) { d.changes[key] = change{value, true} }

// Unset removes a key, so that it has its default.
func (d *Draft) Unset(key string) { d.changes[key] = change{} }

// Changes reports whether the draft sets or removes a key.
func (d *Draft) Changes(key string) bool {
	_, changes := d.changes[key]
	return changes
}

// Given returns what the file would now give for a key, unmasked, and whether
// it would give it at all.
func (d *Draft) Given(key string) (value string, given bool) {
	if c, changes := d.changes[key]; changes {
		return c.value, c.set
	}
	e, given := d.file.given[key]
	if !given {
		return "", false
	}
	words, _ := d.file.keys[key].fromFile(e.value) // a fault is reported when the result is checked
	return strings.Join(words, ", "), true
}

// revise returns a file's bytes with the changes that compose makes. The file
// may have faults, so that they can be mended this way.
func (f File) revise(data []byte, compose func(*Draft) error) ([]byte, error) {
	file, err := f.decode(data)
	if err != nil {
		return nil, err
	}
	d := &Draft{file, map[string]change{}}
	if err := compose(d); err != nil {
		return nil, err
	}
	keys := slices.Sorted(maps.Keys(d.changes))
	if at := slices.Index(keys, "profile"); at >= 0 { // it decides which other keys there are, and their ranges
		keys[0], keys[at] = keys[at], keys[0]
	}
	o := file.outline
	for _, key := range keys {
		literal := ""
		if c := d.changes[key]; c.set {
			if literal, err = file.spell(key, c.value); err != nil {
				return nil, BadChange{key, err}
			}
		}
		if text := o.with(key, literal); text != o.text {
			o = scan(text)
		}
		if key == "profile" {
			file = decode(o, f)
		}
	}
	return detectEncoding(data).encode(o.text), nil
}
