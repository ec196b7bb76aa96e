package board

import (
	"time"

	"github.com/nga-t/ngata/board/internal/config"
)

// Hardware is a vendor's driver for one line, with its table, [line.NAME], in
// the configuration file. Keys fill in variables that the functions then read.
// Only Open is required.
type Hardware struct {
	Keys []Key
	// Check reports keys that are right in themselves but wrong together, each
	// with its mend. It touches no hardware.
	Check func(fault func(key, problem string))
	// Place tells apart the lines that share a device, such as "port 2".
	// Without it each line needs a device of its own.
	Place func() string
	Open  Driver
	// MakeSafe stops the ringing, and whatever else a killed adapter may have
	// left running. [MakeSafe] calls it, while no port is open.
	MakeSafe func(device string) error
}

// A Key is one setting in the table of a [Hardware]. It is checked, listed and
// edited as the built-in ones are.
type Key struct {
	Name     string
	Value    Value
	Default  string // as it would be typed at the console; empty leaves the variable alone
	Required string // for a key that must be given: what to put there, as in "the port's number"
}

// A Value ties a [Key] to its variable, and says what it may hold.
type Value struct{ rule config.Value }

// Text is any string, or with choices one of them.
func Text(variable *string, choices ...string) Value { return Value{config.Text(variable, choices...)} }

// Boolean is true or false.
func Boolean(variable *bool) Value { return Value{config.Boolean(variable)} }

// Integer is a whole number from least to most, in decimal or as 0x2A.
func Integer(variable *int, least, most int) Value {
	return Value{config.Integer(variable, least, most)}
}

// Number is any number from least to most.
func Number(variable *float64, least, most float64) Value {
	return Value{config.Number(variable, least, most)}
}

// Duration is a time from least to most, such as "20ms".
func Duration(variable *time.Duration, least, most time.Duration) Value {
	return Value{config.Duration(variable, least, most)}
}

func (h Hardware) table() config.Table {
	table := &config.Vendor{Rules: h.Check, Where: h.Place, Open: h.Open, MakeSafe: h.MakeSafe}
	for _, k := range h.Keys {
		table.Rows = append(table.Rows, config.Key{Name: k.Name, Value: k.Value.rule, Default: k.Default, Required: k.Required})
	}
	return table
}
