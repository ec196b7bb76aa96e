package session

import (
	"slices"

	"github.com/nga-t/ngata/sip/internal/content"
	"github.com/nga-t/ngata/sip/internal/ua"
)

var keyTypes = []string{content.KeyRelayType, content.KeyType}

// receiveInfo takes a key, advice of charge, or an empty INFO, which is a
// heartbeat (RFC 2976 2.2).
func (d *dialog) receiveInfo(r ua.Received) {
	part, ok := r.Content(slices.Concat(d.rules.InfoTypes, keyTypes)...)
	if !ok {
		return
	}
	if slices.Contains(keyTypes, part.Type) {
		d.receiveKey(r, part.Data)
		return
	}
	if err := d.takeAdvice(r.Message); err != nil {
		r.Malformed(err)
		return
	}
	r.Reply(200)
}

func (d *dialog) receiveKey(r ua.Received, data []byte) {
	key, err := content.ParseKey(data)
	switch c := d.call; {
	case err != nil:
		r.Malformed(err)
	case key.Symbol == 0 || c.state != established || c.stream.PlayKey(key.Symbol, key.Length):
		r.Reply(200)
	default: // more are waiting than can be played
		r.ReplyWith(500, "Retry-After", "1")
	}
}
