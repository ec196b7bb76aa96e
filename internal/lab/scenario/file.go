// Package scenario reads scenario files and runs them against the whole
// adapter in virtual time. docs/scenarios.md describes the language.
//
// Each family of verbs has a file, verbs_*.go, that calls define from an init
// function. The package may import the rest of the bench.
package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Extension ends the name of a scenario file.
const Extension = ".scenario"

// A File is a parsed scenario file.
type File struct {
	Path   string
	Title  string
	Proves []string // clauses, each with its standard's name
	Cases  []Case
}

// A Case is a list of steps for a fresh adapter: one for each row of each
// "case" in a file.
type Case struct {
	Name  string // empty if it is the only one
	steps []step
}

// A step is a line, and the indented lines under it.
type step struct {
	where   string
	text    string
	details []string
}

func (s step) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %s", s.where, fmt.Sprintf(format, args...))
}

// Load reads a file, with the preludes in its folder and the one above.
func Load(path string) (*File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, string(text))
}

// Parse is [Load] for text that is not, or not yet, in the file.
func Parse(path, text string) (*File, error) {
	preludes, err := preludesFor(path)
	if err != nil {
		return nil, err
	}
	return parse(path, text, preludes)
}

func parse(path, text string, preludes []prelude) (*File, error) {
	steps, err := readSteps(path, text)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path}
	steps = slices.DeleteFunc(steps, f.readHeading)
	if f.Title == "" {
		return nil, fmt.Errorf("%s: there is no title: line", path)
	}
	sections := split(steps, "case ")
	shared, cases := sections[0], sections[1:]
	if len(cases) == 0 {
		cases = []section{{}}
	}
	for _, c := range cases {
		if err := f.addCases(c.name, slices.Concat(shared.steps, c.steps), preludes); err != nil {
			return nil, err
		}
	}
	return f, nil
}

var trailingComment = regexp.MustCompile(`\s\s# .*$`)

func readSteps(path, text string) (steps []step, err error) {
	for i, line := range strings.Split(strings.TrimPrefix(text, "\ufeff"), "\n") {
		s := step{where: fmt.Sprint(path, ":", i+1), text: strings.TrimSpace(trailingComment.ReplaceAllString(line, ""))}
		switch {
		case s.text == "" || s.text[0] == '#':
		case line[0] != ' ' && line[0] != '\t':
			steps = append(steps, s)
		case len(steps) == 0:
			return nil, s.errorf("an indented line must follow a step")
		default:
			steps[len(steps)-1].details = append(steps[len(steps)-1].details, s.text)
		}
	}
	return steps, nil
}

// readHeading takes the title, or a list such as "ND1033 4.4.1, table A.1.8;
// RFC 3261 9.1".
func (f *File) readHeading(s step) (taken bool) {
	name, value, _ := strings.Cut(strings.Join(append([]string{s.text}, s.details...), " "), ": ")
	switch name {
	case "title":
		f.Title = value
	case "proves":
		for group := range strings.SplitSeq(value, ";") {
			group = strings.TrimSpace(group)
			standard := standardName.FindString(group)
			for clause := range strings.SplitSeq(group[len(standard):], ",") {
				f.Proves = append(f.Proves, strings.TrimSpace(standard+" "+strings.TrimSpace(clause)))
			}
		}
	}
	return name == "title" || name == "proves"
}

var standardName = regexp.MustCompile(`^(ND\d+|RFC \d+|1 ?TR ?\d+|TS \d+[. ]\d+|SIN \d+)`)

type section struct {
	name  string
	steps []step
}

// split cuts steps at each that starts with a keyword. The first section is
// what came before any.
func split(steps []step, keyword string) []section {
	sections := []section{{}}
	for _, s := range steps {
		if name, found := strings.CutPrefix(s.text, keyword); found {
			sections = append(sections, section{name: name})
		} else {
			sections[len(sections)-1].steps = append(sections[len(sections)-1].steps, s)
		}
	}
	return sections
}

