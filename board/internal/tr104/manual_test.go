package tr104

import (
	"flag"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
)

var update = flag.Bool("update", false, "rewrite the manual's tables")

const (
	manualPath = "../../../docs/management.md"
	marker     = "<!-- Generated from the tree: go test ./board/internal/tr104 -update -->\n"
)

func TestTheManualHasTheTree(t *testing.T) {
	page, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	prose, _, _ := strings.Cut(string(page), marker)
	want := prose + marker + tables(New(Options{}).objects) + "\n## RDK-B's own names\n\nOnly the HAL has these.\n" + tables(rdkObjects())
	if *update {
		err = os.WriteFile(manualPath, []byte(want), 0o644)
	} else if string(page) != want {
		t.Error("docs/management.md is out of date; run this test with -update")
	}
	if err != nil {
		t.Error(err)
	}
}

// tables gives each top-level object one, and names an object that repeats another.
func tables(objects []object) (text string) {
	branch, first := "?", map[string]string{}
	for _, o := range objects {
		if top, _, _ := strings.Cut(o.path, "."); top != branch {
			text += "\n| Parameter | Type | Key, or meaning |\n|---|---|---|\n"
			branch = top
		}
		rows := ""
		for _, p := range o.parameters {
			rows += p.row()
		}
		path := o.path
		if path == "" {
			path = Root
		}
		if earlier := first[rows]; earlier != "" {
			text += fmt.Sprintf("| **`%s`** | | As `%s` |\n", path, earlier)
		} else {
			text += fmt.Sprintf("| **`%s`** | | |\n%s", path, rows)
			first[rows] = path
		}
	}
	return text
}

func (p parameter) row() string {
	name, kind := p.name, string(p.kind)
	if p.write != nil {
		name += "*"
	}
	if p.unit != "" {
		kind += ", " + p.unit
	}
	var meaning []string
	if p.key != "" {
		meaning = append(meaning, "`"+p.key+"`")
	}
	if p.choices != nil {
		meaning = append(meaning, "`"+strings.Join(p.choices, "`, `")+"`")
	}
	if p.note != "" {
		meaning = append(meaning, p.note)
	}
	return fmt.Sprintf("| `%s` | %s | %s |\n", name, kind, strings.Join(meaning, ". "))
}

// ownKeys are the box's own business, or too fine for an operator to need.
var ownKeys = []string{
	"announcements", "log.", "console.", "box.", "management.managed", "management.hal", waitingPortKey, "sip.ca_file",
	"line.driver", "line.device", "line.sim.", "line.switching_orders.", "line.timers.tone", "line.timers.parked", "line.timers.howler",
}

// TestTheTreeAndTheKeysAgree fails for a parameter whose key has gone, and for a
// new key until it has a parameter or is listed above.
func TestTheTreeAndTheKeysAgree(t *testing.T) {
	var keys, mapped []string
	for _, s := range blank(t, "profile = 'nd1021'\n").Settings() {
		keys = append(keys, strings.Replace(s.Key, "line.1.", "line.", 1))
	}
	for _, o := range New(Options{}).ForRDK().objects {
		for _, p := range o.parameters {
			if mapped = append(mapped, p.key); p.key != "" && !slices.Contains(keys, p.key) {
				t.Errorf("%s%s stands for %s, which is not a key", o.path, p.name, p.key)
			}
		}
	}
	for _, key := range keys {
		if !slices.Contains(mapped, key) && !slices.ContainsFunc(ownKeys, func(own string) bool { return strings.HasPrefix(key, own) }) {
			t.Errorf("no parameter stands for %s; add one, or add it to ownKeys", key)
		}
	}
}

// blank loads the manual's file.
func blank(t *testing.T, top string) *config.Config {
	page, _ := os.ReadFile(manualPath)
	_, example, _ := strings.Cut(string(page), "```toml\n")
	example, _, _ = strings.Cut(example, "```")
	f := config.File{Path: filepath.Join(t.TempDir(), "ngata.toml")}
	if err := os.WriteFile(f.Path, []byte(top+example), 0o600); err != nil {
		t.Fatal(err)
	}
	c, err := f.Load()
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestTheFirewallFollowsTheCalls(t *testing.T) {
	line := adapter.LineStatus{Calls: []adapter.Call{{Port: 16384}, {Port: 16390, Ended: true}}}
	line.Route.Address = netip.MustParseAddr("192.0.2.100")
	v := &view{Status: adapter.Status{Config: blank(t, ""), Lines: []adapter.LineStatus{line, {LineStatus: line.LineStatus}, {}}}}
	if got, want := firewallRules(row{view: v}), "1,sip,5060,192.0.2.100;1,rtp,16384,192.0.2.100;1,rtp,16385,192.0.2.100;"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
