//go:build bench

// Package benchmark measures ngata beside its peers in one run, and prints each
// result with its target. docs/performance.md records the figures. It has only
// tests, which may import the bench and internal/lab/interop.
package benchmark

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"golang.org/x/sys/unix"
)

// A table is printed when its test ends.
type table struct {
	t *testing.T
	w *tabwriter.Writer
}

func newTable(t *testing.T, peer string) table {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintf(w, "\nMeasure\tngata\t%s\tTarget\tResult\n", peer)
	t.Cleanup(func() { w.Flush(); fmt.Println() })
	return table{t, w}
}

// note adds a row that has no target. The format is for one figure.
func (b table) note(measure, format string, ours, peers float64) {
	fmt.Fprintf(b.w, "%s\t"+format+"\t"+format+"\t\t\n", measure, ours, peers)
}

// compare adds a row that a busy machine can sway, so a miss is only shown.
func (b table) compare(measure, format string, ours, peers float64, target string, met bool) {
	result := "met"
	if !met {
		result = "MISSED"
	}
	peer := fmt.Sprintf(format, peers)
	if math.IsNaN(peers) {
		peer = ""
	}
	fmt.Fprintf(b.w, "%s\t"+format+"\t%s\t%s\t%s\n", measure, ours, peer, target, result)
}

// noMore compares a figure that should not exceed the peer's.
func (b table) noMore(measure, format string, ours, peers float64) {
	b.compare(measure, format, ours, peers, "no more", ours <= peers)
}

// judge adds a row, and fails the test if its target was missed.
func (b table) judge(measure, format string, ours, peers float64, target string, met bool) {
	b.compare(measure, format, ours, peers, target, met)
	if !met {
		b.t.Fail()
	}
}

// atMost judges a figure by a fixed limit.
func (b table) atMost(measure, format string, ours, peers, most float64) {
	b.judge(measure, format, ours, peers, fmt.Sprint("at most ", most), ours <= most)
}

// limit is atMost with no peer.
func (b table) limit(measure, format string, ours, most float64) {
	b.atMost(measure, format, ours, math.NaN(), most)
}

func quantile(figures []float64, share float64) float64 {
	return slices.Sorted(slices.Values(figures))[int(share*float64(len(figures)-1))]
}

func median(figures []float64) float64 {
	sorted := slices.Sorted(slices.Values(figures))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// threadTime returns the CPU time that work takes, which unlike wall time
// leaves out whatever else the machine is doing.
func threadTime(t *testing.T, work func()) time.Duration {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	now := func() time.Duration {
		var ts unix.Timespec
		must(t, unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &ts))
		return time.Duration(ts.Nano())
	}
	start := now()
	work()
	return now() - start
}

// output runs a program that comes from the named Debian packages.
func output(t *testing.T, packages, program string, args ...string) []byte {
	t.Helper()
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%sThis needs: apt-get install %s", program, err, &complaint, packages)
	}
	return out
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
