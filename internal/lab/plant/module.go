package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	firmware  = "cmd/ngata"
	scenarios = "internal/lab/scenario"

	// bounded stops a fault that loops or grows for ever, by processor seconds
	// and kilobytes, so that a busy machine does not pass for one.
	bounded = `sh -c 'ulimit -t 240; ulimit -d 2000000; exec "$@"' sh`
)

// A module is the source tree, as the go command sees it. Packages are named by
// their folders.
type module struct {
	files   map[string][]string // of each package that is in the firmware
	testers map[string][]string // for each package, those whose tests link it
	passes  map[string]bool     // what has been run with no fault
	scratch string
}

func openModule() (*module, error) {
	listing, err := exec.Command("go", "list", "-test", "-json=ImportPath,Module,GoFiles,Deps", "./...").Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	m, files := &module{files: map[string][]string{}, testers: map[string][]string{}, passes: map[string]bool{}}, map[string][]string{}
	var shipped []string
	for packages := json.NewDecoder(bytes.NewReader(listing)); packages.More(); {
		var p struct {
			ImportPath    string
			Module        struct{ Path string }
			GoFiles, Deps []string
		}
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		folder := func(name string) string { return strings.TrimPrefix(name, p.Module.Path+"/") }
		name := folder(p.ImportPath)
		files[name] = p.GoFiles
		for _, dependency := range p.Deps {
			dependency, _, _ = strings.Cut(folder(dependency), " ")
			if tester, tests := strings.CutSuffix(name, ".test"); tests {
				m.testers[dependency] = append(m.testers[dependency], tester)
			} else if name == firmware {
				shipped = append(shipped, dependency)
			}
		}
	}
	for _, name := range shipped {
		m.files[name] = files[name]
	}
	m.scratch, err = os.MkdirTemp("", "plant")
	return m, err
}

func (m *module) faultsIn(tree string) (all []fault, err error) {
	for pkg, files := range m.files {
		if !strings.HasPrefix(pkg+"/", tree+"/") {
			continue
		}
		for _, name := range files {
			source, err := os.ReadFile(path.Join(pkg, name))
			if err != nil {
				return nil, err
			}
			faults, err := faultsOf(path.Join(pkg, name), source)
			if err != nil {
				return nil, err
			}
			for _, f := range faults {
				f.pkg = pkg
				all = append(all, f)
			}
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("there is no source in %s; run this at the top of the module", tree)
	}
	slices.SortStableFunc(all, func(a, b fault) int { return strings.Compare(a.at.Filename, b.at.Filename) })
	return all, nil
}

func (m *module) overlay() string { return filepath.Join(m.scratch, "overlay.json") }

// plant makes a fault the one that later commands see.
func (m *module) plant(f fault) error {
	source, err := os.ReadFile(f.at.Filename)
	if err != nil {
		return err
	}
	faulty := filepath.Join(m.scratch, "faulty.go")
	if err := os.WriteFile(faulty, f.in(source), 0o600); err != nil {
		return err
	}
	return os.WriteFile(m.overlay(), fmt.Appendf(nil, `{"Replace": {%q: %q}}`, f.at.Filename, faulty), 0o600)
}

func (m *module) builds(pkg string) bool {
	return exec.Command("go", "build", "-overlay", m.overlay(), "./"+pkg).Run() == nil
}

var (
	failure    = regexp.MustCompile(`(?m)^\s*--- FAIL: \S+|^(panic|fatal error|signal): .*`)
	failedTest = regexp.MustCompile(`(?m)^--- FAIL: (\w+)`)
)

// firstFailure runs every test that links a package, the likeliest first, and
// names the first to fail.
func (m *module) firstFailure(pkg string) string {
	rank := func(tester string) int {
		switch {
		case strings.HasPrefix(pkg+"/", tester+"/"): // its own, then those above it
			return -len(tester)
		case tester == scenarios:
			return 0
		}
		return 1
	}
	testers := slices.Compact(slices.SortedFunc(slices.Values(m.testers[pkg]), func(a, b string) int {
		return cmp.Or(rank(a)-rank(b), strings.Compare(a, b))
	}))
	for _, tester := range testers[:min(len(testers), mostTesters)] {
		if output, err := goTest(tester, "-overlay", m.overlay()); err != nil {
			if name := failedTest.FindSubmatch(output); m.passesUnharmed(tester, name) {
				return tester + ": " + strings.Join(strings.Fields(string(bytes.Join(failure.FindAll(output, 2), nil))), " ")
			}
		}
	}
	return ""
}

// passesUnharmed keeps a test that fails anyway from catching every fault. If
// the failure has no name, it runs them all.
func (m *module) passesUnharmed(tester string, failed [][]byte) bool {
	pattern := "."
	if failed != nil {
		pattern = "^" + string(failed[1]) + "$"
	}
	key := tester + " " + pattern
	if _, known := m.passes[key]; !known {
		_, err := goTest(tester, "-run", pattern)
		if m.passes[key] = err == nil; err != nil {
			fmt.Println("   fails with no fault planted, so it does not count:", key)
		}
	}
	return m.passes[key]
}

func goTest(pkg string, flags ...string) ([]byte, error) {
	return exec.Command("go", append([]string{"test", "./" + pkg, "-exec", bounded, "-vet=off", "-failfast", "-timeout=30m"}, flags...)...).CombinedOutput()
}
