package sip

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/nga-t/ngata/sip/internal/message"
	"github.com/nga-t/ngata/sip/internal/ua"
)

// So many callers of a kind are kept, and none gives way to another before it
// has been there a while. That bounds the log too, whatever comes.
const (
	callersKept  = 4
	callerTenure = 10 * time.Minute
	callerMemory = 24 * time.Hour
	longestUser  = 40
)

// TurnedAway is the latest of some calls that never reached a telephone.
type TurnedAway struct {
	From   netip.Addr
	User   string // whom it asked for, unchecked; empty for a connection, which is not read
	Ours   bool   // that is a line of ours, which a scanner would seldom know
	Status int    // our refusal; zero if it was dropped, for coming from a stranger
	At     time.Time

	since time.Time // when it was last logged
}

// TurnedAway returns the last day's that were for this line or for none, newest
// first, but for those that a change of settings would now let in.
func (l *Line) TurnedAway() []TurnedAway {
	a := l.agent
	return slices.DeleteFunc(slices.Clone(a.turnedAway), func(t TurnedAway) bool {
		meant := a.lineOf(t.User)
		mended := t.Status == 0 && a.trusts(t.From) || t.Status == 404 && meant != nil
		return mended || meant != nil && meant != l || time.Since(t.At) > callerMemory
	})
}

// noteStranger takes an INVITE that has been dropped, or nil for a connection.
// It reads no further than the user in the first line.
func (a *Agent) noteStranger(from netip.Addr, invite []byte) {
	line, _, _ := bytes.Cut(invite[:min(len(invite), 4*longestUser)], []byte("\n"))
	_, target, _ := strings.Cut(string(line), " ")
	target, _, _ = strings.Cut(target, " ")
	uri, _ := message.ParseURI(target)
	if !a.trusts(from) { // as under TLS, where even a proxy's datagrams are dropped
		a.turnAway(from, uri.User, 0)
	}
}

// noteRefusal follows an INVITE that has been refused for what it asks, and not
// for a line's being busy.
func (a *Agent) noteRefusal(r ua.Received) {
	if status := r.Tx.Status; slices.Contains([]int{400, 404, 415, 416, 420, 488, 503, 606}, status) {
		a.turnAway(r.Source.Addr(), a.addresseeOf(r), status)
	}
}

func (a *Agent) turnAway(from netip.Addr, user string, status int) {
	now := time.Now()
	t := TurnedAway{From: from, User: strings.Clone(user[:min(len(user), longestUser)]), Status: status, At: now, since: now}
	t.Ours = a.lineOf(user) != nil || a.network.HasGroup(user)

	place := slices.IndexFunc(a.turnedAway, t.repeats)
	isNews := place < 0 || !a.turnedAway[place].recent()
	if !isNews {
		t.since = a.turnedAway[place].since
	}
	if kind := slices.DeleteFunc(slices.Clone(a.turnedAway), t.unlike); place < 0 && len(kind) == callersKept {
		if kind = slices.DeleteFunc(kind, TurnedAway.recent); len(kind) == 0 {
			return
		}
		place = slices.Index(a.turnedAway, kind[len(kind)-1])
	}
	if place >= 0 {
		a.turnedAway = slices.Delete(a.turnedAway, place, place+1)
	}
	if a.turnedAway = slices.Insert(a.turnedAway, 0, t); isNews {
		a.logTurnedAway(t)
	}
}

func (t TurnedAway) recent() bool { return time.Since(t.since) < callerTenure }

// unlike parts the kinds, so that a scan cannot crowd out a real caller.
func (t TurnedAway) unlike(o TurnedAway) bool {
	return t.Ours != o.Ours || (t.Status == 0) != (o.Status == 0)
}

func (t TurnedAway) repeats(o TurnedAway) bool {
	return !t.unlike(o) && t.From == o.From && t.Status == o.Status && (!t.Ours || t.User == o.User)
}

func (a *Agent) logTurnedAway(t TurnedAway) {
	switch log := a.core.Log.With("from", t.From, "for", t.User); {
	case t.Status != 0:
		log.Warn("a call was refused before it rang", "status", t.Status)
	case t.Ours:
		log.Warn("a call was dropped, as its address is neither a proxy's nor in sip.trusted")
	default:
		log.Info("SIP for no line of ours was dropped, as its address is neither a proxy's nor in sip.trusted")
	}
}
