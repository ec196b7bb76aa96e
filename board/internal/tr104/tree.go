// Package tr104 shows the adapter as the Broadband Forum's TR-104 issue 2 tree,
// for whichever TR-069 or USP agent the router has.
//
// The tree stores no setting. It is a table: each parameter reads the adapter's
// status or stands for a key of the configuration. To add one, add a row to its
// object, and run "go test -update" to put it in the manual.
//
// The package imports its neighbours under board, and sip and slic for their
// statuses.
package tr104

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/internal/spelling"
)

// Root is where the tree hangs.
const Root = "Device.Services.VoiceService.1."

// Options are what a tree works on.
type Options struct {
	Adapter *adapter.Adapter
	Journal *journal.Journal
	// Edit changes the file, and applies the whole of it.
	Edit func(compose func(*config.Draft) error) error
}

// A Tree may be used from any goroutine.
type Tree struct {
	Options
	objects []object
	tests   *lineTests
}

// New returns the tree of an adapter.
func New(o Options) *Tree {
	objects := slices.Concat(capabilityObjects(), portObjects(), sipObjects(), mediaObjects(), callControlObjects(), callLogObjects())
	return &Tree{o, objects, &lineTests{byLine: map[int]*lineTest{}}}
}

// A Parameter is one leaf, as it was when it was read.
type Parameter struct {
	Name     string          `json:"name"`
	Type     Type            `json:"type"`
	Value    json.RawMessage `json:"value"`
	Writable bool            `json:"writable"`

	Text string `json:"-"` // the value without JSON's quotes
}

// A Refusal says which parameter was refused, and why.
type Refusal struct {
	Name string
	Err  error
}

func (r Refusal) Error() string { return r.Name + ": " + r.Err.Error() }
func (r Refusal) Unwrap() error { return r.Err }

// ErrUnknown is the reason for a name that is not in the tree.
var ErrUnknown = errors.New("there is no such parameter")

// Get returns parameters, and the subtrees of paths that end in a dot, each
// once. A path may leave out the root.
func (t *Tree) Get(paths ...string) ([]Parameter, error) {
	v, err := t.look()
	if err != nil {
		return nil, err
	}
	found, asked, given := []Parameter{}, map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		name, exists := relative(path), false
		if asked[name] {
			continue
		}
		asked[name] = true
		for r, p := range v.leaves(name) {
			if exists = exists || p.exists(r); p.exists(r) && !given[r.path+p.name] {
				found, given[r.path+p.name] = append(found, p.value(r)), true
			}
		}
		if !exists && !t.isTable(name) {
			return nil, v.unknown(path)
		}
	}
	return found, nil
}

// Names returns every name without the root, for completion.
func (t *Tree) Names() (names []string) {
	if v, err := t.look(); err == nil {
		names = v.names()
	}
	return names
}

// relative takes the root off a path. Any object above it stands for the root.
func relative(path string) string {
	if strings.HasSuffix(path, ".") && strings.HasPrefix(Root, path) || path == "." {
		return ""
	}
	return strings.TrimPrefix(path, Root)
}

// isTable reports whether a path is right, though its table is empty.
func (t *Tree) isTable(name string) bool {
	return slices.ContainsFunc(t.objects, func(o object) bool { return o.path == name+instance+"." })
}

// A view is the adapter at one moment, so that what is read together agrees.
type view struct {
	adapter.Status
	tree     *Tree
	settings map[string]config.Setting
}

func (t *Tree) look() (*view, error) {
	s, err := t.Adapter.Status()
	if err != nil {
		return nil, err
	}
	v := &view{s, t, map[string]config.Setting{}}
	for _, setting := range s.Config.Settings() {
		v.settings[setting.Key] = setting
	}
	return v, nil
}

func isObject(name string) bool { return name == "" || strings.HasSuffix(name, ".") }

// leaves yields the parameter of a name, or all those under an object's.
func (v *view) leaves(name string) iter.Seq2[row, parameter] {
	return func(yield func(row, parameter) bool) {
		for _, o := range v.tree.objects {
			for _, r := range o.rowsNear(v, name) {
				for _, p := range o.parameters {
					full := r.path + p.name
					if (full == name || isObject(name) && strings.HasPrefix(full, name)) && !yield(r, p) {
						return
					}
				}
			}
		}
	}
}

func (v *view) names() (names []string) {
	for r, p := range v.leaves("") {
		if p.exists(r) {
			names = append(names, r.path+p.name)
		}
	}
	return names
}

func (v *view) unknown(path string) error {
	name, names, hint := relative(path), v.names(), ""
	object := name[:strings.LastIndexByte(name, '.')+1]
	var beside []string
	for _, n := range names {
		if leaf, ok := strings.CutPrefix(n, object); ok && !strings.Contains(leaf, ".") {
			beside = append(beside, leaf)
		}
	}
	if slices.ContainsFunc(names, func(n string) bool { return strings.HasPrefix(n, name+".") }) {
		hint = "; for an object, end the path with a dot"
	} else if near, ok := spelling.Nearest(name[len(object):], beside); ok {
		hint = "; did you mean " + near + "?"
	}
	return Refusal{path, fmt.Errorf("%w%s", ErrUnknown, hint)}
}
