package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/slic"
)

// A view is everything on the page but the ladder.
type view struct {
	Started  time.Time       `json:"started"`
	Phones   []phoneView     `json:"phones"`
	Provider live.State      `json:"provider,omitzero"`
	Own      *live.Own       `json:"own,omitempty"` // in place of the provider
	Adapter  json.RawMessage `json:"adapter"`       // the console's status
}

type phoneView struct {
	live.Socket
	Name     string            `json:"name"`
	OffHook  bool              `json:"offHook"`
	Bell     bool              `json:"bell"`
	Lamp     bool              `json:"lamp"`
	Reversed bool              `json:"reversed"`
	Humming  bool              `json:"humming"`
	Hearing  string            `json:"hearing"`
	Plain    string            `json:"plain"` // what it is hearing, in plain words
	Display  map[string]string `json:"display"`
}

func (p *phone) view(n *live.Narrator) phoneView {
	s := p.State()
	v := phoneView{
		Name: p.Name(), OffHook: s.OffHook, Bell: s.Bell, Lamp: s.Lamp, Reversed: s.Feed == slic.FeedReversed,
		Humming: p.humming.Load(), Hearing: s.Hearing, Plain: n.Sound(s.Hearing), Socket: p.Socket,
	}
	if s.Display != nil {
		v.Display = s.Display.Fields()
	}
	return v
}

func (s *server) adapterStatus(ctx context.Context) json.RawMessage {
	status, err := s.house.Command(ctx, "status", "-json")
	if err != nil {
		return nil
	}
	return json.RawMessage(status)
}

// events streams "view" whenever it changes, and "rungs" from the ladder's start.
func (s *server) events(w http.ResponseWriter, r *http.Request) {
	const (
		interval    = 50 * time.Millisecond // fast enough to follow the bell
		statusEvery = 5
	)
	w.Header().Set("Content-Type", "text/event-stream")
	var (
		v       = view{Started: s.house.Started, Own: s.own}
		d       = draughtsman{house: s.house, narrator: s.house.Narrator(), proxies: map[int]string{}}
		shown   []byte
		entries []ladder.Entry
		count   int
	)
	for tick := 0; r.Context().Err() == nil; tick++ {
		if tick%statusEvery == 0 {
			v.Adapter = s.adapterStatus(r.Context())
		}
		if v.Phones = nil; s.bench != nil {
			v.Provider = s.bench.State()
		}
		for _, p := range s.phones {
			v.Phones = append(v.Phones, p.view(d.narrator))
		}
		if data, _ := json.Marshal(v); !bytes.Equal(data, shown) {
			shown = data
			fmt.Fprintf(w, "event: view\ndata: %s\n\n", data)
		}
		if entries, count = s.house.Ladder.Since(count); len(entries) > 0 {
			rungs := make([]rung, len(entries))
			for i, e := range entries {
				rungs[i] = d.draw(e)
			}
			data, _ := json.Marshal(rungs)
			fmt.Fprintf(w, "event: rungs\ndata: %s\n\n", data)
		}
		if http.NewResponseController(w).Flush() != nil {
			return
		}
		time.Sleep(interval)
	}
}
