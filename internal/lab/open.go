package lab

import (
	"context"
	"encoding/json"
	"io"
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/wire"
)

// traceStartTime is how long the trace may be expected to take to begin.
const traceStartTime = 100 * time.Millisecond

// Open starts the adapter on somebody's own file. The ladder gets its log too,
// and, as the provider is not ours to ask, the SIP that its console traces. So
// the ladder holds no secret that the console would not show.
func Open(file string, o board.Options, l *ladder.Ladder) (*Adapter, error) {
	o.Log = io.MultiWriter(logWriter{l}, o.Log)
	running, err := board.Start(file, o)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	var tracing sync.WaitGroup
	t := &tracer{board: running, ladder: l, drawn: map[traced]bool{}}
	first := time.AfterFunc(traceStartTime, func() { t.catchUp(false) })
	tracing.Go(func() { _ = running.Command(ctx, t, "trace", "-json") }) // it ends only with the context
	return &Adapter{board: running, stopTracing: func() { first.Stop(); stop(); tracing.Wait() }}, nil
}

// A tracer draws the console's trace.
type tracer struct {
	board  *board.Adapter
	ladder *ladder.Ladder

	mu        sync.Mutex
	drawn     map[traced]bool // those that were caught up with
	following bool            // after which only the trace draws
}

type traced struct {
	Time     string
	Sent     bool
	From, To netip.AddrPort
	Text     string
}

// catchUp draws what passed before the trace began. It is done for the last
// time when the trace speaks, as only then is it sure that none can be missed.
func (t *tracer) catchUp(last bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.following {
		return
	}
	t.following = last
	var out strings.Builder
	var kept struct{ Entries []traced }
	if t.board.Command(context.Background(), &out, "messages", "1000", "-json") != nil || json.Unmarshal([]byte(out.String()), &kept) != nil {
		return
	}
	for _, m := range kept.Entries {
		t.draw(m)
		t.drawn[m] = true
	}
}

// Write takes one message, which is how the console writes them.
func (t *tracer) Write(p []byte) (int, error) {
	t.catchUp(true)
	var m traced
	if json.Unmarshal(p, &m) == nil {
		t.draw(m)
	}
	return len(p), nil
}

func (t *tracer) draw(m traced) {
	if t.drawn[m] {
		return
	}
	e := ladder.Entry{Kind: ladder.Received, Who: m.From.String(), Text: "a malformed message", Detail: strings.ReplaceAll(m.Text+"\n", "\n", "\r\n")}
	if m.Sent {
		e.Kind, e.Who = ladder.Sent, m.To.String()
	}
	if !strings.Contains(e.Detail, "\r\n\r\n") {
		e.Detail += "\r\n"
	}
	if message, _ := wire.Parse([]byte(e.Detail)); message != nil { // the console has changed its length
		e.Text = message.Summary()
	}
	e.At, _ = time.Parse(time.RFC3339, m.Time)
	t.ladder.Add(e)
}
