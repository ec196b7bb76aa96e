// Plant measures the tests. It plants small faults in the firmware, one at a
// time and chosen by a seed, and says which of them no test notices. The source
// is not touched: each fault is an overlay for the go command.
package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Each tree gets an equal share of the faults, whatever its size.
var trees = []string{"board", "sip", "services", "slic"}

var mostTesters = math.MaxInt

func main() {
	seed := flag.Uint64("seed", 1, "the same seed and source give the same faults")
	count := flag.Int("faults", 40, "how many to plant")
	only := flag.String("only", "", "try only these, such as 3,17")
	flag.IntVar(&mostTesters, "packages", mostTesters, "test only this many, the likeliest first, for a quick look")
	flag.Parse()
	if err := run(*seed, *count, strings.FieldsFunc(*only, func(r rune) bool { return r == ',' })); err != nil {
		fmt.Fprintln(os.Stderr, "plant:", err)
		os.Exit(1)
	}
}

func run(seed uint64, count int, only []string) error {
	m, err := openModule()
	if err != nil {
		return err
	}
	defer os.RemoveAll(m.scratch)
	sites := map[string][]fault{}
	for _, tree := range trees {
		if sites[tree], err = m.faultsIn(tree); err != nil {
			return err
		}
	}
	tried, caught := 0, 0
	for n := 1; n <= count; n++ {
		if len(only) > 0 && !slices.Contains(only, strconv.Itoa(n)) {
			continue
		}
		f, err := m.plantOneOf(sites[trees[n%len(trees)]], rand.New(rand.NewPCG(seed, uint64(n))))
		if err != nil {
			return err
		}
		verdict := "SURVIVED"
		if test := m.firstFailure(f.pkg); test != "" {
			verdict = "caught by " + test
			caught++
		}
		tried++
		fmt.Printf("%2d %v\n   %s\n", n, f, verdict)
	}
	fmt.Printf("%d of %d caught\n", caught, tried)
	return nil
}

// plantOneOf draws until it has a fault that compiles.
func (m *module) plantOneOf(faults []fault, random *rand.Rand) (fault, error) {
	const draws = 20
	for range draws {
		f := faults[random.IntN(len(faults))]
		if err := m.plant(f); err != nil || m.builds(f.pkg) {
			return f, err
		}
	}
	return fault{}, errors.New("no fault compiles; see whether go build ./... works")
}