func (f *File) addCases(name string, steps []step, preludes []prelude) error {
	rows, steps, err := cutTable(steps)
	if err != nil {
		return err
	}
	for _, r := range rows {
		c := Case{Name: strings.TrimSpace(name + " " + r.name)}
		if c.steps, err = expand(fill(steps, r.values), preludes, 0); err != nil {
			return err
		}
		if len(c.steps) == 0 {
			return fmt.Errorf("%s: %s has no steps", f.Path, cmp.Or(c.Name, "it"))
		}
		f.Cases = append(f.Cases, c)
	}
	return nil
}

type row struct {
	name   string
	values map[string]string
}

// cutTable takes the table out of some steps. With none there is one empty row.
func cutTable(steps []step) (rows []row, rest []step, err error) {
	var columns []string
	for _, s := range steps {
		if s.text[0] != '|' {
			rest = append(rest, s)
			continue
		}
		cells := strings.Split(strings.ReplaceAll(strings.TrimSuffix(s.text[1:], "|"), `\|`, "\x00"), "|")
		for i, cell := range cells {
			cells[i] = strings.ReplaceAll(strings.TrimSpace(cell), "\x00", "|")
		}
		if columns == nil {
			columns = cells
			continue
		}
		if len(cells) != len(columns) {
			return nil, nil, s.errorf("this row has %d cells, and the table has %d columns", len(cells), len(columns))
		}
		r := row{name: cells[0], values: map[string]string{}}
		for i, column := range columns {
			r.values[column] = cells[i]
		}
		rows = append(rows, r)
	}
	if columns == nil {
		rows = []row{{}}
	} else if rows == nil {
		return nil, nil, steps[0].errorf("the table has no rows")
	}
	return rows, rest, nil
}

var reference = regexp.MustCompile(`\{[A-Za-z][-+.\w]*\}`)

// fill replaces the references that it has values for, and drops any line
// that this leaves empty.
func fill(steps []step, values map[string]string) (filled []step) {
	replace := func(text string) string {
		return strings.TrimSpace(reference.ReplaceAllStringFunc(text, func(ref string) string {
			if value, known := values[ref[1:len(ref)-1]]; known {
				return value
			}
			return ref
		}))
	}
	for _, s := range steps {
		next := step{where: s.where, text: replace(s.text)}
		for _, detail := range s.details {
			if detail = replace(detail); detail != "" {
				next.details = append(next.details, detail)
			}
		}
		if next.text != "" {
			filled = append(filled, next)
		}
	}
	return filled
}

var repetition = regexp.MustCompile(`^repeat (\d{1,4}) times$`)

// expand writes out preludes and repetitions.
func expand(steps []step, preludes []prelude, depth int) (flat []step, err error) {
	const deepest, longest = 8, 100_000
	for i := 0; i < len(steps); i++ {
		var inner []step
		s, times := steps[i], 1
		if name, given := strings.CutPrefix(s.text, "given "); given {
			inner, err = callPrelude(s, name, preludes)
		} else if match := repetition.FindStringSubmatch(s.text); match != nil {
			times, _ = strconv.Atoi(match[1])
			if inner, err = repeated(steps[i+1:]); err != nil {
				return nil, s.errorf("%v", err)
			}
			i += len(inner) + 1
		} else {
			flat = append(flat, s)
			continue
		}
		if depth == deepest {
			return nil, s.errorf("this is nested too deeply; does a prelude use itself?")
		}
		if err == nil {
			inner, err = expand(inner, preludes, depth+1)
		}
		if err != nil {
			return nil, err
		}
		if len(flat)+len(inner)*times > longest {
			return nil, s.errorf("this makes more than %d steps", longest)
		}
		flat = append(flat, slices.Repeat(inner, times)...)
	}
	return flat, nil
}

// repeated returns the steps up to the "end" that closes a repetition.
func repeated(steps []step) ([]step, error) {
	open := 1
	for i, s := range steps {
		if repetition.MatchString(s.text) {
			open++
		} else if s.text == "end" {
			if open--; open == 0 {
				return steps[:i], nil
			}
		}
	}
	return nil, errors.New(`this repetition has no "end"`)
}
