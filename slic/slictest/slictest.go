// Package slictest holds a driver to the contract of [slic.Port], as every
// built-in driver is held. It needs no hardware: the driver is opened on a model
// of its chip, in the virtual time of testing/synctest.
//
// Of ngata it imports only slic and dsp, and only tests import it.
package slictest

import (
	"maps"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/nga-t/ngata/slic"
)

// A Telephone is what the test plugs into the model's line.
type Telephone interface {
	// Exchange passes 10 ms. The model calls it once within each Read of the
	// port, with what is on the pair and an empty Sense, in which the telephone
	// puts its loop and its sound.
	Exchange(*slic.Drive, *slic.Sense)
}

// TestPort runs each clause of the contract as a subtest, in a synctest bubble
// of its own. There open makes a new model, plugs the telephone into it, and
// opens the driver on it. The model keeps time by package time alone.
//
// The port is closed before the functions that open gave to t.Cleanup are run,
// so they can ask the model whether the line was left safe.
func TestPort(t *testing.T, open func(t *testing.T, phone Telephone) (slic.Port, error)) {
	for _, clause := range slices.Sorted(maps.Keys(contract)) {
		t.Run(clause, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				b := &bench{T: t, loop: "0", drive: slic.Drive{Feed: slic.FeedNormal}}
				var err error
				if b.port, err = open(t, b); err != nil {
					t.Fatal(err)
				}
				defer b.port.Close()
				b.run(100*ms, nil)
				contract[clause](b)
			})
		})
	}
}
