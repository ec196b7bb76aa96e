package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/sip"
	"github.com/nga-t/ngata/slic"
)

const (
	cadences = 7 // ND1033 table A.1.5
	// displayTime covers the display and one cycle of ringing.
	displayTime = 4 * time.Second
	// testCaller is one of the numbers that Ofcom keeps for drama.
	testCaller = "01632960999"
)

var diallable = sync.OnceValue(func() *regexp.Regexp { // its counts take much memory
	return regexp.MustCompile(`^\+?[0-9*#]{1,32}$`)
})

func (c *Console) register(_ context.Context, r *shell.Request) error {
	s, err := c.snapshot(r)
	if err != nil {
		return err
	}
	all := slices.Clone(s.Lines)
	if s.Lines = slices.DeleteFunc(s.Lines, func(l adapter.LineStatus) bool { return !l.Config.InService() }); len(s.Lines) == 0 && len(all) > 0 {
		return fmt.Errorf("line %d %s", all[0].Number, adapter.OutOfService(all[0].Config))
	}
	for _, l := range s.Lines {
		if err := c.Adapter.Register(l.Number); err != nil {
			return err
		}
	}
	r.Say(`Registering %s afresh; "status" shows how it goes.`, count(len(s.Lines), "line"))
	return nil
}

func (c *Console) ring(_ context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	length, cadence := args.seconds(10), args.number("CADENCE", 1, cadences)
	if args.err != nil {
		return args.err
	}
	if err := c.Adapter.Ring(line, uint8(cadence), nil, length); err != nil {
		return err
	}
	r.Say("Ringing line %d for %v, or until it is answered.", line, inSeconds(length))
	return nil
}

func (c *Console) display(_ context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	number := args.text(testCaller)
	caller := sip.Caller{Number: number, Name: args.text("Test call")}
	switch {
	case args.err != nil:
		return args.err
	case number == "withheld":
		caller = sip.Caller{Presentation: sip.Withheld}
	case number == "unavailable":
		caller = sip.Caller{Presentation: sip.Unavailable}
	case !diallable().MatchString(number):
		return fmt.Errorf(`NUMBER must be digits, "withheld" or "unavailable", not %q`, number)
	}
	if err := c.Adapter.Ring(line, 1, &caller, displayTime); err != nil {
		return err
	}
	r.Say("The telephone on line %d should show %s and ring once.", line, number)
	return nil
}

func (c *Console) tone(_ context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	name, length := args.text(""), args.seconds(10)
	if args.err != nil {
		return args.err
	}
	if names := c.Adapter.Sounds(); !slices.Contains(names, name) {
		return fmt.Errorf("there is no sound %q; use one of %s", name, strings.Join(names, ", "))
	}
	if err := c.Adapter.Play(line, name, length); err != nil {
		return err
	}
	r.Say("Playing %s on line %d for %v, or until the telephone is used.", name, line, inSeconds(length))
	return nil
}

func (c *Console) stop(_ context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	if args.err != nil {
		return args.err
	}
	return c.Adapter.StopTest(line)
}

func (c *Console) call(ctx context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	number, length := args.telephoneNumber(), args.seconds(5)
	if args.err != nil {
		return args.err
	}
	if !diallable().MatchString(number) {
		return fmt.Errorf("NUMBER must be digits, not %q", number)
	}
	record, err := c.Adapter.TestCall(ctx, line, number, length, func(news string) { r.Say("%s", news) })
	if err != nil {
		return err
	}
	return r.Conclude(callOf(line, record, c.config.Load().TimeZone), record.Answered, "the call was not answered")
}

type lineTests struct {
	Findings []slic.Finding `json:"findings"`
}

func (c *Console) test(ctx context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	if args.err != nil {
		return args.err
	}
	findings, err := c.Adapter.TestLine(ctx, line, slic.TestOptions{})
	if errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf(`the hardware of line %d has no line tests; try "ring %[1]d" and "watch"`, line)
	} else if err != nil {
		return err
	}
	failed := slices.ContainsFunc(findings, func(f slic.Finding) bool { return f.Verdict == slic.Failed })
	return r.Conclude(lineTests{findings}, !failed, "a test failed")
}

func (t lineTests) Print(w io.Writer) {
	for _, f := range t.Findings {
		figure := ""
		if f.Unit != "" {
			figure = fmt.Sprintf("%.1f %s", f.Value, f.Unit)
		}
		fmt.Fprint(w, shell.Wrap(fmt.Sprintf("%-16s %-8s %12s  ", f.Check, f.Verdict, figure), f.Meaning))
	}
}

type registerDump struct {
	Registers []slic.Register `json:"registers"`
}

func (c *Console) dump(ctx context.Context, r *shell.Request) error {
	line, args := c.lineArgument(r)
	if args.err != nil {
		return args.err
	}
	registers, err := c.Adapter.Registers(ctx, line)
	if errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("the hardware of line %d has no registers to show", line)
	} else if err != nil {
		return err
	}
	return r.Show(registerDump{registers})
}

// Print has addresses in decimal and values in hexadecimal, as data sheets do.
func (d registerDump) Print(w io.Writer) {
	for rest := d.Registers; len(rest) > 0; {
		bank, digits, cells := rest[0].Bank, 2, ""
		n := 0
		for ; n < len(rest) && rest[n].Bank == bank; n++ {
			digits = max(digits, len(fmt.Sprintf("%X", rest[n].Value)))
		}
		for _, r := range rest[:n] {
			cells += fmt.Sprintf("%03d=%0*X ", r.Address, digits, r.Value)
		}
		fmt.Fprintf(w, "%s (decimal=hex)\n%s", bank, shell.Wrap("  ", cells))
		rest = rest[n:]
	}
}
