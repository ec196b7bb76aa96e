package packaging

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// The unit makes /tmp private, so nobody would find a file that was saved there.
func TestNoPageHasTheAdapterSaveToTmp(t *testing.T) {
	pages, err := filepath.Glob(top + "/docs/*.md")
	if must(t, err); len(pages) == 0 {
		t.Fatal("there are no pages")
	}
	for _, page := range pages {
		text, err := os.ReadFile(page)
		must(t, err)
		if advice := regexp.MustCompile(`(capture start|report) /tmp/`).Find(text); advice != nil {
			t.Errorf("%s says %q", page, advice)
		}
	}
}
