// Package journal is the adapter's memory and its log: it keeps recent events
// and SIP messages, passes them to whoever is watching, and writes the log.
//
// No method waits for a reader, memory is bounded, and what comes out is
// printable ASCII without digest responses. Any goroutine but an audio loop
// may use it. It imports nothing else of ngata.
package journal

import (
	"cmp"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// Events and messages have a budget each, so that a burst of SIP cannot push
// out the events that explain it.
const (
	eventBudget   = 48 << 10 // bytes
	messageBudget = 64 << 10
	entryOverhead = 160

	maxMessage = 8 << 10 // what is kept of one
	watchQueue = 256     // entries
)

// A Kind is a class of entry.
type Kind string

// The kinds.
const (
	Event    Kind = "event"   // a log record
	Hook     Kind = "hook"    // something done at a telephone
	Message  Kind = "message" // a SIP datagram
	Notified Kind = "notice"  // a Notice
)

// An Entry is one thing that happened.
type Entry struct {
	Time  time.Time
	Kind  Kind
	Level slog.Level
	Line  int // from 1; zero if it concerns no one line

	// For a Message.
	Sent     bool
	From, To netip.AddrPort

	Notice *Notice // of that kind

	missed uint32 // by a watcher, just before this one
	order  uint64 // since the clock may step
	text   string // as it came: it is cleaned only if somebody looks
}

// Text returns an event as one line, or a message as several.
func (e Entry) Text() string {
	if e.Kind == Message {
		return messageText(e.text)
	}
	return oneLine(e.text)
}

// A Journal must be closed.
type Journal struct {
	log     *sink
	level   slog.LevelVar
	limiter limiter

	mu               sync.Mutex
	events, messages ring
	order            uint64
	watchers         []*Watcher
	tracing          bool
}

// Note keeps something that a telephone did.
func (j *Journal) Note(line int, text string) {
	j.publish(Entry{Time: time.Now(), Kind: Hook, Line: line, text: text}, &j.events)
}

// Show is like Note for what must not be kept, such as a PIN keyed in a call.
func (j *Journal) Show(line int, text string) {
	j.publish(Entry{Time: time.Now(), Kind: Hook, Line: line, text: text}, nil)
}

// Datagram keeps a SIP message, unless it is only a keep-alive.
func (j *Journal) Datagram(sent bool, from, to netip.AddrPort, data []byte) {
	if len(data) <= len("\r\n\r\n") {
		return
	}
	e := Entry{Time: time.Now(), Kind: Message, Sent: sent, From: from, To: to, text: string(data[:min(len(data), maxMessage)])}
	j.publish(e, &j.messages)
	if j.isTracing() {
		j.log.write(e.String() + "\n")
	}
}

// Trace sets whether SIP messages also go to the log.
func (j *Journal) Trace(on bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.tracing = on
}

// isTracing reports whether they do.
func (j *Journal) isTracing() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.tracing
}

func (j *Journal) publish(e Entry, keep *ring) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.order++
	e.order = j.order
	if keep != nil {
		keep.add(e)
	}
	for _, w := range j.watchers {
		w.offer(e)
	}
}

// Recent returns what is kept of some kinds, oldest first.
func (j *Journal) Recent(kinds ...Kind) []Entry {
	j.mu.Lock()
	all := slices.Concat(j.events.entries, j.messages.entries)
	j.mu.Unlock()
	all = slices.DeleteFunc(all, func(e Entry) bool { return !slices.Contains(kinds, e.Kind) })
	slices.SortStableFunc(all, func(a, b Entry) int { return cmp.Compare(a.order, b.order) })
	return all
}

// A ring holds the latest entries that fit its budget.
type ring struct {
	entries []Entry
	room    int
}

func (r *ring) add(e Entry) {
	r.entries = append(r.entries, e)
	for r.room -= len(e.text) + entryOverhead; r.room < 0; r.entries = r.entries[1:] {
		r.room += len(r.entries[0].text) + entryOverhead
		r.entries[0] = Entry{}
	}
}
