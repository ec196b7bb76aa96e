package board

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualPageHasAllOfTheUsage(t *testing.T) {
	source, err := os.ReadFile("packaging/ngata.8")
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(source), `\-`, "-")
	for pattern, form := range map[string]string{`(?m)^  ngata (\w+)`: ".TP\n.B ", `\[(-\w+) `: ".TP\n.BI ", ` (/[\w/.]+\w)`: ".IR "} {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(usage, -1) {
			if !strings.Contains(page, form+match[1]) {
				t.Errorf("packaging/ngata.8 lacks %s", match[1])
			}
		}
	}
}

func TestThePackagedPathIsTakenOnlyWhenItAloneIsThere(t *testing.T) {
	folder := t.TempDir()
	absent, there := filepath.Join(folder, "absent"), filepath.Join(folder, "there")
	if err := os.WriteFile(there, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{{there, folder, there}, {absent, there, there}, {absent, absent + "2", absent}} {
		if got := usualOr(c[0], c[1]); got != c[2] {
			t.Errorf("of %s and %s it took %s", c[0], c[1], got)
		}
	}
}
