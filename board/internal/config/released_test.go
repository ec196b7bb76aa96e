package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// newDefaults are the only settings that a released file may now read
// differently, and only where it leaves them out.
var newDefaults = map[string]string{"sip.keepalive": "auto"}

// TestReleasedFilesKeepTheirMeaning loads files that the first release accepted.
// Beside each is every setting that the release gave for it. Files like these
// are in the field, so neither of a pair is ever edited; new keys may appear.
func TestReleasedFilesKeepTheirMeaning(t *testing.T) {
	paths := must(filepath.Glob("testdata/released/*.toml"))
	if len(paths) == 0 {
		t.Fatal("the released files are gone")
	}
	for _, path := range paths {
		c, err := File{Path: path}.Load()
		if err != nil {
			t.Error(err)
			continue
		}
		now := map[string]Setting{}
		for _, s := range c.settings {
			now[s.Key] = s
		}
		for line := range strings.Lines(string(must(os.ReadFile(strings.TrimSuffix(path, "toml") + "settings")))) {
			key, was, _ := strings.Cut(line, " =")
			s, kept := now[key]
			excused := s.Default && newDefaults[key] != "" && s.value == newDefaults[key]
			if was = strings.TrimSpace(was); !kept {
				t.Errorf("%s: %s is no longer a setting", path, key)
			} else if s.value != was && !excused {
				t.Errorf("%s: %s was %q and is now %q", path, key, was, s.value)
			}
		}
	}
}
