package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/journal"
)

const maxEntries = 10_000 // more than the journal keeps

type entry struct {
	Time  time.Time      `json:"time"`
	Kind  journal.Kind   `json:"kind"`
	Level string         `json:"level,omitempty"`
	Line  int            `json:"line,omitempty"`
	Sent  bool           `json:"sent,omitempty"`
	From  netip.AddrPort `json:"from,omitzero"`
	To    netip.AddrPort `json:"to,omitzero"`
	Text  string         `json:"text"`

	source journal.Entry
}

func (c *Console) entryOf(e journal.Entry) entry {
	e.Time = e.Time.In(c.config.Load().TimeZone).Truncate(time.Millisecond)
	shown := entry{Time: e.Time, Kind: e.Kind, Line: e.Line, Sent: e.Sent, From: e.From, To: e.To, Text: e.Text(), source: e}
	if e.Kind == journal.Event {
		shown.Level = strings.ToLower(e.Level.String())
	}
	return shown
}

// Print folds an event, but leaves a message's lines as they were sent.
func (e entry) Print(w io.Writer) {
	if e.Kind == journal.Message {
		fmt.Fprintln(w, e.source)
		return
	}
	when, text, _ := strings.Cut(e.source.String(), " ")
	fmt.Fprint(w, shell.Wrap(when+" ", text))
}

type entries struct {
	Entries []entry `json:"entries"`
}

func (c *Console) recent(most int, kinds ...journal.Kind) entries {
	kept, report := c.Journal.Recent(kinds...), entries{[]entry{}}
	for _, e := range kept[max(0, len(kept)-most):] {
		report.Entries = append(report.Entries, c.entryOf(e))
	}
	return report
}

func (r entries) Print(w io.Writer) {
	day := ""
	for _, e := range r.Entries {
		if today := e.Time.Format("Mon 2 Jan 2006"); today != day {
			day = today
			fmt.Fprintln(w, day)
		}
		e.Print(w)
	}
	if day == "" {
		fmt.Fprintln(w, "Nothing yet.")
	}
}

func (c *Console) events(_ context.Context, r *shell.Request) error {
	return c.showRecent(r, 20, journal.Event, journal.Hook)
}

func (c *Console) messages(_ context.Context, r *shell.Request) error {
	return c.showRecent(r, 4, journal.Message)
}

func (c *Console) showRecent(r *shell.Request, usual int, kinds ...journal.Kind) error {
	args := arguments{words: r.Args}
	most := args.number("COUNT", usual, maxEntries)
	if args.err != nil {
		return args.err
	}
	return r.Show(c.recent(most, kinds...))
}

func (c *Console) watch(ctx context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	if args.err != nil {
		return args.err
	}
	w := c.Journal.Watch(journal.Hook)
	defer c.Adapter.Monitor()()
	r.Say("Watching; Ctrl-C stops it.")
	return c.follow(ctx, r, w, line)
}

func (c *Console) trace(ctx context.Context, r *shell.Request) error {
	switch mode := strings.Join(r.Args, ""); {
	case mode == "":
		w := c.Journal.Watch(journal.Message)
		r.Say("Tracing; Ctrl-C stops it.")
		return c.follow(ctx, r, w, 0)
	case mode == "on" && r.Interactive():
		w := c.Journal.Watch(journal.Message)
		r.Say(`SIP will show here until "trace off".`)
		r.Background(func(ctx context.Context) { _ = c.follow(ctx, r, w, 0) }) // it fails only with its session
	case mode == "on":
		c.Journal.Trace(true)
		r.Say(`SIP will go to the adapter's log until "trace off".`)
	case mode == "off":
		c.Journal.Trace(false)
		r.Background(nil)
	default:
		return errors.New("usage: trace [on|off]")
	}
	return nil
}

// follow shows a watcher's entries, for one line or all, and then closes it.
func (c *Console) follow(ctx context.Context, r *shell.Request, w *journal.Watcher, line int) error {
	defer w.Close()
	return w.Follow(ctx, func(e journal.Entry) error {
		if line != 0 && e.Line != line {
			return nil
		}
		return r.Show(c.entryOf(e))
	}, func(missed int) error {
		r.Say("(%d missed: the terminal is too slow)", missed)
		return nil
	})
}
