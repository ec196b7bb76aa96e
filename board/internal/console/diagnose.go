package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

// A verdict is the outcome of one check.
type verdict string

const (
	fine    verdict = "ok"
	warning verdict = "warning" // calls work, but something needs seeing to
	fault   verdict = "fault"
	unknown verdict = "unknown" // there is no evidence either way
	skipped verdict = "skipped" // an earlier fault hides it
)

// A finding is what one check found, and what to do about it.
type finding struct {
	Check   string  `json:"check"`
	Verdict verdict `json:"verdict"`
	Text    string  `json:"text"`
	Advice  string  `json:"advice"`
}

func found(v verdict, format string, args ...any) finding {
	return finding{Verdict: v, Text: journal.Plain(fmt.Sprintf(format, args...))}
}

func (f finding) so(format string, args ...any) finding {
	f.Advice = journal.Plain(fmt.Sprintf(format, args...))
	return f
}

// evidence is what the checks of one line go by.
type evidence struct {
	adapter.LineStatus
	box     adapter.Status
	survey  sip.Survey
	stalled bool           // no frame passed while we watched
	tests   []slic.Finding // the driver's, if they were run
	testErr error
}

// A chain is checks of which each needs the one before.
type chain []struct {
	name  string
	check func(evidence) finding
}

// chainsFor keeps each check in its place, since scripts may count them.
func chainsFor(e evidence) []chain {
	network := chain{{"link", checkLink}, {"DNS", checkDNS}, {"proxy", checkProxy}, {"credentials", checkCredentials}}
	reach := chain{{"NAT", checkNAT}, {"callers", checkCallers}}
	switch {
	case !e.Config.InService(): // it is not on the network at all
		network, reach = chain{{"account", checkAccount}}, nil
	case e.overTLS():
		network = slices.Insert(network, 2, chain{{"certificate", checkCertificate}}...)
	}
	return []chain{
		network,
		{{"clock", checkClock}},
		{{"SLIC", checkSLIC}, {"loop", checkLoop}},
		{{"last call", checkLastCall}},
		reach,
		{{"processor", checkProcessor}},
	}
}

type diagnosis struct {
	Healthy bool            `json:"healthy"` // no line has a fault
	Lines   []lineDiagnosis `json:"lines"`
}

type lineDiagnosis struct {
	Line     int       `json:"line"`
	Findings []finding `json:"findings"`
}

func (c *Console) diagnose(ctx context.Context, r *shell.Request) error {
	all, err := c.gather(ctx, r)
	if err != nil {
		return err
	}
	var tests sync.WaitGroup
	for i := range all {
		if e := &all[i]; e.free() {
			tests.Go(func() { e.tests, e.testErr = c.Adapter.TestLine(ctx, e.Number, slic.TestOptions{Quiet: true}) })
		}
	}
	tests.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	d := judge(all)
	return r.Conclude(d, d.Healthy, "a fault was found")
}

// watchTime is long enough for several frames, even on a busy box.
const watchTime = 200 * time.Millisecond

// gather asks the network. It looks at the lines before and after, to see
// whether each port's clock is running.
func (c *Console) gather(ctx context.Context, r *shell.Request) (all []evidence, err error) {
	before, err := c.snapshot(r)
	if err != nil {
		return nil, err
	}
	watched := time.After(watchTime)
	survey, err := c.Adapter.Survey(ctx)
	if err != nil {
		return nil, err
	}
	select {
	case <-watched:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	now, err := c.snapshot(r)
	for i, l := range now.Lines {
		stalled := i < len(before.Lines) && before.Lines[i].PortOpen && before.Lines[i].Totals.Frames == l.Totals.Frames
		all = append(all, evidence{LineStatus: l, box: now, survey: survey, stalled: stalled, testErr: errors.ErrUnsupported})
	}
	return all, err
}

// free reports whether a line test would be possible and in nobody's way.
func (e evidence) free() bool {
	inCall := len(e.Calls) > 0 && !e.Calls[0].Ended
	return e.PortOpen && !e.stalled && !inCall && e.Test == "" && (!e.OffHook || e.LeftOff)
}

func judge(all []evidence) diagnosis {
	d := diagnosis{Healthy: true}
	for _, e := range all {
		line := lineDiagnosis{Line: e.Number}
		for _, chain := range chainsFor(e) {
			line.Findings = append(line.Findings, chain.follow(e)...)
		}
		d.Lines, d.Healthy = append(d.Lines, line), d.Healthy && line.first(fault) == ""
	}
	return d
}

func (c chain) follow(e evidence) (findings []finding) {
	broken := false
	for _, link := range c {
		f := finding{Verdict: skipped}
		if !broken {
			f = link.check(e)
		}
		f.Check, broken = link.name, broken || f.Verdict == fault
		findings = append(findings, f)
	}
	return findings
}

// first names the first check with this verdict.
func (l lineDiagnosis) first(v verdict) string {
	for _, f := range l.Findings {
		if f.Verdict == v {
			return f.Check
		}
	}
	return ""
}

func (d diagnosis) Print(w io.Writer) {
	for _, l := range d.Lines {
		summary := "nothing is wrong"
		if check := l.first(fault); check != "" {
			summary = "FAULT; start with the " + check
		} else if check := l.first(warning); check != "" {
			summary = "no fault, but see the warning about the " + check
		} else if slices.ContainsFunc(l.Findings, func(f finding) bool { return f.Check == "proxy" && f.Verdict == unknown }) {
			summary = "no fault was found, but the proxy could not be asked"
		}
		fmt.Fprintf(w, "Line %d: %s.\n", l.Line, summary)
		for _, f := range l.Findings {
			if len(d.Lines) <= linesInFull || f.Advice != "" {
				f.print(w)
			}
		}
	}
}

func (f finding) print(w io.Writer) {
	word := string(f.Verdict)
	switch f.Verdict {
	case fault, warning:
		word = strings.ToUpper(word)
	case unknown:
		word = "not known"
	default:
	}
	label := fmt.Sprintf("  %-12s%-10s", f.Check, word)
	fmt.Fprintln(w, strings.TrimRight(shell.Wrap(label, f.Text), " \n"))
	if f.Advice != "" {
		fmt.Fprint(w, shell.Wrap(fmt.Sprintf("%*s", len(label), "Do: "), f.Advice))
	}
}
