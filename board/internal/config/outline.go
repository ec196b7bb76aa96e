package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// An outline says where everything stands in a file. A TOML library stops at
// the first fault and forgets positions, so the outline is made here, and the
// library is given one value at a time.
type outline struct {
	text    string
	entries []entry
	tables  map[string]*table // by full name, such as "line.2.timers"; the top level is ""
	lines   int               // how many [[line]] tables
	faults  []Fault
	excess  *Fault // the limit at which reading stopped, if it did
}

// An entry is one key and its value.
type entry struct {
	name  string // in full, such as "line.2.timers.ringing"
	line  int
	at    int // the key's offset in the text
	value literal
}

// A literal is a value as it is written.
type literal struct {
	raw   string
	at    int       // its offset in the text
	items []literal // an array's
}

// A table is where a table starts, and where another key can join it.
type table struct {
	line   int
	end    int    // the offset at which to insert
	prefix string // the indentation and dotted path that its keys are written with
	inline bool
}

const (
	lineTable = "line"
	maxDepth  = 4 // of arrays and inline tables
)

// These bound the time and memory that a reload takes from the calls.
const (
	maxLines  = 256
	maxThings = 25_000 // values and tables
	maxName   = 100    // of one of them, in full
)

var (
	keyPart       = `(?:[\w-]+|"[\w-]+"|'[\w-]+')`
	dottedKey     = keyPart + `(?:[ \t]*\.[ \t]*` + keyPart + `)*`
	keyPattern    = regexp.MustCompile(`^(` + dottedKey + `)[ \t\x{a0}]*=`)
	headerPattern = regexp.MustCompile(`^(\[\[?)[ \t]*(` + dottedKey + `)[ \t]*(\]\]?)`)
	stringPattern = regexp.MustCompile(`^(?:(?s:"""(?:[^\\]|\\.)*?"{3,5}|'''.*?'{3,5})|"(?:[^"\\\r\n]|\\[^\r\n])*"|'[^'\r\n]*')`)
	plainKey      = strings.NewReplacer(" ", "", "\t", "", `"`, "", "'", "")
)

// A scanner builds an outline.
type scanner struct {
	*outline
	at      int
	line    int
	section string // the table of the latest header
	things  int
}

func scan(text string) *outline {
	s := scanner{outline: &outline{text: text, tables: map[string]*table{}}, line: 1}
	s.skip(byteOrderMark)
	s.tables[""] = &table{end: s.at}
	for s.skipBlankLines(); s.rest() != "" && len(s.faults) < maxFaults; s.skipBlankLines() {
		s.statement()
	}
	return s.outline
}

func (s *scanner) statement() {
	start, faults := s.at, len(s.faults)
	indent := s.text[len(strings.TrimRight(s.text[:start], " \t")):start]
	name := ""
	if strings.HasPrefix(s.rest(), "[") {
		s.header()
	} else {
		name = s.keyValue(s.section, 0)
	}
	s.skipSpace()
	if rest := s.restOfLine(); rest != "" && rest[0] != '#' && len(s.faults) == faults {
		s.fault(name, `there is more after the end; start a comment with #, or write a quote inside a string as \"`)
	}
	s.advance(len(s.restOfLine()))

	s.extend(s.section, indent)
	if own := parent(name); name != "" && own != s.section { // a dotted key
		if s.tables[own] == nil {
			s.open(own)
		}
		s.extend(own, indent+strings.TrimPrefix(own[len(s.section):], ".")+".")
	}
}

// extend notes that a table now reaches this far.
func (s *scanner) extend(name, prefix string) {
	s.tables[name].end, s.tables[name].prefix = s.at, prefix
}

func (s *scanner) header() {
	m := headerPattern.FindStringSubmatch(s.rest())
	if m == nil || len(m[1]) != len(m[3]) {
		s.fault("", "this is not a table's heading; write it like [sip] or [[line]]")
		return
	}
	s.advance(len(m[0]))
	name, repeats := plainKey.Replace(m[2]), m[1] == "[["
	within, inLine := strings.CutPrefix(name, lineTable+".")
	startsLine := name == lineTable || inLine && isDigits(within)
	switch {
	case startsLine && (inLine || !repeats):
		s.fault(name, "each line is headed [[line]], with two brackets and no number")
	case !startsLine && repeats:
		s.fault(name, fmt.Sprintf("only [[line]] has two brackets; write [%s]", name))
	case inLine && s.lines == 0:
		s.fault(name, "this table belongs to a line; move it below a [[line]]")
	}
	if startsLine {
		s.lines++
		name = lineName(s.lines)
	} else if inLine {
		name = join(lineName(s.lines), within)
	}
	s.section = name
	s.open(name)
}

