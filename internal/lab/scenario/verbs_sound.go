package scenario

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/internal/lab/ear"
)

// What telephones and far parties hear.
func init() {
	define("<listener> hears <text>", expectation, func(r *run, a []string) { r.hears(a[0], r.sound(a[1])) })
	define("<listener> hears no <text>", expectation, func(r *run, a []string) { r.hearsNone(a[0], r.sound(a[1])) })
	define("<listener> hears the <word> announcement [(to the end)]", expectation, func(r *run, a []string) {
		if r.hearsAnnouncement(a[0], a[1]); a[2] != "" {
			r.hearsTheEnd(a[:1])
		}
	})
	define("<listener> hears it to the end", expectation, (*run).hearsTheEnd)
	define("<listener> hears keys <word>", expectation, func(r *run, a []string) { r.hearsKeys(a[0], a[1]) })
	define("<listener> hears no keys", expectation, func(r *run, a []string) { r.hearsKeys(a[0], "") })
	define("<phone> talks with <text>", expectation, func(r *run, a []string) {
		everyone, timing := append(strings.Split(a[1], " and "), a[0]), r.timing
		for i, listener := range everyone {
			r.timing = timing
			r.hears(listener, r.sound(strings.Join(slices.Delete(slices.Clone(everyone), i, i+1), " and ")))
		}
	})
}

// recognition is the longest that the ear takes to be sure of a sound.
const recognition = 5 * time.Second

var (
	// Lasting sounds must be heard from the step on. The rest come once, and
	// may have begun since the last action.
	lastingSounds = []string{
		ear.Silence, ear.DialTone, ear.SpecialDialTone, ear.Ringback, ear.BusyTone, ear.CongestionTone, ear.UnobtainableTone, ear.Howler,
	}
	oneOffSounds = []string{ear.WaitingTone, ear.SpecialWaitingTone, ear.InformationTone, ear.AlertTone, ear.CallerDisplay}
	singleTone   = regexp.MustCompile(`^\d+ Hz$`)
)

// sound returns the ear's name for a sound.
func (r *run) sound(text string) string {
	people := strings.Split(text, " and ")
	_, announcement := ear.Announcements[strings.TrimSuffix(text, " announcement")]
	switch voices := ear.Voices(people...); {
	case text == "nothing":
		return ear.Silence
	case announcement:
		return strings.TrimSuffix(text, " announcement")
	case slices.Contains(lastingSounds, text) || slices.Contains(oneOffSounds, text) || singleTone.MatchString(text):
		return text
	case voices != "" && strings.Count(voices, " and ") == len(people)-1:
		return voices
	}
	r.failf("the ear knows nothing, %s, %s, \"2100 Hz\", \"the NAME announcement\", and the voices of A to F and three phones",
		strings.Join(lastingSounds[1:], ", "), strings.Join(oneOffSounds, ", "))
	return ""
}

func (r *run) heardSince(listener string, t time.Time) []ear.Heard {
	if strings.HasPrefix(listener, "phone") {
		return r.phone(listener).Since(t)
	}
	media := r.party(listener).Media
	media.Address() // it listens only while it has a port
	return media.Ear.Since(t)
}

func (r *run) transcript(listener string) string {
	const most = 8
	heard := r.heardSince(listener, r.horizon)
	text := listener + " heard:"
	for _, h := range heard[max(len(heard)-most, 0):] {
		text += fmt.Sprintf("\n\t%.2f to %.2f s  %s", h.Start.Sub(r.clock).Seconds(), h.End.Sub(r.clock).Seconds(), h.Name)
	}
	return text
}

func (r *run) hears(listener, sound string) {
	var h ear.Heard
	if _, announcement := ear.Announcements[sound]; announcement {
		r.failf("say \"hears the %s announcement\"", sound)
	} else if slices.Contains(oneOffSounds, sound) || singleTone.MatchString(sound) {
		h = r.awaitOnce(listener, sound, r.window(patience), nil)
	} else {
		h = r.awaitLasting(listener, sound)
	}
	values := map[string]string{"level": fmt.Sprintf("%.1f", h.Level), "ms": fmt.Sprint(h.End.Sub(h.Start).Milliseconds())}
	r.verify(fieldsOf(values), func() string { return fmt.Sprint(values) })
}

