package airoha_test

import (
	"testing"

	"github.com/nga-t/ngata/internal/lab/chipmodel/kernel"
	"github.com/nga-t/ngata/internal/lab/scenario"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/airoha"
)

func TestCalls(t *testing.T) {
	port := func(phone pair.Telephone) (slic.Port, error) {
		return airoha.OpenModel(t, kernel.NewAiroha(kernel.Si32192, phone))
	}
	const suite = "../../testdata/nd1033/"
	scenario.Test(t, scenario.Options{Port: port}, "testdata/caller-display.scenario", suite+"basic-outgoing-call.scenario",
		suite+"basic-pulse-dialling.scenario", suite+"basic-incoming-call.scenario")
}
