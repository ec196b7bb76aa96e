//go:build bench

package audio_test

import (
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"text/tabwriter"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/machine"
)

var alarmCalls = flag.Int("calls", 200, "calls in each of an alarm's cells of the matrix; other machines make a fifth as many")

// A column is a network, and the percentage of calls on it that must be perfect.
type column struct {
	name           string
	path           path
	alarms, others int
}

var columns = []column{
	{"Clean", path{}, 99, 95},
	{"20 ms jitter", path{jitter: 20 * time.Millisecond}, 99, 95},
	{"100 ppm", path{ppm: 100}, 99, 95},
	{"1 % loss", path{loss: 0.01}, 95, 0},
	{"With redundancy", path{loss: 0.01, redundancy: 2}, 99, 95},
}

// wired is a clean network between lines that differ from the usual.
func wired(change func(*rand.Rand, *wiring)) path {
	return path{wire: func(random *rand.Rand) *wiring {
		w := &wiring{response: hybrid(0, 12, 0)}
		change(random, w)
		return w
	}}
}

func humming(hum []int16) path { return wired(func(_ *rand.Rand, w *wiring) { w.hum = hum }) }

func anyHybrid(least, most float64) path {
	return wired(func(r *rand.Rand, w *wiring) {
		w.response, w.frames = hybrid(r.IntN(machine.EchoPaths), least+(most-least)*r.Float64(), r.IntN(4*ms)), r.IntN(4)
	})
}

// TestMatrix prints how many calls of each kind, on each network, were perfect
// at the first try.
func TestMatrix(t *testing.T) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	defer table.Flush()
	fill(t, table, machine.Kinds, columns)
	// Only so long a call drifts further than the buffer can hold.
	long := machine.V22bis("V.22bis, 15 minutes", 15*time.Minute)
	fmt.Fprint(table, "\n", long.Name, "\t\t\t", cell(t, long, columns[2], 2, 100), "\t\t\n\n")
}

// TestMatrixOfWorseLines leaves out V.23 and the faster modems, as spandsp's own
// fail on some of these lines with no adapter in the way.
func TestMatrixOfWorseLines(t *testing.T) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	defer table.Flush()
	kinds := slices.DeleteFunc(slices.Clone(machine.Kinds), func(k machine.Kind) bool { return !k.Alarm && k.Name != "V.21, carrier only" && k.Name != "Baudot" })
	fill(t, table, kinds, []column{
		{"Any hybrid", anyHybrid(12, 30), 99, 95},
		{"Poor hybrids", anyHybrid(6, 10), 0, 0},
		{"Faint", wired(func(r *rand.Rand, w *wiring) { w.attenuation = 12 * r.Float64() }), 99, 95},
		{"Mains", humming(tone(dsp.Rate, -30, 50)), 99, 95},
		{"Harmonics", humming(tone(dsp.Rate, -40, 100, 150)), 99, 95},
		{"Offset", humming([]int16{400}), 99, 95},
		{"Pairs lost", path{loss: 0.02, lostInARow: 2, duplication: 0.05, jitter: 20 * time.Millisecond, redundancy: 2}, 0, 0},
	})
	fmt.Fprint(table, "\n\n")
}

func fill(t *testing.T, table io.Writer, kinds []machine.Kind, columns []column) {
	fmt.Fprint(table, "\nPerfect at the first try")
	for _, c := range columns {
		fmt.Fprint(table, "\t", c.name)
	}
	for _, kind := range kinds {
		fmt.Fprint(table, "\n", kind.Name)
		for _, c := range columns {
			calls, target := *alarmCalls/5, c.others
			if kind.Alarm {
				calls, target = *alarmCalls, c.alarms
			}
			fmt.Fprint(table, "\t", cell(t, kind, c, calls, target))
		}
	}
}

func cell(t *testing.T, kind machine.Kind, c column, calls, target int) (text string) {
	name := kind.Name + "/" + c.name
	t.Run(name, func(t *testing.T) {
		perfect, folder := 0, t.TempDir()
		for n := range calls {
			random := rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(name))), uint64(n)))
			call, err := kind.New(random, folder)
			if err != nil {
				t.Fatal(err)
			}
			// Every eight calls go through each mixture of these.
			p := c.path
			p.alarmMode, p.events, p.packetTime = n&1 != 0, n&2 != 0, time.Duration(10+n&4/4*10)*time.Millisecond
			synctest.Test(t, func(t *testing.T) { p.connect(t, random, call, kind.Longest) })
			if err := call.Finish(); err == nil {
				perfect++
			} else if target > 0 {
				t.Logf("call %d (alarm mode %v, events %v, %v): %v", n, p.alarmMode, p.events, p.packetTime, err)
			}
		}
		if text = fmt.Sprint(perfect, "/", calls); 100*perfect < target*calls {
			text += " MISSED"
			t.Errorf("%d of %d calls were perfect; the target is %d %%", perfect, calls, target)
		}
	})
	return text
}
