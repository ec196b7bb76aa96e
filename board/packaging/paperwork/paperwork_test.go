package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const top = "../../.."

func read(t *testing.T, path ...string) string {
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestOnlyLinksWithinTheManualAreKept(t *testing.T) {
	for _, c := range []struct{ link, shipped, fault string }{
		{link: "[a](../README.md#the-linesi3210-table) ![b](b.png) [c](#here) [d](https://example.net)"},
		{link: "`x[1](2)`\n```\nx[1](2)\n```"},
		{link: "see [`a` test](../testdata/a.scenario).", shipped: "see `a` test."},
		{link: "[a\nb](../testdata)", shipped: "a\nb"},
		{link: "[a](gone.md)", shipped: "a", fault: "docs/a.md: the link to gone.md leads to no file"},
		{link: "[a](../README.md#comment)", shipped: "a", fault: "leads to no heading"},
	} {
		files, dead, err := manual(fstest.MapFS{
			"README.md":           {Data: []byte("# The [line.si3210] table\n```\n# comment\n```")},
			"docs/a.md":           {Data: []byte("# Here\n" + c.link)},
			"docs/b.png":          {},
			"testdata/a.scenario": {},
		})
		if c.shipped == "" {
			c.shipped = c.link
		}
		if err != nil || (dead != nil) != (c.fault != "") || !strings.Contains(fmt.Sprint(dead), c.fault) || string(files["docs/a.md"]) != "# Here\n"+c.shipped {
			t.Errorf("%q gave %q, %v and %v", c.link, files["docs/a.md"], dead, err)
		}
	}
}

func TestTheManualHasNoDeadLinks(t *testing.T) {
	_, dead, err := manual(os.DirFS(top))
	if err := errors.Join(append(dead, err)...); err != nil {
		t.Error(err)
	}
}

func TestThePaperworkStandsByItself(t *testing.T) {
	folder := t.TempDir()
	if err := write(top, "1.2.3+git", folder); err != nil {
		t.Fatal(err)
	}
	read(t, folder, "README.md")
	if _, dead, err := manual(os.DirFS(folder)); dead != nil || err != nil {
		t.Errorf("once it is out of the tree: %v, %v", dead, err)
	}
	var list struct {
		Metadata   struct{ Component struct{ PURL string } }
		Components []struct{ Name, Version, PURL string }
	}
	if err := json.Unmarshal([]byte(read(t, folder, "ngata.cdx.json")), &list); err != nil {
		t.Fatal(err)
	}
	if got := list.Metadata.Component.PURL; got != "pkg:golang/github.com/nga-t/ngata@1.2.3%2Bgit" {
		t.Errorf("the product is %s", got)
	}
	copyright, required := read(t, folder, "copyright"), read(t, top, "go.mod")
	for _, c := range list.Components {
		title := strings.TrimSpace(c.Name + " " + c.Version)
		if !strings.Contains(copyright, "\n"+title+"\n===") || strings.Contains(c.Name, "/") && !strings.Contains(required, title) {
			t.Errorf("%s has no notice, or is not in go.mod", title)
		}
	}
}

func TestTheSecurityPolicyListsWhatIsInTheFirmware(t *testing.T) {
	parts, err := components(top, "0")
	if err != nil {
		t.Fatal(err)
	}
	var want, got []string
	for _, c := range parts[1:] {
		want = append(want, "| "+c.name+" | "+c.licence+" |")
	}
	_, table, _ := strings.Cut(read(t, top, "SECURITY.md"), "| Component | Licence |")
	got = regexp.MustCompile(`(?m)^\| [^|]+ \| [^|]+ \|`).FindAllString(table, -1)
	if !slices.Equal(got, want) {
		t.Errorf("the rows in SECURITY.md should be:\n%s", strings.Join(want, "\n"))
	}
}
