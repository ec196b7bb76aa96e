package si3228x

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/spelling"
)

const (
	formatLine = "format si3228x 1"

	maxReported = 20
	maxCode     = 8192 // words: only a guard, as the patch RAM's size is not public
	maxStepTime = 5 * time.Second
	// maxShutdown leaves time for the rest of an orderly exit.
	maxShutdown = time.Second
)

type parser struct {
	board   Board
	line    int
	section section
	ended   bool
	seen    map[string]int // the line of everything that may be given only once
	faults  []error
}

func parseBoard(name, text string) (*Board, error) {
	p := parser{board: Board{name: name, steps: map[section][]step{}}, seen: map[string]int{}}
	for line := range strings.Lines(strings.TrimPrefix(text, "\uFEFF")) {
		p.line++
		line, _, _ = strings.Cut(line, "#")
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case p.has("format"):
			p.statement(words)
		case strings.Join(words, " ") == formatLine:
			p.once("format")
		default:
			p.fault("not a board file of this version: begin with %q", formatLine)
			return nil, p.faults[0]
		}
	}
	p.checkWhole()
	if more := len(p.faults) - maxReported; more > 0 {
		p.faults = append(p.faults[:maxReported], fmt.Errorf("%s: and %d more", name, more))
	}
	if p.faults != nil {
		return nil, errors.Join(p.faults...)
	}
	return &p.board, nil
}

func (p *parser) fault(format string, args ...any) {
	p.faults = append(p.faults, fmt.Errorf("%s:%d: %s", p.board.name, max(p.line, 1), fmt.Sprintf(format, args...)))
}

func (p *parser) has(what string) bool { return p.seen[what] != 0 }

func (p *parser) once(what string) {
	if p.has(what) {
		p.fault("%s was already given on line %d: remove one", what, p.seen[what])
		return
	}
	p.seen[what] = p.line
}

func (p *parser) statement(words []string) {
	switch verb := words[0]; {
	case p.ended:
		p.fault(`nothing may follow "end": move this above it`)
	case verb == "end":
		p.ended = p.shaped(words, "end")
	case strings.HasPrefix(verb, "["):
		p.heading(strings.Join(words, " "))
	case p.section == "" && verb == "chip":
		p.once("chip")
		if p.shaped(words, "chip IDENTITY") {
			p.board.identity = byte(p.number(words[1], "the identity", 1, 0xFE))
		}
	case p.section == "":
		p.fault(`%.40q is outside any section: only "chip" comes before the first`, verb)
	case p.section == sectionPatch:
		p.patchStatement(words)
	case slices.Contains(sections, p.section):
		p.step(words)
	}
}

func (p *parser) heading(text string) {
	p.section = section(text) // if unknown, its statements are passed over
	var headings []string
	for _, s := range sections {
		headings = append(headings, "["+string(s)+"]")
	}
	if i := slices.Index(headings, text); i >= 0 {
		p.section = sections[i]
		p.once(text)
	} else {
		p.unknown(text, headings...)
	}
}

func (p *parser) unknown(word string, known ...string) {
	if near, ok := spelling.Nearest(word, known); ok {
		p.fault("unknown %.40q: did you mean %q?", word, near)
	} else {
		p.fault("unknown %.40q: use one of %s", word, strings.Join(known, ", "))
	}
}

func (p *parser) patchStatement(words []string) {
	patch := &p.board.patch
	switch words[0] {
	case "id":
		p.once("id")
		if p.shaped(words, "id VALUE") {
			patch.id = p.number(words[1], "the identifier", 0, maxRAMWord)
		}
	case "code":
		if len(words) == 1 {
			p.fault(`write "code WORD..."`)
		}
		for _, word := range words[1:] {
			patch.code = append(patch.code, p.number(word, "an unshifted patch word", 0, maxPatchWord))
		}
	case "jump":
		if p.shaped(words, "jump INDEX TARGET") {
			index := p.number(words[1], "the index", 0, maxJumps-1)
			p.once(fmt.Sprint("jump ", index))
			patch.jumps[index] = uint16(p.number(words[2], "the target", 0, 0xFFFF))
		}
	case "ram":
		if s, ok := p.write(words); ok {
			p.once(fmt.Sprint("the patch's ram ", s.address))
			patch.support = append(patch.support, ramWord{s.address, s.value})
		}
	default:
		p.unknown(words[0], "id", "code", "jump", "ram")
	}
}

// checkWhole looks for what is missing, once the last line has been read.
func (p *parser) checkWhole() {
	if !p.has("format") {
		p.fault("the file is empty: begin with %q", formatLine)
		return
	}
	need := func(ok bool, format string, args ...any) {
		if !ok {
			p.fault(format, args...)
		}
	}
	need(p.ended, `no "end": the file may have been cut short; if it is whole, add that as its last line`)
	need(p.has("chip"), `no "chip": give the value of register 0 before the first section`)
	need(p.has("id"), `no "id": give the patch's identifier in [patch]`)
	words := len(p.board.patch.code)
	need(words > 0 && words <= maxCode, `the patch has %d words: give 1 to %d with "code" in [patch]`, words, maxCode)
	for _, s := range sections[1:] {
		writes := slices.ContainsFunc(p.board.steps[s], func(s step) bool { return s.action == actionWrite })
		need(writes, "nothing is written in [%s], and there are no defaults: give its steps", s)
	}
	var shutdown time.Duration
	for _, s := range p.board.steps[sectionShutdown] {
		shutdown += s.time
	}
	p.line = p.seen["["+string(sectionShutdown)+"]"]
	need(shutdown <= maxShutdown, "[shutdown] may take %v: shorten its waits and polls to %v in all", shutdown, maxShutdown)
}