// count takes note of a table or value. Past a limit it skips all that is left.
func (s *scanner) count(name string) {
	var problem string
	switch s.things++; {
	case s.excess != nil:
		return
	case s.lines > maxLines:
		problem = fmt.Sprintf("there are more than %d [[line]] tables; remove some", maxLines)
	case s.things > maxThings:
		problem = fmt.Sprintf("there are more than %d keys, tables and list items; check that this is the right file", maxThings)
	case len(name) > maxName:
		problem = fmt.Sprintf("no key or table has a name of more than %d characters; remove it", maxName)
	default:
		return
	}
	s.excess, s.at = &Fault{Line: s.line, Problem: problem}, len(s.text)
}

func (s *scanner) open(name string) *table {
	s.count(name)
	if first := s.tables[name]; first != nil {
		s.fault(name, fmt.Sprintf("this table began on line %d; put its keys together there", first.line))
		return first
	}
	s.tables[name] = &table{line: s.line}
	return s.tables[name]
}

// keyValue reads "key = value" and returns the key's full name.
func (s *scanner) keyValue(within string, depth int) string {
	m := keyPattern.FindStringSubmatch(s.rest())
	if m == nil { // the text is not quoted back, as it may be a password
		s.fault("", "this is not a setting; write key = value, or start a comment with #")
		return ""
	}
	name, line, at := join(within, plainKey.Replace(m[1])), s.line, s.at
	s.advance(len(m[0]))
	s.skipSpace()
	if depth < maxDepth && s.skip("{") {
		t := s.open(name)
		t.end, t.inline = s.at, true
		s.sequence(name, "}", func() { s.keyValue(name, depth+1) })
	} else {
		s.entries = append(s.entries, entry{name, line, at, s.literal(name, depth)})
	}
	return name
}

func (s *scanner) literal(name string, depth int) literal {
	s.count(name)
	l := literal{at: s.at}
	switch text := stringPattern.FindString(s.rest()); {
	case text != "":
		s.advance(len(text))
	case depth < maxDepth && s.skip("["):
		s.sequence(name, "]", func() { l.items = append(l.items, s.literal(name, depth+1)) })
	default:
		text, ends := s.rest(), "\r\n#"
		if depth > 0 {
			ends += ",]}"
		}
		if i := strings.IndexAny(text, ends); i >= 0 {
			text = text[:i]
		}
		s.advance(len(strings.TrimRightFunc(text, isBlank)))
	}
	l.raw = s.text[l.at:s.at]
	return l
}

// sequence reads the items of an array or inline table.
func (s *scanner) sequence(name, closer string, item func()) {
	for s.skipBlankLines(); !s.skip(closer); s.skipBlankLines() {
		item()
		at, line := s.at, s.line
		if s.skipBlankLines(); !s.skip(",") && !strings.HasPrefix(s.rest(), closer) {
			s.at, s.line = at, line
			s.fault(name, fmt.Sprintf("a comma or the closing %s is missing", closer))
			return
		}
	}
}

func (s *scanner) fault(key, problem string) {
	s.faults = append(s.faults, Fault{Line: s.line, Key: key, Problem: problem})
}

func (s *scanner) rest() string { return s.text[s.at:] }

func (s *scanner) restOfLine() string {
	if i := strings.IndexAny(s.rest(), "\r\n"); i >= 0 {
		return s.rest()[:i]
	}
	return s.rest()
}

// advance counts LF, CRLF and CR alike as one line.
func (s *scanner) advance(n int) {
	for end := s.at + n; s.at < end; s.at++ {
		if c := s.text[s.at]; c == '\n' || c == '\r' && !strings.HasPrefix(s.rest(), "\r\n") {
			s.line++
		}
	}
}

func (s *scanner) skip(prefix string) bool {
	found := strings.HasPrefix(s.rest(), prefix)
	if found {
		s.advance(len(prefix))
	}
	return found
}

func (s *scanner) skipWhile(f func(rune) bool) {
	s.advance(len(s.rest()) - len(strings.TrimLeftFunc(s.rest(), f)))
}

func (s *scanner) skipSpace() {
	s.skipWhile(func(r rune) bool { return isBlank(r) && r != '\r' && r != '\n' })
}

func (s *scanner) skipBlankLines() {
	for s.skipWhile(isBlank); s.skip("#"); s.skipWhile(isBlank) {
		s.advance(len(s.restOfLine()))
	}
}

// isBlank includes the Ctrl-Z with which DOS ends a file, and the byte-order
// mark left inside two files joined together.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\x1a' || r == '\ufeff' }

func lineName(number int) string { return lineTable + "." + strconv.Itoa(number) }

func join(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}

func parent(name string) string { return name[:max(0, strings.LastIndexByte(name, '.'))] }

func leaf(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }
