package chipmodel_test

import (
	"testing"

	"github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
)

// A restWatch asks, as the adapter stops, whether the line was at rest.
type restWatch struct {
	slic.Port
	t    *testing.T
	line *proslic.Line
}

func (w restWatch) Close() error {
	if state := w.line.State(); !state.Resting() {
		w.t.Errorf("the idle line is in state %d", state.Linefeed)
	}
	return w.Port.Close()
}

// The least noise from the audio loop would keep the chip awake.
func TestTheAdaptersIdleLineRests(t *testing.T) {
	scenario.Test(t, scenario.Options{Port: func(phone pair.Telephone) (slic.Port, error) {
		board := proslic.NewSi3210(proslic.Si3210Design{Chips: 1})
		port, err := openSi3210(board, phone)
		return restWatch{port, t, board.Line(0)}, err
	}}, "testdata/idle"+scenario.Extension)
}
