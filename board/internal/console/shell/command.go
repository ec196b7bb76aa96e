// Package shell carries commands to the adapter and their output back: from
// a script or a terminal on the control socket, and from the serial port.
//
// It knows nothing of what the commands do. Each session has its own
// goroutine, so a stalled terminal holds up only itself, and everything that
// leaves is printable ASCII. Of ngata it imports config, journal and spelling.
package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nga-t/ngata/internal/spelling"
)

// A Command is one thing that can be typed.
type Command struct {
	Name string // one word or more, such as "config set"
	// Args is the usage, such as "LINE [SECONDS]", and sets how many words may
	// follow the name. A final "..." takes any number.
	Args    string
	Summary string // for the list of commands
	Detail  string // for "help NAME"
	Reports bool   // it takes -json
	Run     func(context.Context, *Request) error

	// Complete, if set, offers the argument that may come after these.
	Complete func(args []string) []string
	// Secret, if set, says whether these arguments must stay out of the history.
	Secret func(args []string) bool
}

// Commands is a whole command language, apart from "help" and "exit".
type Commands []Command

const jsonFlag = "-json"

// errExit ends a session.
var errExit = errors.New("exit")

// Run runs one command for a script.
func (cs Commands) Run(ctx context.Context, out io.Writer, words []string) error {
	return cs.run(ctx, &Request{out: out}, words)
}

func (cs Commands) run(ctx context.Context, r *Request, words []string) error {
	c, args, err := cs.find(words)
	if err != nil {
		return err
	}
	r.Args = args
	if c.Reports {
		r.Args = slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == jsonFlag || arg == "-"+jsonFlag })
		r.JSON = len(r.Args) < len(args)
	}
	if !c.takes(len(r.Args)) {
		return errors.New("usage: " + c.usage())
	}
	return c.Run(ctx, r)
}

func (cs Commands) all() Commands {
	return append(slices.Clip(cs),
		Command{
			Name: "help", Args: "[COMMAND...]", Summary: "list the commands, or explain one",
			Run:      func(_ context.Context, r *Request) error { return cs.help(r) },
			Complete: func(args []string) []string { return cs.nextWords(args) },
		},
		Command{
			Name: "exit", Summary: "leave the console (Ctrl-D does too)",
			Run: func(_ context.Context, r *Request) error {
				if r.session == nil {
					return nil
				}
				return errExit
			},
		})
}

// find returns the command with the longest name that the words begin with.
func (cs Commands) find(words []string) (found Command, args []string, err error) {
	words, length := cs.inOurWords(words), 0
	for _, c := range cs.all() {
		if name := strings.Fields(c.Name); len(name) > length && begins(words, name) {
			found, length = c, len(name)
		}
	}
	if length == 0 {
		return found, nil, cs.unknown(words)
	}
	return found, words[length:], nil
}

func begins(words, prefix []string) bool {
	return len(words) >= len(prefix) && slices.EqualFunc(words[:len(prefix)], prefix, strings.EqualFold)
}

// unknown does not repeat the word, which may be a password typed too early.
func (cs Commands) unknown(words []string) error {
	if len(words) > 0 {
		if next := cs.nextWords(words[:1]); len(next) > 0 {
			return fmt.Errorf("usage: %s %s", words[0], strings.Join(next, "|"))
		}
		if near, ok := spelling.Nearest(words[0], cs.nextWords(nil)); ok {
			return fmt.Errorf("no such command; did you mean %q?", near)
		}
	}
	return errors.New(`no such command; "help" lists them`)
}

// nextWords returns the words that can follow these in a command's name.
func (cs Commands) nextWords(words []string) (next []string) {
	for _, c := range cs.all() {
		if name := strings.Fields(c.Name); len(name) > len(words) && begins(name, words) && !slices.Contains(next, name[len(words)]) {
			next = append(next, name[len(words)])
		}
	}
	return next
}

func (c Command) takes(n int) bool {
	most := len(strings.Fields(c.Args))
	return n >= most-strings.Count(c.Args, "[") && (n <= most || strings.Contains(c.Args, "..."))
}

func (c Command) synopsis() string { return strings.TrimSpace(c.Name + " " + c.Args) }

func (c Command) usage() string {
	if c.Reports {
		return c.synopsis() + " [" + jsonFlag + "]"
	}
	return c.synopsis()
}
