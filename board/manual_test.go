package board_test

import (
	"context"
	"io"
	"iter"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab/scenario"
)

// These tests hold every page to the product. Those of single pages stand
// beside the code that they describe.

func fromTop(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("..", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// filesLike returns the names, from the top of the tree, that match a pattern.
func filesLike(pattern string) []string {
	names, _ := filepath.Glob("../" + pattern)
	for i, name := range names {
		names[i] = strings.TrimPrefix(name, "../")
	}
	return names
}

// printed yields each page's name with the first group of each match. It fails
// the test if there is none, as the pattern must then have gone stale.
func printed(t *testing.T, pattern string) iter.Seq2[string, string] {
	expression := regexp.MustCompile(pattern)
	return func(yield func(string, string) bool) {
		found := false
		for _, page := range slices.Concat(filesLike("*.md"), filesLike("docs/*.md")) {
			for _, match := range expression.FindAllStringSubmatch(fromTop(t, page), -1) {
				if found = true; !yield(page, strings.TrimSpace(match[1])) {
					return
				}
			}
		}
		if !found {
			t.Errorf("no page has anything like %s", pattern)
		}
	}
}

// typed begins a command: in backquotes, or at the start of a line or after a prompt.
const typed = "(?m)(?:`|^ *|^\\$ )"

func TestTheManualsIndexListsEveryPage(t *testing.T) {
	index := fromTop(t, "docs/README.md")
	for _, page := range filesLike("docs/*.md") {
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(index, "]("+name+")") {
			t.Errorf("docs/README.md lacks %s", name)
		}
	}
}

func TestTheManualsSettingsLoad(t *testing.T) {
	h := &house{T: t, folder: t.TempDir()}
	for _, text := range printed(t, "(?s)```text\n(format si3228x.*?)```") {
		h.check(os.WriteFile(h.path("si32282.board"), []byte(text), 0o600))
	}
	for page, text := range printed(t, "(?s)```toml\n(.*?)```") {
		// A sample that shows only some tables is given the rest.
		if !strings.Contains(text, "[sip]") && !strings.Contains(text, "managed") {
			text += "\n[sip]\ndomain = 'ngat.example.net'"
		}
		if !strings.Contains(text, "[[line]]") {
			text += "\n[[line]]\nuser = 'a'\npassword = 'b'\ndriver = 'sim'\ndevice = 'c'"
		}
		h.check(os.WriteFile(h.path("toml"), []byte(strings.ReplaceAll(text, "/etc/ngata", h.folder)), 0o600))
		if err := board.Check(h.path("toml"), io.Discard, everyKind(nil)); err != nil {
			t.Errorf("%s: %v, in\n%s", page, err, text)
		}
	}
}

func TestTheManualNamesOnlyRealKeys(t *testing.T) {
	keys := fromTop(t, "docs/configuration.md") // which package config holds to its table
	for page, key := range printed(t, "`((?:sip|media|line|console|box|log|management)\\.[a-z0-9_.]+)[` ]") {
		key = regexp.MustCompile(`^line\.\d+`).ReplaceAllString(key, "line")
		if !regexp.MustCompile("(?m)^\\| `" + regexp.QuoteMeta(key) + "[`.]").MatchString(keys) {
			t.Errorf("%s names %s, which is not a key", page, key)
		}
	}
}

func TestTheManualsConsoleCommandsRun(t *testing.T) {
	placeholder := regexp.MustCompile(`^[A-Z]+\b`)
	for page, line := range printed(t, "(?m)(?:ngata ctl(?: -socket \\S+)? |^ngata> )([^`#>\n]+)") {
		if placeholder.MatchString(line) {
			continue
		}
		inHouse(t, 1, func(h *house) {
			ctx, interrupt := context.WithTimeout(h.Context(), 10*time.Second) // some run until Ctrl-C
			defer interrupt()
			if err := h.Command(ctx, io.Discard, strings.Fields(line)...); err != nil && ctx.Err() == nil {
				h.Errorf("%s: %s: %v", page, line, err)
			}
		})
	}
}

func TestTheManualsProgramsHaveItsCommandsAndFlags(t *testing.T) {
	usage := fromTop(t, "board/main.go") + fromTop(t, "cmd/ngata-lab/main.go")
	for page, line := range printed(t, "(?m)(?:`|^\\$ |build/|\\./cmd/|\\| )(ngata(?:-lab)? [a-z]+(?: -[a-z]+)?)") {
		command, flag, _ := strings.Cut(line, " -")
		if !regexp.MustCompile(`(?m)^  ` + command + `\b.*` + flag).MatchString(usage) {
			t.Errorf("%s: there is no %s", page, line)
		}
	}
}

func TestTheManualsTargetsExist(t *testing.T) {
	makefile := fromTop(t, "Makefile")
	openWrts := []string{"menuconfig", "package"}
	for page, target := range printed(t, typed+"make ([a-z-]+)(?:[`/]|$|  +#| [#A-Z])") {
		if !strings.Contains(makefile, "\n"+target+":") && !slices.Contains(openWrts, target) {
			t.Errorf("%s: there is no make %s", page, target)
		}
	}
}

// A pattern that matches nothing makes go test pass.
func TestTheManualsPatternsNameTests(t *testing.T) {
	folderIn, patternIn := regexp.MustCompile(`\./(\S+)`), regexp.MustCompile(`-run '?([^\s'/]+)`)
	for page, line := range printed(t, typed+"((?:go test|make interop) [^`#\n]*-run [^`#\n]+)") {
		folder, source := "internal/lab/interop", ""
		if named := folderIn.FindStringSubmatch(line); named != nil {
			folder = named[1]
		}
		for _, file := range filesLike(folder + "/*_test.go") {
			source += fromTop(t, file)
		}
		for part := range strings.SplitSeq(patternIn.FindStringSubmatch(line)[1], "|") {
			if !regexp.MustCompile(`(?m)^func Test\w*` + strings.TrimPrefix(part, "Test")).MatchString(source) {
				t.Errorf("%s: %s: %s has no test like %s", page, line, folder, part)
			}
		}
	}
}

func TestTheManualsScenariosPass(t *testing.T) {
	for page, text := range printed(t, "(?s)```scenario\n(.*?)```") {
		file, err := scenario.Parse("../testdata/try.scenario", text)
		if err != nil {
			t.Fatalf("%s: %v", page, err)
		}
		for _, c := range file.Cases {
			c.Test(t, scenario.Options{})
		}
	}
}
