package proslic_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
	"github.com/nga-t/ngata/slic/si3210"
	"github.com/nga-t/ngata/slic/si3228x"
)

const ms = time.Millisecond

// A bench is one family's driver on its model.
type bench struct {
	*model.Board
	t    *testing.T
	open func(ctx context.Context, pcm slic.PCM, position, start int) (slic.Port, error)
}

func (b bench) tryOpen(position int, r *rig.Rig) (slic.Port, error) {
	start := 16*position + 1
	return b.open(b.t.Context(), b.Line(position).PCM(r, start), position, start)
}

func (b bench) line(position int) *rig.Rig {
	r := rig.New(b.t)
	return r.Attach(b.tryOpen(position, r))
}

// eachFamily runs a test on every kind of chip, and fails it if the driver
// broke a rule of the model's.
func eachFamily(t *testing.T, lines int, test func(*testing.T, bench)) {
	for name, build := range map[string]func(*testing.T) bench{
		"si3210":  func(t *testing.T) bench { return si3210Bench(t, model.Si3210Design{Chips: lines}) },
		"si3215":  func(t *testing.T) bench { return si3210Bench(t, model.Si3210Design{Chips: lines, Si3215: true}) },
		"si3228x": func(t *testing.T) bench { return si3228xOn(t, model.NewSi3228x(lines)) },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := build(t)
				t.Cleanup(func() { must(t, b.Err()) })
				test(t, b)
			})
		})
	}
}

func si3210Bench(t *testing.T, design model.Si3210Design) bench {
	return si3210On(t, model.NewSi3210(design), design.Chips)
}

func si3210On(t *testing.T, board *model.Board, chips int) bench {
	bus, err := si3210.NewBus(board, board.Reset(), chips)
	must(t, err)
	return bench{board, t, func(ctx context.Context, pcm slic.PCM, position, start int) (slic.Port, error) {
		return bus.Open(ctx, pcm, si3210.Options{
			Position: position, PCMStart: start, LineDriver: "discrete", BatteryVolts: 75, ConverterPeriod: 0xFF, ConverterOffTime: 0x19,
			PowerAlarms: [3]int{0x07C0, 0x2600, 0x1B80}, ThermalFilters: [3]int{0x8C, 0x100, 0x10},
		})
	}}
}

func si3228xOn(t *testing.T, board *model.Board) bench {
	path := filepath.Join(t.TempDir(), "board")
	must(t, os.WriteFile(path, []byte(model.Si3228xBoardFile), 0o600))
	file, err := si3228x.LoadBoard(path)
	must(t, err)
	bus, err := si3228x.NewBus(board, board.Reset())
	must(t, err)
	return bench{board, t, func(ctx context.Context, pcm slic.PCM, position, start int) (slic.Port, error) {
		return bus.Open(ctx, pcm, si3228x.Options{Position: position, PCMStart: start, Board: file})
	}}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
