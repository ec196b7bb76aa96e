package config

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/nga-t/ngata/slic"
)

// A Vendor is the table of a driver from outside the tree. Its functions share
// the variables that its rows fill in. All but Open may be nil.
type Vendor struct {
	Rows     []Key
	Rules    func(fault func(key, problem string))
	Where    func() string
	Open     func(ctx context.Context, device string) (slic.Port, error)
	MakeSafe func(device string) error

	words map[string][]string // what each row was set to
}

// Keys implements [Table].
func (v *Vendor) Keys() []Key {
	v.words = map[string][]string{}
	keys := slices.Clone(v.Rows)
	for i, row := range v.Rows {
		keys[i].Value.set = func(words []string) error {
			v.words[row.Name] = words
			return row.Value.set(words)
		}
	}
	return keys
}

func (v *Vendor) check(fault func(key, problem string)) {
	if v.Rules != nil {
		v.Rules(fault)
	}
}

func (v *Vendor) place() string {
	if v.Where == nil {
		return ""
	}
	return v.Where()
}

// SameHardware reports whether two lines' tables hold the same settings.
func SameHardware(a, b Table) bool {
	first, firstIsVendors := a.(*Vendor)
	second, secondIsVendors := b.(*Vendor)
	if firstIsVendors && secondIsVendors {
		return maps.EqualFunc(first.words, second.words, slices.Equal)
	}
	return reflect.DeepEqual(a, b)
}

// The kinds of value that a vendor's table may have.

// Text is any string, or with choices one of them.
func Text(field *string, choices ...string) Value {
	if len(choices) > 0 {
		return choiceValue(field, choices...)
	}
	return textValue(field)
}

// Boolean is true or false.
func Boolean(field *bool) Value { return booleanValue(field) }

// Integer is a whole number from least to most.
func Integer(field *int, least, most int) Value { return integerValue(field, least, most) }

// Number is any number from least to most.
func Number(field *float64, least, most float64) Value { return numberValue(field, least, most) }

// Duration is a Go duration from least to most.
func Duration(field *time.Duration, least, most time.Duration) Value {
	return durationValue(field, least, most)
}
