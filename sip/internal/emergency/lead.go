package emergency

import "time"

const (
	// An INVITE that has had no response for this long is sent again, and then
	// at intervals, which keeps Timer A's doubling from leaving long gaps.
	repeatAfter, repeatEvery = 8 * time.Second, 3 * time.Second
	// A proxy that has responded and gone quiet is asked with OPTIONS, and then
	// taken for dead.
	askAfter, deadAfter = 10 * time.Second, 14 * time.Second

	// An INVITE is joined by another if for this long it has not rung, or not
	// said again that it is ringing; or if it has rung for that long.
	stuckAfter, ringingLimit = 32 * time.Second, 5 * time.Minute

	// The pause before a proxy is dialled again doubles between these.
	firstPause, longestPause = 2 * time.Second, 8 * time.Second
)

type state uint8

const (
	idle state = iota
	silent
	trying
	ringing
)

// A need is a reason to register with a proxy, the stronger the higher.
type need uint8

const (
	none      need = iota
	suspected      // some drop what unregistered lines send
	told
)

// A lead is one proxy, and what has come of trying it.
type lead struct {
	Way
	state   state
	dialled time.Time
	repeat  time.Time // when the INVITE is next sent again
	alive   time.Time // when the proxy last responded to anything
	asked   bool      // with OPTIONS, since then
	hopeful time.Time // when it was dialled, or last said that it is ringing
	rung    time.Time // when it began to ring, or last had early media

	due        time.Time // while idle, when it may be dialled
	overtaken  bool      // by another that rang and then failed, so it is not hurried again
	failures   int
	need       need
	registered time.Time // when that was last acted on
	suspect    bool      // its silence is yet to be counted as a need
	fresh      bool      // the line has just registered with it
}

// review keeps watch on a proxy that has an INVITE.
func (l *lead) review(now time.Time) Action {
	quiet, responded := now.Sub(l.alive), l.state > silent
	switch {
	case l.state == idle:
	case responded && (quiet >= deadAfter || now.Sub(l.hopeful) >= stuckAfter), l.state == ringing && now.Sub(l.rung) >= ringingLimit:
		l.giveUp(now)
	case !now.Before(l.repeat):
		l.repeat = now.Add(repeatEvery)
		l.noteSilence()
		return Repeat
	case responded && quiet >= askAfter && !l.asked:
		l.asked = true
		return Ask
	}
	return Wait
}

// cutOffBy reports whether what has come of the lead no longer holds, now that its way is w.
func (l *lead) cutOffBy(w Way) bool { return w.Local != l.Local || w.Remapped && l.state != idle }

// noteSilence counts an INVITE's lack of any response, once, as a reason to register.
func (l *lead) noteSilence() {
	if l.state == silent && l.suspect {
		l.need, l.suspect = max(l.need, suspected), false
	}
}

func (l *lead) dial(now time.Time) {
	l.state, l.hopeful, l.dialled, l.repeat = silent, now, now, now.Add(repeatAfter)
	l.fresh, l.suspect = false, true
}

// giveUp stops counting on the INVITE, and sets when the proxy is dialled again.
func (l *lead) giveUp(now time.Time) {
	l.state, l.due = idle, now.Add(min(firstPause<<min(l.failures, 8), longestPause))
	l.failures++
}
