package si3228x

import (
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

// A twoLines is both channels of one chip. It has no reset line, which would
// hide what the driver leaves behind.
type twoLines struct {
	*testing.T
	board *model.Board
	bus   *Bus
}

func onChip(t *testing.T, test func(*twoLines)) {
	synctest.Test(t, func(t *testing.T) {
		c := &twoLines{T: t, board: model.NewSi3228x(2)}
		c.bus, _ = NewBus(c.board, nil)
		t.Cleanup(func() {
			if err := c.board.Err(); err != nil {
				t.Error(err)
			}
		})
		test(c)
	})
}

func (c *twoLines) tryOpen(position int, r *rig.Rig, text string) (slic.Port, error) {
	file, err := parseBoard("b", text)
	if err != nil {
		return nil, err
	}
	return c.bus.Open(c.Context(), c.board.Line(position).PCM(r, 1), Options{Position: position, PCMStart: 1, Board: file})
}

func (c *twoLines) line(position int) *rig.Rig {
	r := rig.New(c.T)
	return r.Attach(c.tryOpen(position, r, model.Si3228xBoardFile))
}

func TestBothLinesStartAndRecoverHoweverTheyOverlap(t *testing.T) {
	for lead := -25; lead < 25; lead++ {
		onChip(t, func(c *twoLines) {
			dip := time.Now().Add(time.Second)
			time.AfterFunc(time.Until(dip), func() { c.board.Line(0).Inject(model.SpontaneousReset) })
			var lines sync.WaitGroup
			for position, wait := range []int{lead, -lead} {
				lines.Go(func() {
					time.Sleep(time.Duration(wait) * 110 * time.Microsecond)
					r := c.line(position)
					r.Run(time.Until(dip) + time.Second)
					if faults := r.Faults(); !r.Audible() || !slices.Equal(faults, []slic.Fault{slic.FaultChipReset}) {
						c.Errorf("with a lead of %d, line %d is silent or reported %q", lead, position, faults)
					}
				})
			}
			lines.Wait()
		})
	}
}

func TestOneLineRestartsWhileTheOtherTalks(t *testing.T) {
	for talking := range 2 {
		onChip(t, func(c *twoLines) {
			talker, other := c.line(talking), 1-talking
			talker.Lifted = true
			talker.While(func() {
				for range 2 {
					r := c.line(other)
					if audible := r.Audible(); !audible || r.Port.Close() != nil {
						c.Errorf("line %d is audible: %v, or did not close", other, audible)
					}
				}
				_, err := c.tryOpen(other, rig.New(c.T), edited(c.T, "code 1 2", "code 2 1"))
				rig.WantError(c.T, err, "the same patch")
			})
			if faults := talker.Faults(); !talker.Audible() || faults != nil {
				c.Errorf("the call is silent, or had %q", faults)
			}
		})
	}
}

func TestThePatchIsReplacedOnceBothLinesHaveClosed(t *testing.T) {
	onChip(t, func(c *twoLines) {
		if err := errors.Join(c.line(0).Port.Close(), c.line(1).Port.Close()); err != nil {
			c.Fatal(err)
		}
		r := rig.New(c.T)
		if r.Attach(c.tryOpen(1, r, edited(c.T, "jump 0 0x0123", "jump 0 0x0124"))); c.board.Line(0).Register(82) != 0x24 {
			c.Error("the old patch is still there")
		}
	})
}

func TestAChannelLeftRunningByACrashIsStoppedBeforeThePatchIsReplaced(t *testing.T) {
	onChip(t, func(c *twoLines) {
		file, _ := parseBoard("b", model.Si3228xBoardFile)
		killed, _ := NewBus(c.board, nil)
		orphan := killed.channel(Options{Position: 1, Board: file})
		if err := errors.Join(orphan.Start(c.Context(), true), orphan.SetLinefeed(proslic.Ringing)); err != nil {
			c.Fatal(err)
		}
		if c.line(0); !c.board.Line(1).State().Safe() {
			c.Errorf("the other channel is in %+v", c.board.Line(1).State())
		}
	})
}
