// Package packaging holds what turns the firmware into Debian and OpenWrt
// packages, and the tests of what may go into it. It imports nothing of ours.
package packaging

import (
	"go/build"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/nga-t/ngata/"
	top    = "../.."
)

// imports lists what a package's own code imports, ours without the module's name.
func imports(dir string) []string {
	pkg, _ := build.ImportDir(filepath.Join(top, dir), 0)
	for i, path := range pkg.Imports {
		pkg.Imports[i] = strings.TrimPrefix(path, module)
	}
	return pkg.Imports
}

// reach maps everything that a package imports, through any of ours, to one
// of its importers.
func reach(dir string) map[string]string {
	importer := map[string]string{}
	for queue := []string{dir}; len(queue) > 0; queue = queue[1:] {
		for _, path := range imports(queue[0]) {
			if importer[path] == "" {
				importer[path] = queue[0]
				queue = append(queue, path)
			}
		}
	}
	return importer
}

func forbid(t *testing.T, dir string, trees ...string) {
	t.Helper()
	for path, importer := range reach(dir) {
		if slices.ContainsFunc(trees, func(tree string) bool { return strings.HasPrefix(path+"/", tree+"/") }) {
			t.Errorf("%s links %s, which %s imports", dir, path, importer)
		}
	}
}

func TestTheFirmwareLinksNoBenchAndNoC(t *testing.T) {
	if reach("cmd/ngata")["dsp"] == "" {
		t.Fatal("the imports of cmd/ngata were not followed")
	}
	forbid(t, "cmd/ngata", "internal/lab", "testing", "C")
}

func TestImportsRunOneWay(t *testing.T) {
	for layer, forbidden := range map[string][]string{
		"dsp":      {"board", "services", "sip", "slic", "internal"},
		"slic":     {"board", "services", "sip"},
		"sip":      {"board", "services", "slic"},
		"services": {"board", "sip", "slic", "net", "internal/host", "internal/loop"},
	} {
		err := fs.WalkDir(os.DirFS(top), layer, func(dir string, entry fs.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				forbid(t, dir, forbidden...)
			}
			return err
		})
		if err != nil {
			t.Error(err)
		}
	}
}

// Within sip, each layer knows only those beneath it, and a line's attachment
// and its calls know nothing of each other.
func TestTheRoomsOfSIPAreApart(t *testing.T) {
	const rooms = "sip/internal/"
	upper := []string{rooms + "access", rooms + "session"}
	for room, forbidden := range map[string][]string{
		"access":    {rooms + "session", rooms + "offer", "sip/media"},
		"session":   {rooms + "access", rooms + "failover", rooms + "discovery"},
		"content":   append([]string{rooms + "ua", rooms + "transaction", rooms + "transport", "internal"}, upper...),
		"ua":        append([]string{rooms + "content", rooms + "offer", "sip/media"}, upper...),
		"failover":  {"sip", "internal"},
		"emergency": {"sip", "internal"},
	} {
		if len(imports(rooms+room)) == 0 {
			t.Errorf("there is no package %s", room)
		}
		forbid(t, rooms+room, forbidden...)
	}
}

func TestInternalHoldsOnlyWhatShipsAndTheLab(t *testing.T) {
	shipped := reach("cmd/ngata")
	entries, err := os.ReadDir(filepath.Join(top, "internal"))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if dir := "internal/" + entry.Name(); dir != "internal/lab" && shipped[dir] == "" {
			t.Errorf("the firmware does not link %s, so it belongs in internal/lab", dir)
		}
	}
}

func TestTheFirmwareStandsOnItsChosenStack(t *testing.T) {
	linked := slices.Collect(maps.Keys(reach("cmd/ngata")))
	for _, module := range []string{
		"github.com/emiago/sipgo", "github.com/pion/rtp", "github.com/pion/sdp/v3", "github.com/beevik/etree",
		"periph.io/x/conn/v3", "periph.io/x/host/v3",
	} {
		if !slices.ContainsFunc(linked, func(path string) bool { return strings.HasPrefix(path, module) }) {
			t.Errorf("the firmware does not link %s", module)
		}
	}
}
