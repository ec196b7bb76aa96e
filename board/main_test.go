package board

import (
	"os"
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
