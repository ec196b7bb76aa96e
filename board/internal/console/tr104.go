package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/tr104"
)

type parameters struct {
	Parameters []tr104.Parameter `json:"parameters"`

	valueOnly bool // for a script that asked for one
}

// Print gives each object a heading, so that a name and its value fit a line.
func (r parameters) Print(w io.Writer) {
	heading := ""
	for _, p := range r.Parameters {
		if r.valueOnly {
			fmt.Fprintln(w, p.Text)
			continue
		}
		end := strings.LastIndexByte(p.Name, '.') + 1
		if p.Name[:end] != heading {
			heading = p.Name[:end]
			fmt.Fprintln(w, heading)
		}
		fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("  %-30s %s", p.Name[end:], p.Text), " "))
	}
}

func (c *Console) getParameters(_ context.Context, r *shell.Request) error {
	if slices.ContainsFunc(r.Args, func(path string) bool { return strings.Contains(path, "=") }) {
		return errors.New(`a path has no "="; to change a parameter, use "tr104 set"`) // not repeated, as it may be a password
	}
	found, err := c.Tree.Get(r.Args...)
	if err != nil {
		return err
	}
	return r.Show(parameters{found, len(r.Args) == 1 && !strings.HasSuffix(r.Args[0], ".")})
}

func (c *Console) setParameters(_ context.Context, r *shell.Request) error {
	var assignments []tr104.Assignment
	for i, word := range r.Args {
		name, value, ok := strings.Cut(word, "=")
		if !ok || name == "" { // not repeated, as it may be part of a password
			return fmt.Errorf("word %d is not PATH=VALUE; put quotes around the whole of one that has spaces", i+1)
		}
		assignments = append(assignments, tr104.Assignment{Name: name, Value: value})
	}
	return c.change(r, "Saved", func() ([]string, error) {
		before := c.config.Load()
		err := c.Tree.Set(assignments...)
		return c.config.Load().Changed(before), err
	})
}

func setsPassword(args []string) bool {
	return slices.ContainsFunc(args, func(word string) bool { return strings.Contains(strings.ToLower(word), "pass") })
}

func (c *Console) parameterNames([]string) []string { return c.Tree.Names() }
