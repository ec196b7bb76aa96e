//go:build bench

package benchmark

import (
	"cmp"
	"debug/elf"
	"debug/gosym"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/interop"
	"github.com/nga-t/ngata/internal/pair"
)

// A tally is what testdata/counter.c keeps up to date.
type tally struct {
	frames, blocks, instructions atomic.Uint64

	atFrame [1 << 15]uint64
	block   [1 << 17]struct{ address, instructions uint64 }
}

// A counter counts the instructions of one run of a build under QEMU.
type counter struct {
	*interop.Rig
	command []string
	tally   *tally
	symbols *gosym.Table
}

func newCounter(r *interop.Rig, b interop.Build) *counter {
	plugin, path := r.Path("counter.so"), r.Path("tally")
	output(r.T, "gcc", "gcc", "-O2", "-shared", "-fPIC", "-o", plugin, "testdata/counter.c")
	_ = os.Remove(path)
	file, err := os.Create(path)
	r.Check(err)
	defer file.Close()
	r.Check(file.Truncate(int64(unsafe.Sizeof(tally{}))))
	shared, err := unix.Mmap(int(file.Fd()), 0, int(unsafe.Sizeof(tally{})), unix.PROT_READ, unix.MAP_SHARED)
	r.Check(err)
	options := fmt.Sprintf("%s,tally=%s,frame=%d", plugin, path, len(pair.Frame{}))
	return &counter{r, b.Command("-plugin", options), (*tally)(unsafe.Pointer(&shared[0])), symbolsOf(r, interop.Root(b.Binary()))}
}

// symbolsOf reads the table that even a stripped Go program keeps for its stack traces.
func symbolsOf(r *interop.Rig, binary string) *gosym.Table {
	program, err := elf.Open(binary)
	r.Check(err)
	defer program.Close()
	lines, err := program.Section(".gopclntab").Data()
	r.Check(err)
	symbols, err := gosym.NewTable(nil, gosym.NewLineTable(lines, program.Section(".text").Addr))
	r.Check(err)
	return symbols
}

// A cost is in millions of instructions. It has all that the program did in
// user space, on any thread.
type cost struct {
	perSecond, worstFrame float64
	functions             map[string]float64 // a second
}

// over counts for so long by the line's clock, however slow the machine is.
func (c *counter) over(d time.Duration) cost {
	c.Helper()
	t, frames := c.tally, uint64(d/dsp.FrameTime)
	first, before := t.frames.Load(), t.block
	c.Until(func() error {
		if got := t.frames.Load() - first; got <= frames {
			return fmt.Errorf("%d frames of %d were played", got, frames)
		}
		return nil
	})
	seconds := float64(t.frames.Load()-first) * dsp.FrameTime.Seconds()
	spent := cost{perSecond: float64(t.atFrame[first+frames]-t.atFrame[first]) / 1e6 / d.Seconds(), functions: map[string]float64{}}
	for i, b := range slices.Clone(t.block[:t.blocks.Load()]) {
		if function := c.symbols.PCToFunc(b.address); function != nil {
			spent.functions[function.Name] += float64(b.instructions-before[i].instructions) / 1e6 / seconds
		}
	}
	for i := first; i < first+frames; i++ {
		spent.worstFrame = max(spent.worstFrame, float64(t.atFrame[i+1]-t.atFrame[i])/1e6)
	}
	return spent
}

// profile lists the dearest functions.
func (c cost) profile(count int) string {
	names := slices.SortedFunc(maps.Keys(c.functions), func(a, b string) int { return cmp.Compare(c.functions[b], c.functions[a]) })
	var lines strings.Builder
	for _, name := range names[:min(count, len(names))] {
		fmt.Fprintf(&lines, "%7.2f  %s\n", c.functions[name], name[strings.LastIndex(name, "/")+1:])
	}
	return lines.String()
}
