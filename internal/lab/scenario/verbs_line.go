package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nga-t/ngata/dsp"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/slic"
)

// What the line does to a telephone, other than sound: bell, feed and display.
func init() {
	define("<phone> rings [(continuously|[0-9/]+)]", expectation, (*run).phoneRings)
	define("<phone> does not ring", expectation, func(r *run, a []string) {
		from := time.Now().Add(3 * dsp.FrameTime) // a command to stop may be on its way
		r.sleep(max(r.lasting(patience), time.Until(from)))
		if _, found := firstChange(r.phone(a[0]), from, ringing); found {
			r.failf("it rang")
		}
	})
	define("<phone> stops ringing", expectation, (*run).stopsRinging)

	define("<phone> has (normal|reversed) feed", expectation, func(r *run, a []string) {
		feed := map[string]slic.Feed{"normal": slic.FeedNormal, "reversed": slic.FeedReversed}[a[1]]
		r.awaitChange(a[0], a[1]+" feed", r.started, func(c telephone.Change) bool { return c.Feed == feed })
	})
	define("<phone> feels a break [of <duration>]", expectation, func(r *run, a []string) {
		start := r.awaitChange(a[0], "a break", r.horizon, unfed)
		end := r.awaitChange(a[0], "the end of the break", start.At.Add(1), func(c telephone.Change) bool { return !unfed(c) })
		if d := between(start, end); a[1] != "" && (d-r.duration(a[1])).Abs() > dsp.FrameTime {
			r.failf("the break lasted %v", d)
		}
		r.moment = start.At
	})
	define("<phone> feels no break", expectation, func(r *run, a []string) {
		r.sleep(r.lasting(time.Second))
		if _, found := firstChange(r.phone(a[0]), r.horizon, unfed); found {
			r.failf("the feed was broken")
		}
	})

	define("<phone> feels <n> metering (pulse|pulses) [of <duration>]", expectation, func(r *run, a []string) {
		r.sleep(r.lasting(patience))
		pulses := slices.DeleteFunc(r.phone(a[0]).MeterPulses(), func(p telephone.MeterPulse) bool { return p.At.Before(r.horizon) })
		if len(pulses) != r.number(a[1]) {
			r.failf("it felt %d", len(pulses))
		}
		for _, p := range pulses {
			if length := a[len(a)-1]; length != "" && p.Length != r.duration(length) {
				r.failf("a pulse lasted %v", p.Length)
			}
		}
	})

	define("<phone> shows <text>", expectation, (*run).shows)
	define("<phone> shows nothing", expectation, func(r *run, a []string) { r.hearsNone(a[0], ear.CallerDisplay) })
}

func ringing(c telephone.Change) bool { return c.Ringing }
func unfed(c telephone.Change) bool   { return c.Feed == slic.FeedNone }

func between(a, b telephone.Change) time.Duration {
	return time.Duration(b.Frame-a.Frame) * dsp.FrameTime
}

// firstChange finds the first wanted state that the line has been in since a time.
func firstChange(t *telephone.Telephone, since time.Time, wanted func(telephone.Change) bool) (c telephone.Change, found bool) {
	changes := t.Changes(since)
	if i := slices.IndexFunc(changes, wanted); i >= 0 {
		return changes[i], true
	}
	return c, false
}

func (r *run) awaitChange(phone, what string, since time.Time, wanted func(telephone.Change) bool) (c telephone.Change) {
	w := r.window(patience)
	if !r.until(w.latest, polling, func() (found bool) { c, found = firstChange(r.phone(phone), since, wanted); return found }) {
		r.failf("%s did not come within %v", what, w.latest.Sub(w.origin))
	}
	r.judge(w, what, c.At)
	return c
}

// phoneRings checks two whole cycles of a cadence, given in milliseconds on and off.
func (r *run) phoneRings(a []string) {
	const tolerance = 2 * dsp.FrameTime
	first := r.awaitChange(a[0], "ringing", r.horizon, ringing)
	var want []time.Duration
	total := 7 * time.Second // longer than any burst
	switch a[1] {
	case "":
		return
	case "continuously":
	default:
		total = 2 * tolerance
		for ms := range strings.SplitSeq(a[1]+"/"+a[1], "/") {
			want = append(want, time.Duration(r.number(ms))*time.Millisecond)
			total += want[len(want)-1]
		}
	}
	r.sleep(time.Until(first.At.Add(total)))
	changes := slices.CompactFunc(r.phone(a[0]).Changes(first.At.Add(1)), func(a, b telephone.Change) bool { return a.Ringing == b.Ringing })
	var got []time.Duration
	for i := 1; i < len(changes) && changes[i].At.Sub(first.At) <= total; i++ {
		got = append(got, between(changes[i-1], changes[i]))
	}
	if !slices.EqualFunc(got, want, func(a, b time.Duration) bool { return (a - b).Abs() <= tolerance }) {
		r.failf("its cadence was %v", got)
	}
}

// stopsRinging waits for a silence longer than any in a cadence. Its moment
// is the end of the last burst.
func (r *run) stopsRinging(a []string) {
	const longestGap = 4200 * time.Millisecond
	w := r.window(500 * time.Millisecond)
	var last time.Time
	if !r.until(w.latest.Add(longestGap+time.Second), polling, func() bool {
		changes := r.phone(a[0]).Changes(r.clock)
		for i, c := range changes {
			if last = cmp.Or(last, c.At); i > 0 && changes[i-1].Ringing {
				last = c.At
			}
		}
		return !r.phone(a[0]).State().Bell && time.Since(last) > longestGap
	}) {
		r.failf("it rings still")
	}
	r.judge(w, "the end of ringing", last)
}

func (r *run) shows(a []string) {
	heard := r.awaitOnce(a[0], ear.CallerDisplay, r.window(patience), nil)
	d := heard.Display
	if a[1] != "a message" && d.String() != a[1] {
		r.failf("it shows %s", d)
	}
	values := map[string]string{}
	maps.Copy(values, d.Fields())
	values["seizure"], values["marks"], values["bytes"] = strconv.Itoa(d.Seizure), strconv.Itoa(d.Marks), fmt.Sprintf("% X", d.Bytes)
	values["level"] = fmt.Sprintf("%.1f", heard.Level)
	r.verify(fieldsOf(values), func() string { return fmt.Sprint(values) })
}
