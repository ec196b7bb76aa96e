package config

import (
	"fmt"
	"strings"
)

// maxFaults bounds the report on a file that is not a configuration at all.
const maxFaults = 100

// A Fault is one thing wrong with a file.
type Fault struct {
	Line    int    // zero for something that is missing
	Key     string // empty if the text is not a key at all
	Problem string // with its mend
}

// An Error is everything wrong with a file, in the order of its lines.
type Error struct {
	Path   string
	Faults []Fault
}

// Error gives each fault a line, in the form that editors can jump to.
func (e *Error) Error() string {
	lines := make([]string, len(e.Faults))
	for i, f := range e.Faults {
		place := e.Path
		if f.Line > 0 {
			place = fmt.Sprintf("%s:%d", place, f.Line)
		}
		if f.Key != "" {
			place += ": " + f.Key
		}
		lines[i] = place + ": " + f.Problem
	}
	return strings.Join(lines, "\n")
}

// An Unusable is a line's setting that is right in itself, but names something
// that the box lacks or will not give up.
type Unusable struct {
	Key string // within the line, such as "device" or "ag1171.sound"
	Err error
}

func (u *Unusable) Error() string { return join(lineTable, u.Key) + ": " + u.Err.Error() }
func (u *Unusable) Unwrap() error { return u.Err }
