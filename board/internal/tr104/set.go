package tr104

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nga-t/ngata/board/internal/config"
)

// maxAssignments bounds the time for which one set holds the file.
const maxAssignments = 1000

// An Assignment is a parameter's new value.
type Assignment struct {
	Name, Value string
	Type        Type // what the sender takes it for; empty if it does not say
}

// FromJSON takes a value as a string, a number or a boolean.
func FromJSON(name string, value json.RawMessage) (Assignment, error) {
	a := Assignment{Name: name, Value: string(value)}
	switch {
	case strings.Contains(name, "="):
		return a, Refusal{name[:strings.IndexByte(name, '=')], errors.New(`a path has no "="`)}
	case len(value) == 0 || strings.ContainsRune("{[n", rune(value[0])):
		return a, Refusal{name, errors.New("its value must be a string, a number or a boolean")}
	case value[0] == '"':
		err := json.Unmarshal(value, &a.Value)
		return a, err
	}
	return a, nil
}

// A change is a set in the making.
type change struct {
	*config.Draft
	name string // the parameter that is being written

	authors map[string]string // for each key, the parameter that changed it
	last    []func() error    // what must see all the parameters, whatever their order
	after   []func()          // what is done once the change is in force

	ports       [2]int // the ends of media.ports; zero for one that is not set
	domains     []claim
	proxies     []proxyEdit
	proxyAuthor string
}

var errNothingToSave = errors.New("no setting has changed")

// Set checks, applies and saves all the assignments, or none. Where one of them
// is to blame, the error is a [Refusal].
func (t *Tree) Set(assignments ...Assignment) error {
	if len(assignments) > maxAssignments {
		return fmt.Errorf("one set may have at most %d parameters", maxAssignments)
	}
	v, err := t.look()
	if err != nil {
		return err
	}
	c := &change{authors: map[string]string{}}
	err = t.Edit(func(d *config.Draft) error {
		c.Draft = d
		return c.compose(v, assignments)
	})
	if err != nil && !errors.Is(err, errNothingToSave) {
		return c.blame(err, assignments)
	}
	for _, action := range c.after {
		action()
	}
	return nil
}

func (c *change) compose(v *view, assignments []Assignment) error {
	for _, a := range assignments {
		if err := c.assign(v, a); err != nil {
			return err
		}
	}
	for _, step := range c.last {
		if err := step(); err != nil {
			return err
		}
	}
	if err := cmp.Or(c.settleDomain(), c.settleProxies(), c.shareCredentials()); err != nil {
		return err
	}
	if len(c.authors) == 0 {
		return errNothingToSave
	}
	return nil
}

func (c *change) assign(v *view, a Assignment) error {
	c.name = a.Name
	name := relative(a.Name)
	if isObject(name) {
		return Refusal{a.Name, errors.New("it is an object; name one of its parameters")}
	}
	for r, p := range v.leaves(name) {
		switch {
		case p.write == nil:
			return Refusal{a.Name, errors.New("it is read-only")}
		case a.Type != "" && a.Type != p.kind:
			return Refusal{a.Name, fmt.Errorf("its type is %s, not %q", p.kind, a.Type)}
		}
		value, err := p.check(a.Value)
		if err == nil {
			err = p.write(c, r, value)
		}
		if err != nil {
			return Refusal{a.Name, err}
		}
		return nil
	}
	return v.unknown(a.Name)
}

// put gives a key a value, or with an empty one its default. Several parameters
// may stand for one key, and within a set they must agree.
func (c *change) put(key, value string) error {
	if earlier, _ := c.Given(key); c.Changes(key) && earlier != value {
		return fmt.Errorf("it is the same setting as %s, which is given another value", c.authors[key])
	}
	c.amend(key, value)
	return nil
}

// amend is put for a key of which each parameter has a part.
func (c *change) amend(key, value string) {
	if c.authors[key] = c.name; value == "" {
		c.Unset(key)
	} else {
		c.Set(key, value)
	}
}

// unlessSet changes a key, but gives way to any other parameter of the set.
func (c *change) unlessSet(key, value string) {
	c.finally(func() error {
		if !c.Changes(key) {
			c.amend(key, value)
		}
		return nil
	})
}

// finally puts off a part of the present parameter's work.
func (c *change) finally(step func() error) {
	name := c.name
	c.last = append(c.last, func() error {
		c.name = name
		if err := step(); err != nil {
			return Refusal{name, err}
		}
		return nil
	})
}

// blame finds the parameter behind an error. Where the key at fault is not one
// that was set, or no key is, it names them all.
func (c *change) blame(err error, assignments []Assignment) error {
	const mostNamed = 3
	var names []string
	for _, a := range assignments[:min(len(assignments), mostNamed)] {
		names = append(names, a.Name)
	}
	all := strings.Join(names, ", ")
	if len(assignments) > mostNamed {
		all += " and the rest"
	}

	if _, named := errors.AsType[Refusal](err); named {
		return err
	}
	if bad, ok := errors.AsType[config.BadChange](err); ok {
		return Refusal{c.authors[bad.Key], bad.Err}
	}
	if file, ok := errors.AsType[*config.Error](err); ok {
		for _, f := range file.Faults {
			if author := c.authorOf(f); author != "" {
				return Refusal{author, fmt.Errorf("%s: %s", f.Key, f.Problem)}
			}
		}
		return Refusal{all, err}
	}
	key, _, _ := strings.Cut(err.Error(), ":") // the adapter names a key that it cannot obey
	return fmt.Errorf("%s: %w", cmp.Or(c.authors[key], all), err)
}

// authorOf goes by a fault's key, or else by the other key of a clash.
func (c *change) authorOf(f config.Fault) string {
	for _, key := range slices.Sorted(maps.Keys(c.authors)) {
		if c.authors[f.Key] == "" && strings.Contains(f.Problem, key) {
			return c.authors[key]
		}
	}
	return c.authors[f.Key]
}
