package journal

import (
	"context"
	"slices"
	"sync/atomic"
)

// A Watcher receives entries as they happen. One that falls behind misses some.
type Watcher struct {
	journal *Journal
	kind    Kind
	entries chan Entry
	missed  atomic.Uint32
}

// Watch returns a Watcher for one kind of entry. It must be closed.
func (j *Journal) Watch(kind Kind) *Watcher {
	w := &Watcher{journal: j, kind: kind, entries: make(chan Entry, watchQueue)}
	j.mu.Lock()
	defer j.mu.Unlock()
	j.watchers = append(j.watchers, w)
	return w
}

// Entries delivers the entries.
func (w *Watcher) Entries() <-chan Entry { return w.entries }

// Follow shows the entries until the context ends or a function fails. Where
// some were missed it says how many, without waiting for the next.
func (w *Watcher) Follow(ctx context.Context, show func(Entry) error, missed func(int) error) (err error) {
	gap := func(n uint32) {
		if n > 0 && err == nil {
			err = missed(int(n))
		}
	}
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case e := <-w.entries:
			if gap(e.missed); err == nil {
				err = show(e)
			}
			if len(w.entries) == 0 {
				gap(w.missed.Swap(0))
			}
		}
	}
	return err
}

// Close stops the deliveries.
func (w *Watcher) Close() {
	j := w.journal
	j.mu.Lock()
	defer j.mu.Unlock()
	j.watchers = slices.DeleteFunc(j.watchers, func(other *Watcher) bool { return other == w })
}

func (w *Watcher) offer(e Entry) {
	if e.Kind != w.kind {
		return
	}
	e.missed = w.missed.Swap(0)
	select {
	case w.entries <- e:
	default:
		w.missed.Add(e.missed + 1)
	}
}
