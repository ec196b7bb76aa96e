package dahdi_test

import (
	"testing"

	"github.com/nga-t/ngata/internal/lab/chipmodel/kernel"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/dahdi"
)

func TestCalls(t *testing.T) {
	const incoming, waiting = "basic-incoming-call", "A.2.2-caller-display-while-waiting"
	for name, c := range map[string]struct {
		span      kernel.Span
		scenarios []string
	}{
		"card":      {kernel.Card, []string{"basic-outgoing-call", "basic-pulse-dialling", "A.2.2-display-sequence", incoming, waiting}},
		"Astribank": {kernel.Astribank, []string{incoming}},
		"digital":   {kernel.Digital, []string{incoming}},
	} {
		t.Run(name, func(t *testing.T) {
			port := func(phone pair.Telephone) (slic.Port, error) {
				return dahdi.OpenModel(t, kernel.NewDAHDI(c.span, phone))
			}
			for _, name := range c.scenarios {
				scenario.Test(t, scenario.Options{Port: port}, "../../testdata/nd1033/"+name+scenario.Extension)
			}
		})
	}
}
