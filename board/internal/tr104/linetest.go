package tr104

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/slic"
)

// The values of DiagnosticsState.
const (
	noTest    = "None"
	requested = "Requested"
	canceled  = "Canceled"
	complete  = "Complete"
	notDone   = "Error_Other"
)

const ringerTest = "REN"

// The model's tests are named after GR-909's. These are the nearest that the
// drivers have, and are not calibrated to it.
var (
	selectors = []string{"Hazard Potential", "Foreign Voltage", "Resistive Faults", "Off-hook", ringerTest}
	checksOf  = map[string][]slic.Check{
		selectors[0]: {slic.CheckForeignVoltage},
		selectors[1]: {slic.CheckForeignVoltage},
		selectors[2]: {slic.CheckEarthFault, slic.CheckShort},
		selectors[3]: {slic.CheckShort},
		ringerTest:   {slic.CheckRinger},
	}
)

// lineTests are the tree's only state. A restart forgets them, as the model allows.
type lineTests struct {
	mu     sync.Mutex
	byLine map[int]*lineTest
}

type lineTest struct {
	selector, state, detail string
	passed, noRinger        bool

	cancel func()
	done   chan struct{} // closed once the driver has given the line back
}

func lineTestParameters() []parameter {
	state := reading("DiagnosticsState", func(r row) string { return r.lineTest().state }).writes(writeTestState)
	selector := reading("TestSelector", func(r row) string { return r.lineTest().selector }).writes(writeSelector)
	state.choices, selector.choices = []string{requested, canceled}, selectors
	return []parameter{
		state.noted("It reads `None`, `Requested`, `Complete` or `Error_Other`"),
		selector,
		reading("TestResult", func(r row) string {
			if r.lineTest().passed {
				return "Success"
			}
			return "Failure"
		}).noted("`Success` or `Failure`, once it is `Complete`"),
		reading(Vendor+"Detail", func(r row) string { return r.lineTest().detail }).noted("What was found, or why the test was not made"),
	}
}

func (ts *lineTests) with(line int, f func(*lineTest)) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.byLine[line] == nil {
		idle := make(chan struct{})
		close(idle)
		ts.byLine[line] = &lineTest{selector: selectors[0], state: noTest, cancel: func() {}, done: idle}
	}
	f(ts.byLine[line])
}

func (r row) lineTest() (copied lineTest) {
	r.tree.tests.with(r.number, func(t *lineTest) { copied = *t })
	return copied
}

func (t *lineTest) reset() {
	t.cancel()
	t.state, t.detail, t.passed = noTest, "", false
}

func writeSelector(c *change, r row, selector string) error {
	c.after = append(c.after, func() {
		r.tree.tests.with(r.number, func(t *lineTest) { t.reset(); t.selector = selector })
	})
	return nil
}

// writeTestState acts last, so that a selector in the same set comes first.
func writeTestState(c *change, r row, state string) error {
	c.finally(func() error {
		c.after = append(c.after, func() {
			r.tree.tests.with(r.number, func(t *lineTest) {
				if t.reset(); state == requested {
					r.tree.startTest(r.number, t)
				}
			})
		})
		return nil
	})
	return nil
}

// startTest needs no stopping: the adapter ends a test when it stops.
func (tree *Tree) startTest(line int, t *lineTest) {
	ctx, cancel := context.WithCancel(context.Background())
	earlier, done, selector := t.done, make(chan struct{}), t.selector
	t.state, t.cancel, t.done = requested, cancel, done
	go func() {
		defer close(done)
		defer cancel()
		<-earlier
		findings, err := tree.Adapter.TestLine(ctx, line, slic.TestOptions{Quiet: selector != ringerTest})
		tree.tests.with(line, func(t *lineTest) {
			if ctx.Err() == nil {
				t.conclude(findings, err)
				tree.Journal.Notify(line, journal.Notice{Event: "diagnostics", Detail: t.state})
			}
		})
	}()
}

func (t *lineTest) conclude(findings []slic.Finding, err error) {
	selected := func(f slic.Finding) bool { return slices.Contains(checksOf[t.selector], f.Check) }
	var meanings []string
	made, passed := false, true
	for _, f := range findings {
		if selected(f) {
			made, passed = made || f.Verdict != slic.Skipped, passed && f.Verdict == slic.Passed
		}
		if selected(f) || f.Verdict == slic.Failed { // which may have stood in its way
			meanings = append(meanings, string(f.Check)+": "+f.Meaning)
		}
	}
	switch t.state, t.detail = notDone, strings.Join(meanings, "; "); {
	case errors.Is(err, errors.ErrUnsupported), err == nil && meanings == nil:
		t.detail = "the line's hardware cannot make this test"
	case err != nil:
		t.detail = err.Error()
	case made:
		t.state, t.passed = complete, passed
		if t.selector == ringerTest {
			t.noRinger = !passed
		}
	}
}
