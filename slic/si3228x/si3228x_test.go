package si3228x

import (
	"slices"
	"testing"
	"testing/synctest"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

// What the families share is tested in slic/internal/proslic.

// open gives the bus no reset line, so only the driver can leave the chip safe.
func open(t *testing.T, board *model.Board, r *rig.Rig, text string) (slic.Port, error) {
	file, err := parseBoard("b", text)
	if err != nil {
		t.Fatal(err)
	}
	bus, err := NewBus(board, nil)
	if err != nil {
		t.Fatal(err)
	}
	return bus.Open(t.Context(), board.Line(1).PCM(r, 300), Options{Position: 1, PCMStart: 300, Board: file})
}

func TestTheFileReachesTheChip(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		board, r := model.NewSi3228x(2), rig.New(t)
		r.Attach(open(t, board, r, model.Si3228xBoardFile))
		var dump []slic.Register
		var err error
		r.While(func() { dump, err = r.Port.(slic.RegisterDumper).DumpRegisters(t.Context()) })
		for _, want := range []slic.Register{
			{Bank: "direct", Address: 45, Value: 0x33},
			{Bank: "direct", Address: 47, Value: 0x10},
			{Bank: "direct", Address: 96, Value: 0x56},
			{Bank: "direct", Address: 97, Value: 0x04},
			{Bank: "ram", Address: 448, Value: 0x1234567},
		} {
			if !slices.Contains(dump, want) {
				t.Errorf("no %+v; error %v", want, err)
			}
		}
		if slices.ContainsFunc(dump, func(r slic.Register) bool { return r.Bank == "direct" && r.Address == 20 }) {
			t.Error("the dump read the alarms, which clears them")
		}
		if !r.Audible() || board.Line(0).Register(45) != 0 || board.Err() != nil {
			t.Errorf("silent, or the other channel was written to, or %v", board.Err())
		}
	})
}

func TestAFileThatDoesNotSuitTheBoard(t *testing.T) {
	for _, c := range [][3]string{
		{"chip 0xCB", "chip 0xC3", "the chip is 0xcb but b is for 0xc3"},
		{"ram 767 0x3C00000", "ram 766 1", "leaves the battery's target, RAM 767, at zero"},
		{"0x700000 0x400000 50ms", "0x700000 0x100000 50ms", "b:24: still reads 0x400000 after 50ms"},
		{"ram 1538 0x700000", "ram 1537 0x700000", "does not reach 50 % of its target"},
	} {
		synctest.Test(t, func(t *testing.T) {
			board := model.NewSi3228x(2)
			_, err := open(t, board, rig.New(t), edited(t, c[0], c[1]))
			rig.WantError(t, err, c[2])
			if !board.Line(1).State().Safe() || board.Err() != nil {
				t.Errorf("%s: left in %+v, with %v", c[2], board.Line(1).State(), board.Err())
			}
			if c[0] == "chip 0xCB" && board.Accesses() != 1 {
				t.Error("went on to talk to the wrong chip")
			}
		})
	}
}

func TestAnUnsteadyClockIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		board := model.NewSi3228x(2)
		board.Line(1).Inject(model.UnsteadyClock)
		_, err := open(t, board, rig.New(t), model.Si3228xBoardFile)
		rig.WantError(t, err, "register 3 reads 0x0f")
	})
}

func TestAFileWithOneStageStillServes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		board, r := model.NewSi3228x(2), rig.New(t)
		if !r.Attach(open(t, board, r, edited(t, "ram 1538 0x600000", ""))).Audible() || board.Err() != nil {
			t.Errorf("silent, or %v", board.Err())
		}
	})
}

func TestBadOptions(t *testing.T) {
	for cause, o := range map[string]Options{"board file": {Board: &Board{}}, "position": {Position: 32}, "pcm_start": {PCMStart: -1}} {
		board := model.NewSi3228x(1)
		bus, _ := NewBus(board, nil)
		_, err := bus.Open(t.Context(), board.Line(0).PCM(rig.New(t), 0), o)
		rig.WantError(t, err, cause)
	}
}
