package config

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestTheManualAgreesWithTheTable checks each key's presence, default and range.
func TestTheManualAgreesWithTheTable(t *testing.T) {
	manual := string(must(os.ReadFile("../../../docs/configuration.md")))
	rows := map[string][]string{}
	for _, m := range regexp.MustCompile("(?m)^\\| `([a-z][a-z0-9_.]+)` \\| `?(.*?)`? \\| ?(.*?) \\|.*\\|$").FindAllStringSubmatch(manual, -1) {
		rows[m[1]] = m[2:]
	}
	usual := map[string]string{} // each key's default in the first profile that has it
	for _, profile := range []string{nd1033, nd1021, telekom, generic} {
		d := decode(scan("profile = '"+profile+"'\n"+minimal), File{})
		for _, s := range d.config.Settings() {
			name, k := withoutLineNumber(s.Key), d.keys[s.Key]
			if first, seen := usual[name]; !seen {
				usual[name] = s.Literal
				checkRow(t, name, rows[name], k, s)
			} else if row := "| `" + profile + "` | `" + name + "` | `" + strings.ReplaceAll(s.Literal, "|", `\|`) + "` |"; s.Default &&
				s.Literal != first && s.Text != ukOverlapMap && s.Text != ordinary().enBloc.digitMap && !strings.Contains(manual, row) {
				t.Errorf("the manual lacks %s", row)
			}
		}
	}
	for name := range rows {
		if _, isKey := usual[name]; !isKey && profiles[name].timeZone == "" {
			t.Errorf("the manual has %s, which is not a key", name)
		}
	}

	_, example, _ := strings.Cut(manual, "```toml\n")
	example, _, _ = strings.Cut(example, "```")
	load(t, example)
}

func checkRow(t *testing.T, name string, row []string, k Key, s Setting) {
	want := []string{s.Literal, rangeOf(k)}
	switch {
	case k.Required != "":
		want[0] = "required"
	case s.Literal == "":
		want[0] = "none"
	case k.Follows != nil && slices.Contains(row, "see meaning"):
		want[0] = "see meaning"
	}
	if !slices.Equal(row, want) {
		t.Errorf("%s: the manual has %q, the table %q", name, row, want)
	}
}

// rangeOf reads a key's range from its complaint at something far outside it.
func rangeOf(k Key) string {
	for _, huge := range []string{"99999999", "9999h"} {
		if err := k.Value.set([]string{huge}); err != nil {
			if m := regexp.MustCompile(`out of range; use ([^,]*)`).FindStringSubmatch(err.Error()); m != nil {
				return m[1]
			}
		}
	}
	return ""
}
