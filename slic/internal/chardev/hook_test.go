package chardev_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/chardev"
)

// A stall is when a reader stops, and for how long, in frames.
type stall struct{ at, length int }

// read returns what a Line makes of a loop, given as 0 or 1 for each frame after
// the seizure: a digit, R for recall or H for on-hook. The kernel counts each
// change lag frames late.
func read(loop string, c slic.Collection, lag int, s stall) (got string) {
	const before = 40
	loop = strings.Repeat("1", before) + loop + strings.Repeat("1", 20+s.length)
	var hook chardev.Hook
	line, now, counted := slic.NewLine(slic.Timing{}), 0, 0
	line.Collect(c)
	for frame := range len(loop) - 1 {
		if now = max(now, frame); frame == before+s.at {
			now = min(now+s.length, len(loop)-1)
		}
		changes := 0
		for ; counted < now-lag; counted++ {
			changes += int(loop[counted] ^ loop[counted+1])
		}
		var sense uint16
		if hook.Frame(loop[now] == '1', changes, now-frame) {
			sense = slic.LoopClosed
		}
		for _, e := range line.Sense(sense) {
			got += [...]string{slic.OnHook: "H", slic.Recall: "R", slic.PulseDigit: string(e.Key)}[e.Kind]
		}
	}
	return got
}

func span(state string, frames int) string { return strings.Repeat(state, frames) }

func TestNoStallSpoilsANumber(t *testing.T) {
	for _, dial := range []struct{ broken, made int }{{5, 3}, {6, 2}, {7, 3}, {7, 5}, {9, 4}} {
		number := "912"
		if dial.broken > 7 { // so slow a 1 is too near to recall
			number = "932"
		}
		var loop string
		for _, digit := range number {
			loop += strings.Repeat(span("0", dial.broken)+span("1", dial.made), int(digit-'0')) + span("1", 40)
		}
		for _, length := range []int{1, 2, 3, 4, 6, 9, 13, 20, chardev.MaxBacklog - 1} {
			for at := -length; at < len(loop)-40; at++ {
				if got := read(loop, slic.Digits, 2*(at&1), stall{at, length}); got != number {
					t.Fatalf("a dial of %+v frames, with a stall of %d at %d, gave %q for %s", dial, length, at, got, number)
				}
			}
		}
	}
}

func TestAStallInventsNothing(t *testing.T) {
	for name, c := range map[string]struct {
		loop   string
		wanted []string
	}{
		"a steady loop": {"1", []string{""}},
		"recall":        {span("0", 8), []string{"R", ""}}, // lost if the stall ends just before it does
		"a short clear": {span("0", 60), []string{"H"}},
	} {
		for length := 1; length < chardev.MaxBacklog; length += 3 {
			for at := -length; at < len(c.loop); at++ {
				if got := read(c.loop, slic.NoDigits, 2, stall{at, length}); !slices.Contains(c.wanted, got) {
					t.Fatalf("%s, with a stall of %d at %d, gave %q", name, length, at, got)
				}
			}
		}
	}
}

// Airoha's count is kept by a kernel thread, which a busy machine holds up too.
func TestALateCountIsNotANewPulse(t *testing.T) {
	for at := 8; at < 30; at++ {
		if got := read(span("0", 7), slic.Digits, 12, stall{at, 10}); got != "1" {
			t.Errorf("with a stall at %d, one pulse gave %q", at, got)
		}
	}
}

func TestMoreChangesThanFramesAreBounce(t *testing.T) {
	for backlog := range chardev.MaxBacklog + 1 {
		var hook chardev.Hook
		looped := hook.Frame(true, 1000, backlog)
		for left := backlog - 1; left >= 0; left-- {
			looped = hook.Frame(true, 0, left)
		}
		if !looped || !hook.Frame(true, 0, 9) {
			t.Errorf("after a backlog of %d, the loop is not as it was seen", backlog)
		}
	}
}
