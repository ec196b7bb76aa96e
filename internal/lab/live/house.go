package live

import (
	"context"
	"time"

	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

// A House is the adapter and its telephones, whoever the provider is.
type House struct {
	Phones  []*telephone.Telephone
	Sockets []Socket // one for each telephone
	Ladder  *ladder.Ladder
	Started time.Time

	adapter *lab.Adapter
}

// A Socket is where a telephone is plugged in.
type Socket struct {
	Line   int    `json:"line"`
	Room   string `json:"room"`
	Number string `json:"number"` // as it is dialled; or the user, if that is no number
}

func newHouse() House { return House{Ladder: new(ladder.Ladder), Started: time.Now()} }

func (h *House) plugIn(s Socket) *telephone.Telephone {
	phone := telephone.New(lab.PhoneName(len(h.Phones)+1), h.Ladder)
	phone.Speak(nil)
	h.Phones, h.Sockets = append(h.Phones, phone), append(h.Sockets, s)
	return phone
}

// Command runs a command of the adapter's console.
func (h *House) Command(ctx context.Context, words ...string) (string, error) {
	return h.adapter.Command(ctx, words...)
}

// Narrator returns one that knows each telephone's hum by its room.
func (h *House) Narrator() *Narrator {
	n := &Narrator{rooms: map[string]string{}}
	for i, phone := range h.Phones {
		n.rooms[phone.Name()] = h.Sockets[i].Room
	}
	return n
}
