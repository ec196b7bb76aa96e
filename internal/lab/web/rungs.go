package web

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/wire"
)

const (
	lanes = 6 // three lines, each in two calls
	// unanswered is how long a leg keeps its lane without a sign of the far end.
	unanswered = 8 * time.Second
	// aftermath is how long after a registration its NOTIFYs may come.
	aftermath = time.Second
)

// A rung is an entry, and where the page draws it.
type rung struct {
	ladder.Entry
	Line    int    `json:"line,omitempty"`
	Plain   string `json:"plain,omitempty"`   // an event in plain words, unless it is not worth showing
	Routine bool   `json:"routine,omitempty"` // it only keeps a line registered

	// Each leg of a call has a letter, and a lane for its lifeline.
	Leg     string `json:"leg,omitempty"`
	Lane    int    `json:"lane,omitempty"`    // from 1
	Caption string `json:"caption,omitempty"` // on the leg's first rung
	Lanes   []int  `json:"lanes,omitempty"`   // the line that holds each lane after this message
}

type leg struct {
	callID, letter string
	line           int
	last           time.Time
	responded      bool
	answered, over bool
}

// A draughtsman makes rungs of a ladder's entries, which it must see from the first.
type draughtsman struct {
	house      *live.House
	narrator   *live.Narrator
	lanes      [lanes]leg
	legs       int
	registered time.Time
	proxies    map[int]string // where each line is registered
}

func (d *draughtsman) draw(e ladder.Entry) rung {
	r := rung{Entry: e}
	if m, _ := wire.Parse([]byte(e.Detail)); m != nil {
		d.drawMessage(&r, m)
	}
	for i, phone := range d.house.Phones {
		if phone.Name() == e.Who {
			r.Line, r.Plain = d.house.Sockets[i].Line, d.narrator.Tell(e)
		}
	}
	if e.Kind == ladder.Network {
		r.Plain = d.narrator.Tell(e)
	}
	return r
}

func (d *draughtsman) drawMessage(r *rung, m *wire.Message) {
	near, far := m.Get("To"), m.Get("From")
	ours := (r.Kind == ladder.Sent) == (m.Method != "")
	if ours {
		near, far = far, near
	}
	socket, callID := d.socketOf(near, m.URI), m.Get("Call-ID")
	lane := slices.IndexFunc(d.lanes[:], func(l leg) bool { return l.callID == callID && callID != "" })
	if lane < 0 && m.Method == "INVITE" {
		lane = d.open(callID, socket.Line, r.At)
		r.Caption = fmt.Sprintf("%s calls %s", wire.User(far), socket.Room)
		if ours {
			r.Caption = fmt.Sprintf("%s calls %s", socket.Room, wire.User(far))
		}
	}
	if r.Line = socket.Line; lane >= 0 {
		l := &d.lanes[lane]
		l.follow(m, r.At)
		r.Leg, r.Lane, r.Line = l.letter, lane+1, l.line
	} else {
		r.Routine = d.routine(r, m)
	}
	r.Lanes = make([]int, lanes)
	for i, l := range d.lanes {
		if l.holds(r.At) {
			r.Lanes[i] = l.line
		}
	}
}

// socketOf goes by the end of a number, which providers write in many ways.
func (d *draughtsman) socketOf(addresses ...string) live.Socket {
	const significant = 9 // digits
	tail := func(user string) string { return user[max(len(user)-significant, 0):] }
	for _, address := range addresses {
		for _, s := range d.house.Sockets {
			if tail(wire.User(address)) == tail(s.Number) || len(d.house.Sockets) == 1 {
				return s
			}
		}
	}
	return live.Socket{Line: -1, Room: "ngata"}
}

// open takes the first free lane, or else the one that has been quiet longest.
func (d *draughtsman) open(callID string, line int, now time.Time) (lane int) {
	if lane = slices.IndexFunc(d.lanes[:], func(l leg) bool { return !l.holds(now) }); lane < 0 {
		lane = slices.Index(d.lanes[:], slices.MinFunc(d.lanes[:], func(a, b leg) int { return cmp.Compare(a.last.UnixNano(), b.last.UnixNano()) }))
	}
	d.lanes[lane] = leg{callID: callID, letter: string(rune('A' + d.legs%26)), line: line}
	d.legs++
	return lane
}

func (l *leg) follow(m *wire.Message, now time.Time) {
	l.last, l.responded = now, l.responded || m.Method == ""
	switch _, method := m.CSeq(); {
	case m.Method == "INVITE": // again, after a challenge
		l.over = false
	case method == "INVITE" && m.Status/100 == 2:
		l.answered = true
	case method == "BYE" && m.Status >= 200, m.Method == "ACK" && !l.answered:
		l.over = true
	}
}

func (l *leg) holds(now time.Time) bool {
	return l.callID != "" && !l.over && (l.responded || now.Sub(l.last) < unanswered)
}

// routine is not true of a refusal to register, or of a move to another proxy.
func (d *draughtsman) routine(r *rung, m *wire.Message) bool {
	switch _, method := m.CSeq(); method {
	case "REGISTER":
		moving := cmp.Or(d.proxies[r.Line], r.Who) != r.Who
		if d.registered = r.At; m.Status/100 == 2 {
			d.proxies[r.Line] = r.Who
		}
		return !moving && (m.Status < 300 || m.Status == 401 || m.Status == 407)
	case "NOTIFY":
		return r.At.Sub(d.registered) < aftermath
	default:
		return method == "SUBSCRIBE" || method == "OPTIONS"
	}
}