// awaitLasting waits until a sound has gone on for a while after the step
// began, so that the tail of an earlier one cannot pass.
func (r *run) awaitLasting(listener, sound string) (h ear.Heard) {
	onset, proof := patience, 200*time.Millisecond
	if sound == ear.Silence {
		onset, proof = 500*time.Millisecond, 500*time.Millisecond
	}
	w := r.window(onset)
	goesOn := func(d time.Duration) func(ear.Heard) bool {
		return func(h ear.Heard) bool { return h.Name == sound && min(h.End.Sub(r.started), h.End.Sub(h.Start)) >= d }
	}
	if !r.until(later(w.latest, r.started).Add(recognition), polling, func() bool {
		heard := r.heardSince(listener, r.started)
		i := slices.IndexFunc(heard, goesOn(proof))
		if i >= 0 {
			h = heard[i]
		}
		return i >= 0
	}) {
		r.failf("%s did not hear %s; %s", listener, sound, r.transcript(listener))
	}
	if h.Start.After(w.latest) {
		r.failf("%s began late, after %v; %s", sound, h.Start.Sub(w.origin), r.transcript(listener))
	}
	r.judge(w, sound, h.Start)
	if d := r.lasting(0); d > 0 {
		end := later(h.Start, r.started).Add(d)
		r.sleep(time.Until(end))
		r.until(end.Add(recognition), polling, func() bool {
			h = r.heardSince(listener, h.Start)[0]
			return !h.Ongoing || goesOn(d)(h)
		})
		if !goesOn(d)(h) {
			r.failf("%s did not last; %s", sound, r.transcript(listener))
		}
		r.moment = end
	}
	return h
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// fresh returns the sounds that have begun since the last action, and that no step has expected.
func (r *run) fresh(listener string) []ear.Heard {
	return slices.DeleteFunc(r.heardSince(listener, r.horizon), func(h ear.Heard) bool {
		return h.Start.Before(r.horizon) || !h.Start.After(r.heardTo[listener])
	})
}

// awaitOnce waits for a one-off sound. Onset, unless nil, says when it is deemed to have begun.
func (r *run) awaitOnce(listener, sound string, w window, onset func(ear.Heard) time.Time) (h ear.Heard) {
	if !r.until(w.latest.Add(recognition), polling, func() bool {
		heard := r.fresh(listener)
		i := slices.IndexFunc(heard, func(h ear.Heard) bool { return h.Name == sound })
		if i >= 0 {
			h = heard[i]
		}
		return i >= 0
	}) {
		r.failf("%s did not hear %s; %s", listener, sound, r.transcript(listener))
	}
	r.heardTo[listener] = h.Start
	if onset == nil {
		r.judge(w, sound, h.Start)
	} else {
		r.judge(w, sound, onset(h))
	}
	return h
}

func (r *run) hearsNone(listener, sound string) {
	r.sleep(r.lasting(patience))
	heard := r.fresh(listener)
	if !slices.Contains(oneOffSounds, sound) {
		heard = r.heardSince(listener, r.started.Add(200*time.Millisecond))
	}
	for _, h := range heard {
		waiting := sound == ear.WaitingTone && h.Name == ear.SpecialWaitingTone
		if h.Name == sound || waiting || slices.Contains(strings.Split(h.Name, " and "), sound) {
			r.failf("%s", r.transcript(listener))
		}
	}
}

// hearsAnnouncement also checks the special information tone against table A.1.7.
func (r *run) hearsAnnouncement(listener, name string) {
	wantsTone, known := ear.Announcements[name]
	if !known {
		r.failf("table A.1.7 has no announcement %q", name)
	}
	r.awaitOnce(listener, name, r.window(patience), func(h ear.Heard) time.Time {
		before := r.heardSince(listener, h.Start.Add(-2*time.Second))
		i := slices.IndexFunc(before, func(b ear.Heard) bool { return b.Name == ear.InformationTone && b.Start.Before(h.Start) })
		if (i >= 0) != wantsTone {
			r.failf("the special information tone should come first: %t; %s", wantsTone, r.transcript(listener))
		}
		if wantsTone {
			return before[i].Start
		}
		return h.Start
	})
}

// hearsTheEnd waits for the last announcement that was expected to finish.
func (r *run) hearsTheEnd(a []string) {
	var h ear.Heard
	r.until(time.Now().Add(time.Minute), polling, func() bool {
		if heard := r.heardSince(a[0], r.heardTo[a[0]]); len(heard) > 0 {
			h = heard[0]
		}
		return !h.Ongoing
	})
	if !h.Whole {
		r.failf("no announcement was made to its end; %s", r.transcript(a[0]))
	}
	r.moment = h.End
}

// hearsKeys checks every DTMF key that has come in band since the last action.
func (r *run) hearsKeys(listener, want string) {
	r.sleep(r.lasting(500 * time.Millisecond))
	var got string
	for _, h := range r.fresh(listener) {
		if key, isKey := strings.CutPrefix(h.Name, ear.KeyPrefix); isKey {
			got, r.heardTo[listener] = got+key, h.Start
		}
	}
	if got != want {
		r.failf("the keys were %q; %s", got, r.transcript(listener))
	}
}
