package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestEachKindOfFaultIsPlantedByItself(t *testing.T) {
	const head = "package p; func f() { "
	source := []byte(head + "if x := g(); x < 3 { h(); y = true } }")
	faults, err := faultsOf("p.go", source)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range faults {
		got = append(got, strings.TrimPrefix(string(f.in(source)), head))
	}
	want := []string{
		"if x := g(); x >= 3 { h(); y = true } }",
		"if x := g(); x < (3*2+1) { h(); y = true } }",
		"if x := g(); x < 3 { ; y = true } }",
		"if x := g(); x < 3 { h();  } }",
		"if x := g(); x < 3 { h(); y = false } }",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
