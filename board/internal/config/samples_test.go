package config

import (
	"os"
	"regexp"
	"slices"
	"testing"
)

func TestThePagesForProvidersHaveWholeFilesAndRealKeys(t *testing.T) {
	samples, keys := regexp.MustCompile("(?s)```toml\n(.*?)```"), regexp.MustCompile("`((?:sip|media|line)\\.[a-z_]+)[` ]")
	settings := load(t, minimal).Settings()
	for page, want := range map[string]int{"providers.md": 4, "encryption.md": 1} {
		text := string(must(os.ReadFile("../../../docs/" + page)))
		found := samples.FindAllStringSubmatch(text, -1)
		if len(found) != want {
			t.Errorf("%s has %d samples, want %d", page, len(found), want)
		}
		for _, sample := range found {
			if notes := load(t, sample[1]).Notes(); notes != nil {
				t.Errorf("%s: %v, in\n%s", page, notes, sample[1])
			}
		}
		for _, key := range keys.FindAllStringSubmatch(text, -1) {
			if !slices.ContainsFunc(settings, func(s Setting) bool { return withoutLineNumber(s.Key) == key[1] }) {
				t.Errorf("%s names %s, which is not a key", page, key[1])
			}
		}
	}
}
