package console

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/journal"
)

type notice struct {
	Time time.Time `json:"time"`
	Line int       `json:"line,omitempty"`
	journal.Notice
}

func (c *Console) monitor(ctx context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	if args.err != nil {
		return args.err
	}
	w := c.Journal.Watch(journal.Notified)
	defer w.Close()
	r.Say("Monitoring; Ctrl-C stops it.")
	show := func(at time.Time, line int, n journal.Notice) error {
		return r.Show(notice{at.In(c.config.Load().TimeZone).Truncate(time.Millisecond), line, n})
	}
	return w.Follow(ctx, func(e journal.Entry) error {
		if line != 0 && e.Line != 0 && e.Line != line {
			return nil
		}
		return show(e.Time, e.Line, *e.Notice)
	}, func(missed int) error {
		return show(time.Now(), 0, journal.Notice{Event: "missed", Count: missed})
	})
}

func (n notice) Print(w io.Writer) {
	words := []string{n.Event, n.Number}
	if n.Line != 0 {
		words[0] = fmt.Sprintf("line %d %s", n.Line, n.Event)
	}
	if n.Waiting != nil && !*n.Waiting {
		words = append(words, "none")
	}
	if n.Count != 0 {
		words = append(words, fmt.Sprint(n.Count))
	}
	if n.Answered != nil && *n.Answered {
		words = append(words, "after", seconds(*n.Seconds).String())
	}
	if words = append(words, n.Detail); n.Status != 0 {
		words = append(words, fmt.Sprintf("(%d)", n.Status))
	}
	fmt.Fprint(w, shell.Wrap(n.Time.Format("15:04:05.000 "), strings.Join(words, " ")))
}
